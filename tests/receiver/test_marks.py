"""Repair from the demodulator's doubts, in a receiver."""

import numpy as np
import pytest
from aircraft import A, hello, level

import modescrc as mc
from modescrc import Status
from support import flipped, sealed, squitter

HELLO = squitter(A)


def marks(*bits):
    return np.isin(np.arange(1, 113), bits)


def heard(frame, doubts, **settings):
    r = mc.Receiver(**{"addresses": [A]} | settings).check(frame, uncertain=doubts)
    return r.status, r.frames, r.corrected


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("first", [1, 4, 20, 60, 101])
def test_a_burst_is_repaired_for_a_known_aircraft(kernel, first, strict):
    damaged = flipped(HELLO, first, first + 2, first + 3, first + 11)
    row = np.frombuffer(bytes.fromhex(damaged), np.uint8)[None]
    doubts = marks(*range(first, first + 12))[None]
    r = mc.Receiver(addresses=[A], strict=strict).check(row, uncertain=doubts)
    assert (r.status[0], mc.to_hex(r.frames[0]), r.corrected[0]) == (Status.CORRECTED, HELLO, 4)
    stranger = mc.Receiver(strict=strict)
    assert not stranger.check(row, uncertain=doubts).accepted[0] and not len(stranger.known())


def test_what_marks_cannot_do(kernel):
    damaged = flipped(HELLO, 60, 61, 62)
    assert heard(damaged, marks(*range(55, 67))) == (Status.CORRECTED, HELLO, 3)
    assert heard(damaged, marks(*range(55, 68))) == (Status.CORRUPT, damaged, 0)
    assert heard(damaged, marks(60, 61)) == (Status.CORRUPT, damaged, 0)
    assert heard(damaged, marks(60, 61, 62), max_bits=0) == (Status.CORRUPT, damaged, 0)
    reply = flipped(level(A, 9000), 22, 23, 24)
    assert heard(reply, marks(22, 23, 24)) == (Status.UNVERIFIED, reply, 0)


def test_marks_that_miss_take_nothing_away(kernel):
    assert heard(flipped(HELLO, 60), marks(3, 90)) == (Status.CORRECTED, HELLO, 1)
    assert heard(flipped(HELLO, 60, 70), marks(90), max_bits=2) == (Status.CORRECTED, HELLO, 2)


def test_an_all_call_reply_is_repaired_but_never_its_code(kernel):
    assert heard(flipped(hello(A), 20, 22, 49), marks(20, 22, 49))[1:] == (hello(A), 3)
    interrogated = flipped(sealed(f"5D{A:06X}", 3), 20)
    assert heard(interrogated, marks(20, 55, 56)) == (Status.CORRUPT, interrogated, 0)


def test_marks_come_in_the_forms_that_correct_takes(kernel):
    damaged, mask = flipped(HELLO, 60, 61, 62), "00" * 7 + "FF" + "00" * 6
    flags = marks(*range(57, 65))
    for form in mask, bytes.fromhex(mask), [mask] * 3, np.tile(flags, (3, 1)):
        r = mc.Receiver().check([HELLO, "junk", damaged], uncertain=form)
        assert r.status.tolist() == [Status.VALID, Status.MALFORMED, Status.CORRECTED]
    with pytest.raises(ValueError, match="uncertain has 2 rows for 3"):
        mc.Receiver().check([HELLO] * 3, uncertain=[mask] * 2)
