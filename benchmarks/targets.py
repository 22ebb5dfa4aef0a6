"""The library's speed figures, as tables. Name sections to run only those."""

import sys
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from pyModeS.util import crc

import modescrc as mc
from modescrc.cli.timing import processor, race
from workloads import (
    COMPILED,
    IN_CACHE,
    IN_MEMORY,
    baseline,
    comm_b,
    mixed,
    pymodes,
    report,
    syndromes,
)

SECONDS = 6
TARGETS = {"avx512": 30, "avx512bw": 15, "avx2": 11, "table": 3.5}  # for long frames


def compare(label, calls, expected=None, against="baseline", count=IN_CACHE, seconds=SECONDS):
    """`calls` are keyed by name; a kernel's name also selects it."""
    for name, call in calls.items():
        with mc.use_kernel(name if name in COMPILED else mc.kernel()):
            if expected is not None and name != against:
                assert np.array_equal(call(), expected), f"{name} is wrong on {label}"
    best = race(calls, seconds)
    cells = (
        f"{name} {time / count * 1e9:.2f} ns"
        + f" ({best[against] / time:.2f}x)" * (name != against)
        for name, time in best.items()
    )
    print(f"{label:34}", " | ".join(cells), flush=True)


def on_kernels(label, rows, make, expected):
    calls = {"baseline": baseline(rows)} | {name: make() for name in COMPILED}
    compare(label, calls, expected)


def against_target(label, target, name, peer, call, expected):
    with mc.use_kernel(name):
        assert np.array_equal(call(), expected), f"{name} is wrong on {label}"
        report(f"{label}, {name}", target, {"peer": peer, "ours": call}, seconds=0.3)


def codec():
    long, address, bds = comm_b().frames, comm_b().address, comm_b().bds.astype(np.uint8)
    blank, both, out = mc.encode_pi(long), mixed().frames, np.empty_like(long)
    encode = partial(mc.encode_dp, blank, address, out=out)
    with mc.use_kernel("python"):
        plain = mc.encode_dp(long, address, 0x40)
    # Each is set against the baseline on long frames, and asked for a share of their target.
    for label, share, call, expected in (
        ("syndrome, long", 1, syndromes(long), baseline(long)()),
        ("syndrome, mixed", 0.8, syndromes(both), baseline(both)()),
        ("encode_dp", 0.45, partial(encode, bds), long),
        ("encode_dp, one register", 0.45, partial(encode, 0x40), plain),
    ):
        for name in COMPILED:
            has_target = name in TARGETS and (share == 1 or name == COMPILED[0])
            target = round(share * TARGETS[name], 2) if has_target else None
            against_target(label, target, name, baseline(long), call, expected)


def hex_list():
    for label, rows in (
        ("a list of hex, long", comm_b().frames),
        ("the same, mixed", mixed().frames),
    ):
        call, expected = syndromes(mc.to_hex(rows).tolist()), baseline(rows)()
        for name in COMPILED:
            target = 300 if name == COMPILED[0] else None
            against_target(label, target, name, pymodes(rows), call, expected)


def protocol():
    long, address, bds = comm_b().frames, comm_b().address, comm_b().bds
    all_ok = np.zeros(IN_CACHE)
    on_kernels("verify", long, lambda: lambda: mc.verify(long, address, bds).verdict, all_ok)
    asked = mc.encode_interrogation(address, bds)
    ask = partial(mc.encode_interrogation, address, bds)
    on_kernels("encode_interrogation", long, lambda: ask, asked)

    def read(*names):
        found = mc.decode_interrogation(asked)
        return [getattr(found, name) for name in names][-1]

    for label, names in (
        ("decode_interrogation, for verify", ("address", "overlay", "bds")),
        ("decode_interrogation, every field", (*mc.Interrogation._fields, "bds")),
    ):
        on_kernels(label, long, partial(partial, read, *names), bds)


def receiver():
    def checking(heard, timed):
        rx = mc.Receiver()
        rx.check(heard.frames)
        return lambda: rx.check(heard.frames, heard.time if timed else None).status

    for label, heard, timed in (
        ("Receiver, mixed", mixed(), False),
        ("Receiver, with times", mixed(), True),
        ("Receiver, pure noise", mixed(noise=1), False),
        ("Receiver, 20,000 aircraft", mixed(aircraft=20_000), False),
    ):
        with mc.use_kernel("python"):
            expected = checking(heard, timed)()
        on_kernels(label, heard.frames, partial(checking, heard, timed), expected)


def text():
    long = comm_b().frames
    texts, expected = mc.to_hex(long).tolist(), baseline(long)()
    some = texts[:1000]
    calls = {
        "util.crc": lambda: [crc(t) for t in some],
        "syndrome": lambda: [mc.syndrome(t) for t in some],
    }
    compare("one hex str a call", calls, expected[:1000], "util.crc", 1000)
    columns = {
        "Arrow string": pa.array(texts),
        "Arrow large_string": pa.array(texts, pa.large_string()),
        "pandas": pd.Series(texts, dtype="string[pyarrow]"),
        "polars, as string views": pl.Series(texts),
        "numpy S28": np.array(texts, "S28"),
    }
    for label, column in columns.items():
        on_kernels(label, long, partial(syndromes, column), expected)


def fixed_cost():
    row, frame, rx = comm_b().frames[:1], mc.to_hex(comm_b().frames[0]), mc.Receiver()
    address, time = comm_b().address[:1], comm_b().time[:1]
    calls = {
        "syndrome": syndromes(row),
        "encode_dp": partial(mc.encode_dp, row, address, 0x40, out=row.copy()),
        "verify": partial(mc.verify, row, address, 0x40),
        "Receiver.check": partial(rx.check, row, time),
    }
    repeated = {"util.crc": partial(crc, frame)} | calls
    loops = {name: lambda c=call: [c() for _ in range(100)] for name, call in repeated.items()}
    compare("a batch of one", loops, against="util.crc", count=100)


def memory():
    rows = np.tile(comm_b().frames, (IN_MEMORY // IN_CACHE, 1))
    calls = {"copyto": partial(np.copyto, rows.copy(), rows)}
    calls |= {name: syndromes(rows) for name in COMPILED}
    compare("syndrome, in memory", calls, baseline(rows)(), "copyto", IN_MEMORY)
    for count in 1, 1000, IN_CACHE, 2**19, 2**20, 2**22, IN_MEMORY:
        call = syndromes(rows[:count])
        calls = {"1": partial(call, threads=1), "2": partial(call, threads=2)}
        compare(f"threads, {count:,} frames", calls, baseline(rows[:count])(), "1", count, 1)


if __name__ == "__main__":
    print(processor())
    for section in codec, hex_list, protocol, receiver, text, fixed_cost, memory:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()
