"""A Receiver on batch after batch of a long stream, and `correct`."""

from functools import partial

import pytest

import modescrc as mc
from harness import BASELINE, OURS
from workloads import DAMAGE, IN_CACHE, baseline, long_stream, mixed, opens_as_the_twin

CASES = {  # the receiver's settings, and the traffic
    "`Receiver.check`": ({}, {}),
    "`Receiver.check`, strict": ({"strict": True}, {}),
    "on damaged frames": ({}, DAMAGE),
    "on damaged frames, strict": ({"strict": True}, DAMAGE),
    "on damaged frames, `max_bits=2`": ({"max_bits": 2}, DAMAGE),
    "with bursts in a tenth, and `uncertain=`": ({}, {"bursts": 0.1, "marked": True}),
    "at 5 frames a second": ({}, {"rate": 5, "aircraft": 10}),
    "from 20,000 aircraft": ({}, {"aircraft": 20_000, "rate": 100_000}),
}


@pytest.mark.parametrize("row", CASES)
def test_receiver(race, row):
    settings, traffic = CASES[row]
    rows, check, is_right = long_stream(settings, **traffic)
    calls = {BASELINE: baseline(rows), OURS: check}
    race("receiver", row, calls, len(rows), expected=is_right, seconds=1)


@pytest.mark.parametrize("max_bits", [1, 2])
def test_correct(race, max_bits):
    frames = mixed(**DAMAGE).frames
    calls = {BASELINE: baseline(frames), OURS: partial(mc.correct, frames, max_bits)}
    is_right = opens_as_the_twin(lambda rows: mc.correct(frames[rows], max_bits))
    row = f"`correct` of damaged frames, `max_bits={max_bits}`"
    race("receiver", row, calls, IN_CACHE, expected=is_right)
