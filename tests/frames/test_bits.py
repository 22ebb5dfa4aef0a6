"""Frames as bits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from support import ALL_CALL, COMM_B, SQUITTER, assert_matches_twin, plain, random_rows, remainder


def digits_of(frame):
    return f"{int(frame, 16):0{4 * len(frame)}b}"


def bits_of(frame, kind=np.uint8):
    return np.array([*map(int, digits_of(frame))], kind)


@pytest.mark.parametrize("frame", [SQUITTER, ALL_CALL, COMM_B])
def test_one_frame(kernel, frame):
    for form in digits_of(frame), f" {digits_of(frame)}\n", bits_of(frame), bits_of(frame, bool):
        assert mc.syndrome(form) == remainder(frame)
        assert mc.to_hex(form) == frame


def test_batches(kernel):
    frames = [SQUITTER, ALL_CALL, COMM_B] * 23
    digits = [*map(digits_of, frames)]
    table = np.array([bits_of(frame.ljust(28, "0")) for frame in frames])
    forms = [
        *(digits, np.array(digits), np.array(digits, "S"), [*map(bits_of, frames)]),
        *(table, table.astype(bool), np.asfortranarray(table), table[::-1].copy()[::-1]),
    ]
    for form in forms:
        assert mc.syndrome(form).tolist() == [*map(remainder, frames)]
        assert plain(mc.Receiver().check(form)) == plain(mc.Receiver().check(frames))
    assert mc.syndrome(table[1::3, :56]).tolist() == [22] * 23


def test_data_alone_can_be_encoded(kernel):
    assert mc.encode_pi(digits_of(SQUITTER[:22])) == SQUITTER
    assert mc.to_hex(mc.encode_pi(bits_of(ALL_CALL[:8])[None], 22)).tolist() == [ALL_CALL]


def test_a_value_that_is_no_bit_is_named(kernel):
    table = np.array([bits_of(SQUITTER)] * 70)
    table[66, 40] = 2
    with pytest.raises(mc.FrameError, match=r"row 66: .*\b2\b"):
        mc.syndrome(table)
    assert mc.syndrome(table, errors="mark").tolist() == [0] * 66 + [mc.INVALID, 0, 0, 0]


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        (bits_of(SQUITTER)[:56], "cut off"),
        (digits_of(SQUITTER)[:56], "cut off"),
        (bits_of(SQUITTER)[None, :56], "row 0: .*cut off"),
        (np.zeros((3, 111), bool), r"\(n, 56\) or \(n, 112\)"),
        (np.zeros((3, 112), np.int64), "int64"),
    ],
)
def test_what_is_no_frame(kernel, frames, cause):
    with pytest.raises(mc.FrameError, match=cause):
        mc.syndrome(frames)


@given(
    st.integers(0, 300),
    st.sampled_from([56, 112]),
    st.lists(st.tuples(st.integers(0, 1 << 20), st.integers(2, 255)), max_size=3),
    st.sampled_from([None, 56, 112]),
)
def test_kernels_match_the_twin(compiled, count, width, odd, bits):
    table = np.unpackbits(random_rows(count, count), axis=1)[:, :width]
    for place, value in odd if count else ():
        table[place % count, place % width] = value
    digits = [bytes(row + 48).decode("latin-1") for row in table]
    for form in table, np.asfortranarray(table), table.repeat(2, 1)[:, ::2], [*table], digits:
        assert_matches_twin(lambda f=form: mc.pack(f, bits=bits, errors="mark"))
