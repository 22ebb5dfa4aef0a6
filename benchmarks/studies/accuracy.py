"""What each Receiver setting lets through and wins back, beside what theory predicts."""

import os
from math import comb
from pathlib import Path

import numpy as np

import modescrc as mc
import trials
from modescrc import Status

AIRCRAFT, NOISE, PIECE = 300, 10**9, 250_000
REGISTERS = (0x40, 0x50, 0x60)
SETTINGS = {
    "max_bits=0": {"max_bits": 0},
    "max_bits=1": {},
    "max_bits=2": {"max_bits": 2},
    "min_sightings=2": {"min_sightings": 2},
    "data_parity": {"data_parity": REGISTERS},
}
FRAMES_A_SECOND = 1000  # of noise. It decides how long an invented address is believed


def predicted(max_bits=1, data_parity=(), min_sightings=1):
    """False accepts, and false candidates, per million random frames."""
    syndrome, known = 2**-24, AIRCRAFT / 2**24
    squitter, all_call, overlaid = 17 / 256, 8 / 256, 112 / 256  # shares of the first byte
    accepts = overlaid * known + (squitter + all_call) * syndrome + all_call * 79 * syndrome * known
    if max_bits >= 1:
        accepts += squitter * syndrome * (88 + 24 * known) + all_call * syndrome * 56 * known
    if max_bits == 2:
        accepts += squitter * syndrome * comb(112, 2) * known
    return 1e6 * accepts, 1e6 * 16 / 256 * len(data_parity) * known


def false_accepts():
    rng, fleet = np.random.default_rng(0), mc.simulate.traffic(0, aircraft=AIRCRAFT).fleet
    receivers = {name: mc.Receiver(addresses=fleet, **more) for name, more in SETTINGS.items()}
    counts = {name: np.zeros(len(Status), np.int64) for name in SETTINGS}
    for start in range(0, NOISE, PIECE):
        rows = rng.bit_generator.random_raw(PIECE * 14 // 8).view(np.uint8).reshape(PIECE, 14)
        time = (start + np.arange(PIECE)) / FRAMES_A_SECOND
        for name, receiver in receivers.items():
            status = receiver.check(rows, time).status
            rare = status[(status <= int(Status.KNOWN)) | (status == int(Status.DP_CANDIDATE))]
            counts[name] += np.bincount(rare, minlength=len(Status))
    print(f"Per million of {NOISE:,} random frames: measured (predicted)")
    for name, found in counts.items():
        accepts, candidates = predicted(**SETTINGS[name])
        found = found * 1e6 / NOISE
        print(
            f"  {name:16} accepts {found[: Status.KNOWN + 1].sum():.2f} ({accepts:.2f}), "
            f"of which repairs {found[Status.CORRECTED]:.2f}; "
            f"candidates {found[Status.DP_CANDIDATE]:.2f} ({candidates:.2f})"
        )


def recovery(count=1_000_000):
    print("Accepted and right: all frames / DF17; accepted with wrong data, per million")
    for rate in 1e-4, 1e-3, 3e-3, 1e-2:
        heard = mc.simulate.traffic(count, bit_error_rate=rate)
        cells = []
        for max_bits in range(3):
            result = mc.Receiver(max_bits=max_bits).check(heard.frames, heard.time)
            right = result.accepted & (mc.to_hex(result.frames) == mc.to_hex(heard.sent))
            # Damage to the last 7 bits of a DF11 changes only its interrogator code.
            code_only = (heard.df == 11) & (result.frames[:, :6] == heard.sent[:, :6]).all(1)
            wrong = result.accepted & ~right & ~code_only
            shares = f"{right.mean():.1%} / {right[heard.df == 17].mean():.1%}"
            cells.append(f"max_bits={max_bits}: {shares}; {wrong.sum() * 1e6 / count:.0f}")
        print(f"  {rate:<7}", " | ".join(cells))

    heard = mc.simulate.traffic(count, bursts=1, mix={17: 1})
    for label, marks in ("2-bit repair", None), ("marks", heard.uncertain):
        result = mc.correct(heard.frames, 2, uncertain=marks)
        right, damaged = (result.frames == heard.sent).all(1), heard.errors > 0
        wrong = (~right & (result.corrected >= 0)).sum()
        print(f"  bursts, {label}: {right[damaged].mean():.1%} repaired, {wrong} wrongly")


def real_candidates(path):
    print(f"DP candidates in {path.name}, all taken to be false")
    batches = list(mc.read(path))
    for registers in (0x40,), REGISTERS, (0x10, 0x20, 0x30, *REGISTERS), range(1, 256):
        receiver = mc.Receiver(data_parity=registers)
        results = [receiver.check(batch.frames, batch.time) for batch in batches]
        found = sum(int((result.status == Status.DP_CANDIDATE).sum()) for result in results)
        replies = sum(int(np.isin(batch.frames[:, 0] >> 3, (20, 21)).sum()) for batch in batches)
        print(f"  {len(registers)} registers: {found} of {replies} Comm-B replies")


def strict_on_captures(folder):
    rng = np.random.default_rng(0)
    real = [stream for stream in trials.real_streams(folder) if stream.heard_by().accepted.any()]

    def flips(share):
        return [trials.with_flips(trials.in_pairs(one, rng), rng, share) for one in real * 20]

    print("Of the frames that the default accepts, strict passes")
    for label, streams in (
        ("real frames (99.9% or more)", real),
        ("noise (0.2% or less)", [trials.with_noise(one, rng) for one in real * 3]),
        ("neighbours, 2% flipped (5% or less)", flips(0.02)),
        ("neighbours, 10% flipped", flips(0.1)),
    ):
        print(f"  {label}")
        for name, change in trials.CONDITIONS.items():
            strict, default = trials.passed(part for one in streams for part in change(one, rng))
            print(f"    {name:18} {strict / default:8.3%} of {default:,}")


def strict_on_simulation(count=5_000_000):
    print(f"Of {count:,} realistic frames, half of them noise: default -> strict")
    for rate in 1e-3, 1e-2:
        heard = mc.simulate.traffic(count, realistic=True, bit_error_rate=rate, noise=0.5)
        counts = []
        for strict in False, True:
            result = mc.Receiver(strict=strict).check(heard.frames, heard.time)
            own = (result.address == heard.address) & ~heard.noise
            kinds = own, heard.noise, ~own & ~heard.noise
            counts.append([(result.accepted & kind).sum() for kind in kinds])
        cells = zip(("true", "noise", "neighbours"), *counts, strict=True)
        print(f"  {rate:<6}", "; ".join(f"{name} {a:,} -> {b:,}" for name, a, b in cells))


if __name__ == "__main__":
    if "MODESCRC_CAPTURES" in os.environ:
        strict_on_captures(Path(os.environ["MODESCRC_CAPTURES"]))
        real_candidates(Path(os.environ["MODESCRC_CAPTURES"], "pymodes_2015_data.txt"))
    else:
        print("Set MODESCRC_CAPTURES to a folder of real captures for the figures on those")
    strict_on_simulation()
    recovery()
    false_accepts()
