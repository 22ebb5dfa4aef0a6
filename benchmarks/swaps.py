"""Finding register swaps: `swaps.py accuracy`, `swaps.py rate`, or both."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import modescrc as mc
from modescrc import SwapTally
from modescrc.cli.timing import race
from modescrc.simulate import station_log

FLEET = mc.simulate.traffic(0, aircraft=60).fleet.tolist()
FAULTY, REPLIES, RUNS = FLEET[0], 60_000, 100
SIX = 0x10, 0x17, 0x20, 0x40, 0x50, 0x60
PIECE, PIECES = 1 << 19, 12


def reports(options_of):
    for seed in range(RUNS):
        log, tally = station_log(REPLIES, FLEET, seed=seed, **options_of(seed)), SwapTally()
        verdicts = tally.add(log.frames, log.address, log.bds).verdict
        yield tally.report(), set(log.address[verdicts == mc.Verdict.SWAPPED].tolist())


def sound_fleets():
    rates = np.geomspace(1e-4, 1e-2, RUNS)
    uneven = np.geomspace(1e-5, 1e-2, len(FLEET))
    old = dict.fromkeys(FLEET[::2], False)
    cases = {
        "bit error rates 0.0001 to 0.01": lambda seed: {"bit_error_rate": rates[seed]},
        "aircraft from 0.00001 to 0.01": lambda seed: {"bit_error_rate": uneven},
        "the same, bursts in 30% of replies": lambda _: {"bit_error_rate": uneven, "bursts": 0.3},
        "the same, half ignore the overlay": lambda _: {
            "bit_error_rate": uneven,
            "bursts": 0.3,
            "ignoring": old,
        },
    }
    print(f"No faulty aircraft: runs of {RUNS} that blame one (target: at most 1), and the mean")
    print("number of aircraft with a SWAPPED reply")
    for name, options_of in cases.items():
        wrong = naive = 0
        truly = set(options_of(0).get("ignoring", ()))
        for report, swapped in reports(options_of):
            ignoring = {found.address for found in report.ignored_overlays}
            wrong += bool(report.swaps or ignoring - truly)
            naive += len(swapped)
        print(f"  {name:40} {wrong:3} {naive / RUNS:5.0f}", flush=True)


def faulty_fleets():
    cases = {
        "10% of the time, error rate 0.002": (0.1, 0.002, {}),
        "the same, six registers asked": (0.1, 0.002, {"registers": SIX}),
        "10% of the time, error rate 0.01": (0.1, 0.01, {}),
        "3% of the time, error rate 0.002": (0.03, 0.002, {}),
        "3% of the time, error rate 0.0001": (0.03, 0.0001, {}),
    }
    print(f"One aircraft sends 50 for 40: runs of {RUNS} that name it, and that name another")
    for name, (share, rate, more) in cases.items():
        options = {"swaps": {FAULTY: (0x40, 0x50, share)}, "bit_error_rate": rate, **more}
        named = [set(report.swapping) for report, _ in reports(lambda _, same=options: same)]
        right, wrong = sum(FAULTY in each for each in named), sum(bool(n - {FAULTY}) for n in named)
        print(f"  {name:40} {right:3} {wrong:5}", flush=True)


def accuracy():
    print(f"{len(FLEET)} aircraft, {REPLIES:,} replies a run")
    sound_fleets()
    faulty_fleets()


def rate():
    compileall.compile_dir(Path(mc.__file__).parent, quiet=1)  # as an install does
    fleet = mc.simulate.traffic(0, aircraft=300).fleet.tolist()
    options = {"swaps": {fleet[0]: (0x40, 0x50, 0.1)}, "bit_error_rate": 0.002}
    with tempfile.TemporaryDirectory() as folder:
        path, said = Path(folder, "log.csv"), {}
        with path.open("wb") as file:
            for seed in range(PIECES):
                log = station_log(PIECE, fleet, seed=seed, **options)
                log.time += 1.7e9 + seed * 3600
                file.write(log.to_csv().split(b"\n", 1)[1] if seed else log.to_csv())
            os.fsync(file.fileno())

        def process(name):
            command = sys.executable, "-m", "modescrc", name, "--json", path
            return lambda: said.update({name: subprocess.run(command, stdout=subprocess.PIPE)})

        calls = {name: process(name) for name in ("check", "verify")}
        races = [race(calls, 0) for _ in range(5)]
        best = sorted(races, key=lambda times: times["check"] / times["verify"])[2]
    checked, verified = (json.loads(said[name].stdout) for name in ("check", "verify"))
    assert checked["frames"] == sum(verified["verdict"].values()) == PIECE * PIECES
    assert verified["swapping"] == [f"{fleet[0]:06X}"] and verified["skipped"] == 0
    rates = (f"{name} {PIECE * PIECES / best[name] / 1e6:.1f}" for name in best)
    print(f"A CSV log of {PIECE * PIECES:,} rows, as whole processes: {', '.join(rates)} million/s")
    print(f"verify runs at {best['check'] / best['verify']:.2f}x check (target: 0.5x)")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("accuracy", "rate"):
        {"accuracy": accuracy, "rate": rate}[part]()
