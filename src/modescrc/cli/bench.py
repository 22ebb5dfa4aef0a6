"""`modescrc bench`: every usable kernel beside the baseline."""

import argparse
import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .. import __version__, simulate
from .._backend import kernel, kernels, use_kernel
from .._backend.interface import Array
from ..codec import encode_dp, syndrome, to_hex
from ..overlay.verification import verify
from ..receiver import Receiver
from .terminal import table
from .timing import IN_CACHE, processor, race

Work = Callable[[int], Callable[[], Any]]  # from a number of frames to the call that is timed
_PYTHON_FRAMES = 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--seconds", type=float, default=1.0, help="time for each kind of work")


def workloads() -> Iterator[tuple[str, Array, Work]]:
    """Each with its frames, which the baseline gets too. The docs' first table has the same."""
    replies = simulate.traffic(IN_CACHE, mix={20: 2, 21: 1}, data_parity=1)
    long, address, bds = replies.frames, replies.address, replies.bds.astype(np.uint8)
    mixed = simulate.traffic(IN_CACHE).frames
    texts = to_hex(long).tolist()

    def words(count: int) -> Array:
        return np.empty(count, np.uint32)

    def encoding(n: int) -> Callable[[], Any]:
        return partial(encode_dp, long[:n], address[:n], bds[:n], out=np.empty_like(long[:n]))

    def verifying(n: int) -> Callable[[], Array]:
        return lambda: verify(long[:n], address[:n], bds[:n]).verdict

    def receiving(n: int) -> Callable[[], Array]:
        receiver = Receiver()
        return lambda: receiver.check(mixed[:n]).status

    yield "syndrome, long", long, lambda n: partial(syndrome, long[:n], out=words(n))
    yield "syndrome, mixed", mixed, lambda n: partial(syndrome, mixed[:n], out=words(n))
    yield "syndrome, hex list", long, lambda n: partial(syndrome, texts[:n], out=words(n))
    yield "encode_dp", long, encoding
    yield "verify", long, verifying
    yield "Receiver.check, mixed", mixed, receiving


def _on(name: str, call: Callable[[], Array]) -> Array:
    with use_kernel(name):
        return call()


def _measure(label: str, frames: Array, work: Work, seconds: float) -> Iterator[dict[str, Any]]:
    counts = {name: _PYTHON_FRAMES if name == "python" else IN_CACHE for name in kernels()}
    calls: dict[str, Any] = {name: work(n) for name, n in counts.items()}
    outputs = {name: _on(name, call) for name, call in calls.items()}
    for name, output in outputs.items():
        if not np.array_equal(output, outputs[kernels()[0]][: len(output)]):
            raise RuntimeError(f"kernels {name} and {kernels()[0]} disagree on {label}")
    if len(kernels()) > 1:
        from .._backend.native import codec as native

        expected = np.empty(IN_CACHE, np.uint32)
        calls = {"baseline": partial(native.baseline, frames, expected), **calls}
        calls["baseline"]()
        if not np.array_equal(expected, syndrome(frames)):
            raise RuntimeError(f"the baseline and kernel {kernel()} disagree on {label}")

    each = {name: best / counts.get(name, IN_CACHE) for name, best in race(calls, seconds).items()}
    for name, time in each.items():
        yield {
            "work": label,
            "kernel": name,
            "ns_per_frame": time * 1e9,
            "frames_per_second": 1 / time,
            "vs_baseline": each["baseline"] / time if "baseline" in each else None,
        }


def run(options: argparse.Namespace) -> int:
    results = [row for workload in workloads() for row in _measure(*workload, options.seconds)]
    if options.json:
        machine = {"version": __version__, "processor": processor(), "kernel": kernel()}
        print(json.dumps({**machine, "frames": IN_CACHE, "results": results}, indent=2))
        return 0
    rows = [("work", "kernel", "ns/frame", "million/s", "x baseline")]
    for row in results:
        ratio = "-" if row["vs_baseline"] is None else f"{row['vs_baseline']:.3g}"
        rates = f"{row['ns_per_frame']:,.2f}", f"{row['frames_per_second'] / 1e6:,.2f}"
        rows.append((row["work"], row["kernel"], *rates, ratio))
    print(f"{processor()}: {IN_CACHE:,} frames in cache, one thread, best time\n")
    print(table(rows, "<<>>>"))
    print("\nThe baseline is the CRC alone: a C loop through one table, a byte a step.")
    if len(kernels()) == 1:
        print("It needs the C extension, which is missing here.")
    return 0
