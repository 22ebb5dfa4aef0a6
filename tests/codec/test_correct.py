from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from support import COMM_B, SQUITTER, assert_matches_twin, flipped, rows_of, sealed

SHORT = sealed("5D484FDE")


def with_errors(frame, count):
    places = np.array(list(combinations(range(4 * len(frame)), count)))
    errors = np.zeros((len(places), 112), np.bool_)
    errors[np.arange(len(places))[:, None], places] = True
    return rows_of([frame]) ^ np.packbits(errors, axis=1)


def mask(*bits):
    return flipped("00" * 14, *bits)


@pytest.mark.parametrize(("frame", "overlay"), [(SQUITTER, 0), (COMM_B, 0x4D010D), (SHORT, 0)])
def test_every_error_of_one_or_two_bits(kernel, frame, overlay):
    for count in 1, 2:
        damaged = with_errors(frame, count)
        result = mc.correct(damaged, 2, overlay)
        assert (result.frames == rows_of([frame])).all() and (result.corrected == count).all()
        refused = mc.correct(damaged, count - 1, overlay)
        assert (refused.frames == damaged).all() and (refused.corrected == -1).all()


@pytest.mark.parametrize("bits", [112, None])
def test_no_error_of_three_bits_is_misrepaired(compiled, bits):
    damaged = with_errors(SQUITTER, 3)
    result = mc.correct(damaged, 2, bits=bits)
    assert len(damaged) == 227_920
    assert (result.corrected == -1).all() and (result.frames == damaged).all()


def test_one_frame(kernel):
    result = mc.correct(flipped(SQUITTER, 40).lower())
    assert (result.frames, result.corrected) == (SQUITTER, 1)
    assert mc.correct(bytes.fromhex(SQUITTER)).corrected == 0
    assert mc.correct([None], errors="mark").corrected.tolist() == [-1]


def test_a_burst_under_marks(kernel):
    damaged, marks = flipped(COMM_B, 40, 41, 44, 47, 51), mask(*range(40, 52))
    flags = np.unpackbits(rows_of([marks])[0]).astype(bool)
    for uncertain in marks, bytes.fromhex(marks), flags, flags.tolist(), rows_of([marks]), [flags]:
        result = mc.correct(damaged, overlay="4D010D", uncertain=uncertain)
        assert (result.frames, result.corrected) == (COMM_B, 5)


def test_marks_that_do_not_settle_it(kernel):
    damaged = flipped(SQUITTER, 40, 41, 44)
    assert mc.correct(damaged, uncertain=mask(40, 41, 43)).corrected == -1
    thirteen = mask(*range(40, 53))
    assert mc.correct(damaged, uncertain=thirteen).corrected == -1
    assert mc.correct(damaged, uncertain=thirteen, max_uncertain=13).corrected == 3
    # The generator is a code word, so an error within it has a second explanation.
    generator = f"{0x1FFF409:028X}"
    assert mc.correct(flipped(SQUITTER, 112), uncertain=generator, max_uncertain=24).corrected == -1


@pytest.mark.parametrize(
    "arguments",
    [
        {"max_bits": 3},
        {"overlay": -1},
        {"uncertain": np.zeros(50, bool)},
        {"uncertain": [mask()] * 3},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        mc.correct([SQUITTER] * 2, **arguments)


@given(
    st.integers(0, 300), st.integers(0, 999), st.integers(0, 2), st.sampled_from([None, 56, 112])
)
def test_kernels_match_the_twin(compiled, count, seed, max_bits, bits):
    heard = mc.simulate.traffic(count, seed=seed, bit_error_rate=0.006, bursts=0.3)
    overlay, marks = mc.syndrome(heard.sent), heard.uncertain | heard.frames ^ heard.sent
    assert_matches_twin(lambda: mc.correct(heard.frames, max_bits, overlay, bits=bits))
    assert_matches_twin(lambda: mc.correct(heard.frames, 1, overlay, marks, bits=bits))
