"""The framer's speed, on bits and on samples. Name sections to run only those."""

import compileall
import io
import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import modescrc as mc
from studies.framing_accuracy import DUMP1090
from modescrc.cli.timing import IN_CACHE, processor, race
from workloads import baseline, comm_b, report

OFFSETS = 1 << 20
CHECK = sys.executable, "-m", "modescrc", "check", "--rate", "2.4e6", "--format"


def busy_bits(phases, replies_a_second):
    """Random bits with replies from 300 aircraft, and a receiver that knows them."""
    apart = 10**6 // replies_a_second * phases
    heard = mc.simulate.traffic(OFFSETS // apart, aircraft=300, realistic=True)
    bits = np.random.default_rng(0).integers(0, 2, OFFSETS, np.uint8)
    for number, row in enumerate(np.unpackbits(heard.frames, axis=1)):
        sent = row[: 112 if row[0] else 56]
        bits[apart * number :: phases][: len(sent)] = sent
    return bits, mc.Receiver(strict=True, addresses=heard.fleet), len(heard.time)


def against_baseline(label, target, call):
    """The baseline's time for IN_CACHE frames is scaled to as many frames as there are offsets."""
    step = baseline(comm_b().frames)

    def as_many_frames():
        for _ in range(OFFSETS // IN_CACHE):
            step()

    report(label, target, {"baseline": as_many_frames, "ours": call}, OFFSETS)


def on_bits():
    """Offsets in the time that the baseline takes for one frame."""
    for phases, replies, soft in (1, 200, 0), (1, 2000, 0), (8, 2000, 0), (8, 2000, 1):
        bits, receiver, count = busy_bits(phases, replies)
        confidence = 1 + np.random.default_rng(1).random(OFFSETS, np.float32) if soft else None
        call = partial(mc.Framer(phases, receiver).feed, bits, confidence)
        assert len(call()) > 0.9 * count
        label = f"feed, {phases} phases, {replies} replies a second" + ", confidence" * soft
        against_baseline(label, None if soft else 8, call)
    for length in 56, 112:
        call = partial(mc.sliding_syndrome, bits, length)
        assert call()[0] == mc.syndrome(np.packbits(bits[:length]).tobytes(), bits=length)
        against_baseline(f"sliding_syndrome, {length}", None, call)


def cpu(*command):
    """Seconds of CPU, and what was printed."""
    before = os.times()
    said = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), said


def write_30_seconds(path, replies_a_second):
    heard = mc.simulate.traffic(
        3 * replies_a_second, aircraft=100, rate=replies_a_second, realistic=True
    )
    snr = np.random.default_rng(0).uniform(5, 30, len(heard.time))
    path.write_bytes(10 * mc.simulate.modulate(heard, snr=snr, duration=3).tobytes())


def on_samples():
    """The whole process on 30 s of cu8 at 2.4 MHz. The target is no more CPU than dump1090's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "samples")
        for rate in 100, 2000, 4000:
            write_30_seconds(path, rate)
            commands = (*CHECK, "cu8", "--json", path), (*DUMP1090, "--ifile", path)
            turns = [[cpu(*command) for command in commands] for _ in range(5)]
            turns.sort(key=lambda turn: turn[1][0] / turn[0][0])
            (ours, summary), (theirs, lines) = turns[2]
            print(
                f"{rate:5} replies a second: modescrc {ours:.2f} s, "
                f"{json.loads(summary)['frames']:,} frames | "
                f"dump1090-mutability {theirs:.2f} s, {lines.count(';'):,} frames | "
                f"{theirs / ours:.2f}x   target 1x",
                flush=True,
            )


def reading(samples, format, rate):
    data = samples.tobytes()
    return lambda: sum(map(len, mc.read(io.BytesIO(data), format, rate=rate, warn=False)))


def on_rates():
    """`read` on 2,000 replies a second. Above 3.2 MHz, every sample is searched."""
    heard = mc.simulate.traffic(500, aircraft=30, realistic=True)
    for format, rate in (
        ("cu8", 2e6),
        ("cs16", 2.4e6),
        ("cs16", 6e6),
        ("cs16", 10e6),
        ("cf32", 20e6),
    ):
        call = reading(mc.simulate.modulate(heard, format=format, rate=rate), format, rate)
        assert call() > 200
        seconds = sorted(race({"read": call}, 0.1)["read"] for _ in range(5))[2]
        print(f"{format} at {rate / 1e6:g} MHz: {heard.time[-1] / seconds:.0f} times real time")


def on_bad_input():
    """Time against that for noise, in `read`. The target is 2x at most."""
    rng = np.random.default_rng(0)
    floats = {"NaN": [np.nan], "infinities": [np.inf, -np.inf], "subnormal": [1e-42]}
    cases = {
        "cf32": floats | {"silence": [0], "saturated": [-1, 1]},
        "cs16": {"silence": [0], "saturated": [-32768, 32767]},
        "cu8": {"silence": [127, 128], "saturated": [0, 255], "stuck": [255]},
    }
    for format, rate in product(cases, (2.4e6, 8e6)):
        noise = mc.simulate.modulate([], [], format=format, duration=1)
        inputs = {
            n: rng.choice(np.array(v, noise.dtype), len(noise)) for n, v in cases[format].items()
        }
        calls = {n: reading(v, format, rate) for n, v in (inputs | {"noise": noise}).items()}
        assert not any(call() for call in calls.values())
        best = race(calls, 0.5)
        cells = (f"{name} {best[name] / best['noise']:.2f}x" for name in inputs)
        print(f"{format} at {rate / 1e6:g} MHz:", " | ".join(cells), "  target 2x at most")


SECTIONS = {"bits": on_bits, "samples": on_samples, "rates": on_rates, "bad": on_bad_input}

if __name__ == "__main__":
    compileall.compile_dir(Path(mc.__file__).parent, quiet=1)  # as an install does
    print(processor())
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
