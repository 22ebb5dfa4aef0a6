"""The codec's speed on each kernel. Name sections to run only those."""

import sys
from functools import partial

import numpy as np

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

TARGETS = {"avx512": 30, "avx512bw": 15, "avx2": 11, "table": 3.5}  # for long frames


def compare(label, calls, expected, against, count, seconds=6):
    """`calls` are keyed by name; a kernel's name also selects it."""
    for name, call in calls.items():
        with mc.use_kernel(name if name in COMPILED else mc.kernel()):
            if name != against:
                assert np.array_equal(call(), expected), f"{name} is wrong on {label}"
    best = race(calls, seconds)
    cells = (
        f"{name} {time / count * 1e9:.2f} ns"
        + f" ({best[against] / time:.2f}x)" * (name != against)
        for name, time in best.items()
    )
    print(f"{label:34}", " | ".join(cells), flush=True)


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
    ask = partial(mc.encode_interrogation, address, bds)
    with mc.use_kernel("python"):
        asked = ask()

    def read(*names):
        found = mc.decode_interrogation(asked)
        return [getattr(found, name) for name in names][-1]

    for label, call, expected in (
        ("verify", lambda: mc.verify(long, address, bds).verdict, np.zeros(IN_CACHE)),
        ("encode_interrogation", ask, asked),
        ("decode_interrogation, for verify", partial(read, "address", "overlay", "bds"), bds),
        ("decode_interrogation, every field", partial(read, *mc.Interrogation._fields, "bds"), bds),
    ):
        for name in COMPILED:
            against_target(label, None, name, baseline(long), call, expected)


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
    for section in codec, hex_list, protocol, memory:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()
