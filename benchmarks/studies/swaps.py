"""How often a SwapTally names the aircraft that swaps registers, and how often another."""

import numpy as np

import modescrc as mc
from modescrc import SwapTally
from modescrc.simulate import station_log

FLEET = mc.simulate.traffic(0, aircraft=60).fleet.tolist()
FAULTY, REPLIES, RUNS = FLEET[0], 60_000, 100
SIX = 0x10, 0x17, 0x20, 0x40, 0x50, 0x60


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


if __name__ == "__main__":
    print(f"{len(FLEET)} aircraft, {REPLIES:,} replies a run")
    sound_fleets()
    faulty_fleets()
