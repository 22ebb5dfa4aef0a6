"""`correct` with log odds, beside one call of pyModeS's `crc` on each of the same frames."""

from functools import partial

import pytest

import modescrc as mc
from noisy_channel import through_noise
from workloads import COMPILED, IN_CACHE, pymodes


@pytest.mark.parametrize("share_wrong", [0.01, 0.03, 0.05])
def test_frames(race, share_wrong):
    sent = mc.simulate.traffic(IN_CACHE, mix={17: 1}).sent
    least = {0.01: 0.99, 0.03: 0.78, 0.05: 0.2}[share_wrong]

    def is_right(fixed):
        taken, right = fixed.corrected >= 0, (fixed.frames == sent).all(axis=1)
        return (taken & right).mean() >= least and (taken & ~right).mean() <= 0.001

    label = f"long frames, {share_wrong:.0%} of bits wrong"
    on_each_kernel(race, label, *through_noise(sent, share_wrong), is_right)


def test_noise(race):
    noise = through_noise(mc.simulate.traffic(IN_CACHE).sent, 0.03, gain=0)
    on_each_kernel(race, "pure noise", *noise, lambda fixed: (fixed.corrected >= 0).mean() <= 0.003)


def on_each_kernel(race, label, rows, log_odds, is_right):
    repair = partial(mc.correct, rows, log_odds=log_odds)
    calls = {"`util.crc`": pymodes(rows)} | dict.fromkeys(COMPILED, repair)
    race("soft-repair", label, calls, len(rows), expected=is_right, seconds=1)
