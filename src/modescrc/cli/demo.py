"""`modescrc demo`: a tour, with every figure measured on the spot."""

import argparse
import io
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import simulate
from .._backend import kernel
from .._backend.interface import Array, Verdict
from ..capture import read
from ..capture.writing.frame_writers import as_beast, counters
from ..codec import decode_ap, decode_dp, encode_ap, encode_dp
from ..overlay.encoding import encode_interrogation
from ..overlay.transponder import Transponder
from ..overlay.verification import verify
from ..receiver import Receiver
from . import check as check_command
from . import verify as verify_command
from .terminal import counted, per_second, table
from .timing import race

_SAMPLE_RATE = 2.4e6
_MOST_FOR_STRICT, _MOST_BY_RADIO = 300_000, 2000  # frames; more would only slow the tour


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--frames", type=int, help="how many replies (default: a million; 10,000 in pure Python)"
    )


def _run(declare: Callable[..., None], command: Any, content: bytes, name: str) -> Any:
    """A command with its default flags, on bytes that are at hand."""
    declare(parser := argparse.ArgumentParser())
    (file := io.BytesIO(content)).name = name
    done = command(parser.parse_args(["-"]), [file])
    for _ in done.judged():
        pass
    return done


def _codec(count: int) -> bool:
    replies = simulate.traffic(count, mix={20: 2, 21: 1})
    address, bds = replies.address, replies.bds
    ap, dp = np.empty_like(replies.frames), np.empty_like(replies.frames)
    from_ap, from_dp = np.empty_like(address), np.empty_like(address)
    calls: dict[str, Callable[[], Array]] = {
        "encode AP": lambda: encode_ap(replies.frames, address, out=ap),
        "decode AP": lambda: decode_ap(ap, out=from_ap),
        "encode DP": lambda: encode_dp(replies.frames, address, bds, out=dp),
        "decode DP": lambda: decode_dp(dp, bds, out=from_dp),
    }
    times = race(calls, 0.3)
    right = int(((from_ap == address) & (from_dp == address)).sum())
    print(f"1. {count:,} Comm-B replies on the {kernel()} kernel\n")
    print(table(((f"   {name}", per_second(count / best)) for name, best in times.items()), "<>"))
    print(f"   {right:,} of {count:,} addresses came back right, from both AP and DP\n")
    return right == count


def _swap() -> bool:
    address, registers = 0x4840D6, {0x40: "85E42F31300000", 0x50: "81951536E024D4"}
    faulty = Transponder(address, registers, swap={0x40: 0x50})
    print(f"2. Aircraft {address:06X} is asked for register 40, and sends 50 instead\n")
    verdicts = []
    for name, overlay in ("AP", False), ("DP", True):
        reply = faulty.reply(encode_interrogation(address, 0x40, overlay)) or b""
        result = verify(reply, address, 0x40, overlay)
        outcome = (
            f"caught: it points to {result.bds:02X}" if result.bds >= 0 else "the swap is missed"
        )
        print(f"   {name}  {reply.hex().upper()}  {result.verdict.name:8} {outcome}")
        verdicts.append(result.verdict)
    return verdicts == [Verdict.OK, Verdict.SWAPPED]


def _check(count: int) -> bool:
    heard = simulate.traffic(count, bit_error_rate=3e-4, bursts=0.01, noise=0.02)
    beast = as_beast(heard.frames, counters(heard.time), np.full(count, 128, np.uint8))
    print("\n3. `modescrc check` on a simulated Beast capture with noise and bit errors\n")
    start = time.perf_counter()
    check = _run(check_command.add_arguments, check_command.Check, beast, "simulated capture")
    print(check.report(time.perf_counter() - start))
    return bool(check.summary.frames == count)


def _without_codes(frames: Array) -> Array:
    """No receiver can check the interrogator code in the last 7 bits of a DF11."""
    rows = frames.copy()
    rows[rows[:, 0] >> 3 == 11, 6] &= 0x80
    return rows


def _strict(count: int) -> bool:
    damage: dict[str, Any] = {"bit_error_rate": 3e-3, "bursts": 0.05, "noise": 0.2}
    heard = simulate.traffic(count, realistic=True, **damage)
    print(f"\n4. The strict receiver, on {counted(count, 'frame')} of a noisy channel\n")
    rows, wrong = [("", "accepted as sent", "accepted with wrong data")], []
    for name, strict in ("Receiver()", False), ("Receiver(strict=True)", True):
        result = Receiver(strict=strict).check(heard.frames, heard.time)
        differs = (_without_codes(result.frames) != _without_codes(heard.sent)).any(axis=1)
        wrong.append(int((result.accepted & (heard.noise | differs)).sum()))
        rows.append((f"   {name}", f"{result.accepted.sum() - wrong[-1]:,}", f"{wrong[-1]:,}"))
    print(table(rows, "<>>"))
    return wrong[1] <= wrong[0]


def _radio(count: int) -> bool:
    sent = simulate.traffic(count, aircraft=min(count // 50 + 1, 30), realistic=True)
    snr = np.random.default_rng(0).uniform(8, 30, count)
    samples = simulate.modulate(sent, rate=_SAMPLE_RATE, snr=snr)
    batches = read(io.BytesIO(samples.tobytes()), format="cu8", rate=_SAMPLE_RATE)
    found = Counter(bytes(row) for batch in batches for row in _without_codes(batch.frames))
    right = (found & Counter(map(bytes, _without_codes(sent.frames)))).total()
    print(f"\n5. Frames found by their parity, in {len(samples) // 2:,} simulated radio samples\n")
    print(f"   Sent   {count:,} frames, 8 to 30 dB above the noise, some on top of each other")
    print(f"   Found  {right:,} of those, and {found.total() - right:,} that were not sent")
    return 2 * right > count


def _find_the_faulty_aircraft(count: int) -> bool:
    aircraft = min(max(count // 1000, 10), 60)
    fleet = simulate.traffic(0, aircraft=aircraft).fleet.tolist()
    faulty, old = fleet[aircraft // 2], fleet[1]
    log = simulate.station_log(
        1000 * aircraft,
        fleet,
        registers=(0x10, 0x40, 0x50),
        swaps={faulty: (0x40, 0x50, 0.1)},
        ignoring={old: True},
        bit_error_rate=0.002,
    )
    print(f"\n6. `modescrc verify` on a simulated log of {aircraft} aircraft, with bit errors\n")
    done = _run(verify_command.add_arguments, verify_command.Verify, log.to_csv(), "simulated log")
    print(done.report(0))
    return bool(done.findings().swapping == [faulty])


def run(options: argparse.Namespace) -> int:
    count = options.frames
    if count is None:
        count = 10_000 if kernel() == "python" else 1_000_000
    if count < 1:
        raise ValueError(f"--frames must be 1 or more, not {count}")
    steps = [
        _codec(count),
        _swap(),
        _check(count),
        _strict(min(count, _MOST_FOR_STRICT)),
        _radio(min(max(count // 500, 20), _MOST_BY_RADIO)),
        _find_the_faulty_aircraft(count),
    ]
    return 0 if all(steps) else 1
