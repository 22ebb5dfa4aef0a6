"""Draws docs/reference/throughput.svg: `syndrome` against batch size, for each kernel and peer."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import modescrc as mc
from modescrc.cli.timing import IN_CACHE, processor, race
from workloads import IN_MEMORY, PEERS, comm_b, syndromes

SIZES = [4**power for power in range(13)]
LOOPS_IN_PYTHON = ("python", "pyModeS 3", "crcmod-plus", "anycrc")


def rates(rows):
    names = [n for n in (*mc.kernels(), *PEERS) if len(rows) <= 4096 or n not in LOOPS_IN_PYTHON]
    calls = {name: PEERS.get(name, syndromes)(rows) for name in names}
    expected = calls["baseline"]().copy()
    for name, call in calls.items():
        with mc.use_kernel(name if name in mc.kernels() else mc.kernel()):
            assert np.array_equal(call(), expected), name
    repeats = max(1, 64 // len(rows))  # one small call is too short for the clock

    def repeated(call):
        return lambda: [call() for _ in range(repeats)]

    best = race({name: repeated(call) for name, call in calls.items()}, 3)
    return {name: repeats * len(rows) / time for name, time in best.items()}


def main():
    rows = np.tile(comm_b().frames, (IN_MEMORY // IN_CACHE, 1))
    found = {size: rates(rows[:size]) for size in SIZES}
    figure = Figure((8, 4.5), layout="tight")
    axes = figure.subplots()
    for name in found[1]:
        points = [(size, row[name]) for size, row in found.items() if name in row]
        ours = name in mc.kernels()
        style = {"label": f"modescrc {name}", "lw": 2.5} if ours else {"label": name, "ls": "--"}
        axes.loglog(*zip(*points, strict=True), **style)
        print(f"{name:12}", *(f"{size}: {rate / 1e6:.3g}" for size, rate in points))
    axes.set(xlabel="long frames in a call", ylabel="frames a second", title=processor())
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}):
        path = Path(__file__).parent.parent / "docs/reference/throughput.svg"
        figure.savefig(path, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
