"""The framer, on bits and on samples.

MODESCRC_SKIES may name a folder whose busy.cu8 and faint.cu8, each of 5 s at 2.4 MHz, are then
taken in place of the simulated busy sky.
"""

import json
import os
import shutil
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest

import modescrc as mc
from harness import BASELINE, MODESCRC, OURS, Process
from skies import DUMP1090, interference, sky
from workloads import IN_CACHE, baseline, comm_b

OFFSETS = 1 << 20
SECONDS, REPEATS = 5, 6
EFFORTS = "high", "low"
SKIES = os.environ.get("MODESCRC_SKIES")


def busy_bits(phases, replies):
    """Random bits with so many `replies` a second from 300 aircraft, and what was sent."""
    apart = 10**6 // replies * phases
    heard = mc.simulate.traffic(OFFSETS // apart, aircraft=300, realistic=True)
    bits = np.random.default_rng(0).integers(0, 2, OFFSETS, np.uint8)
    for number, row in enumerate(np.unpackbits(heard.frames, axis=1)):
        sent = row[: 112 if row[0] else 56]
        bits[apart * number :: phases][: len(sent)] = sent
    return bits, heard


def race_on_bits(race, row, call, is_right):
    """The baseline takes as many frames as there are offsets."""
    step = baseline(comm_b().frames)
    calls = {BASELINE: lambda: [step() for _ in range(OFFSETS // IN_CACHE)], OURS: call}
    race("framer-bits", row, calls, OFFSETS, expected=is_right, unit="offset")


@pytest.mark.parametrize("length", [56, 112])
def test_sliding_syndrome(race, length):
    bits, _ = busy_bits(1, 2000)
    some = np.packbits(np.lib.stride_tricks.sliding_window_view(bits, length)[::997], axis=1)
    call, expected = partial(mc.sliding_syndrome, bits, length), mc.syndrome(some, bits=length)
    row = f"`sliding_syndrome`, {length} bits"
    race_on_bits(race, row, call, lambda syndromes: np.array_equal(syndromes[::997], expected))


@pytest.mark.parametrize(
    ("phases", "replies", "soft"), [(1, 200, 0), (1, 2000, 0), (8, 2000, 0), (8, 2000, 1)]
)
def test_bits(race, phases, replies, soft):
    bits, heard = busy_bits(phases, replies)
    confidence = 1 + np.random.default_rng(1).random(OFFSETS, np.float32) if soft else None
    framer = mc.Framer(phases, mc.Receiver(strict=True, addresses=heard.fleet))
    row = f"`Framer.feed`, {phases} phase{'s' * (phases > 1)}, {replies:,} replies a second"
    # With confidence, a reply with no preamble among so many aircraft may lack the odds.
    least = (0.4 if soft else 0.9) * len(heard)
    call = partial(framer.feed, bits, confidence)
    race_on_bits(race, row + ", with confidence" * soft, call, lambda found: len(found) > least)


@cache
def samples_of(name):
    if SKIES and name != "quiet":
        return np.fromfile(Path(SKIES, f"{name}.cu8"), np.uint8)
    return sky(SECONDS, {"busy": 1900, "quiet": 100}[name])[1]


@pytest.mark.parametrize("name", ["busy", "quiet", *["faint"] * bool(SKIES)])
def test_the_whole_process(race, tmp_path, name):
    if not shutil.which(DUMP1090[0]):
        pytest.skip(f"needs {DUMP1090[0]}")
    (path := tmp_path / "sky.cu8").write_bytes(samples_of(name).tobytes() * REPEATS)
    check = *MODESCRC, "check", path, "--json", "--format", "cu8", "--rate", "2.4e6", "--effort"
    for effort in EFFORTS:
        theirs, ours = (
            Process(*DUMP1090, "--ifile", path, clock="cpu"),
            Process(*check, effort, clock="cpu"),
        )

        def figures(best, theirs=theirs, ours=ours):
            return {
                "CPU seconds": best[OURS],
                "Frames": json.loads(ours.printed)["frames"],
                "dump1090's CPU seconds": best["dump1090"],
                "dump1090's frames": theirs.printed.count(b";"),
            }

        def finds_as_many(printed, theirs=theirs):
            return json.loads(printed)["frames"] >= theirs.printed.count(b";") > 0

        row, count = f"a {name} sky, `--effort {effort}`", len(samples_of(name)) // 2 * REPEATS
        calls = {"dump1090": theirs, OURS: ours}
        race(
            "framer-process",
            row,
            calls,
            count,
            expected=finds_as_many,
            unit="sample",
            figures=figures,
        )
    path.unlink()  # pytest would keep it


def framing(samples, effort, rate=2.4e6, format="cu8"):
    return partial(mc.find_frames, samples, rate=rate, format=format, effort=effort)


@pytest.mark.parametrize(
    ("format", "rate"),
    [("cu8", 2e6), ("cu8", 2.4e6), ("cs16", 6e6), ("cs16", 10e6), ("ru16", 12e6), ("cf32", 20e6)],
)
def test_rates(race, format, rate):
    seconds = 0.25
    heard, samples = sky(seconds, format=format, rate=rate)
    for effort in EFFORTS:
        race(
            "framer-rates",
            f"`{format}` at {rate / 1e6:g} MHz, {effort} effort",
            {OURS: framing(samples, effort, rate, format)},
            round(seconds * rate),
            expected=lambda found: len(found) > len(heard) / 4,
            unit="sample",
            seconds=0.3,
            figures=lambda best: {"Times real time": seconds / best[OURS]},
        )


def test_interference(race):
    busy = samples_of("busy")[: 2 * 2_400_000]
    for name, samples in interference(1).items():
        calls = {"busy air": framing(busy, "high"), OURS: framing(samples, "high")}
        race(
            "framer-interference",
            name,
            calls,
            len(busy) // 2,
            expected=lambda found: not len(found),
            unit="sample",
        )
