"""Instructions on aarch64, for every path that has NEON code, counted under qemu.

Name files of neon/ to run only those: `neon_counts.py codec`. The counts do not depend on the
machine or its load. They are not times, which qemu cannot give.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PACKAGE = HERE.parents[1] / "src/modescrc"
CORE = PACKAGE / "core"
KERNELS = "neon", "table"


def build(names, folder):
    sources = [HERE / f"neon/count_{name}.c" for name in names]
    sources += HERE / "neon/main.c", PACKAGE / "_backend/native/baseline.c", *CORE.rglob("*.c")
    each = "-DEACH_COUNT=" + " ".join(f"ONE({name})" for name in names)
    flags = "-O3", "-static", f"-I{CORE}", each, "-o", folder / "counted"
    subprocess.run(["aarch64-linux-gnu-gcc", *flags, *sources, "-lm"], check=True)
    return folder / "counted"


def spans(log):
    """The log lists a block's instructions when it is translated, and its address on each run."""
    sizes, block, total = {}, None, None
    for line in log:
        if line.startswith("Trace"):
            if line.endswith(" count_begin\n"):
                total = 0
            elif total is not None and line.endswith(" count_end\n"):
                yield total
                total = None
            elif total is not None:
                total += sizes[int(line.split("/")[1], 16)]
        elif line.startswith("IN:"):
            block = None
        elif found := re.match(r"0x([0-9a-f]+): ", line):
            if block is None:
                block = int(found[1], 16)
                sizes[block] = 0
            sizes[block] += 1


def counts(program, kernel):
    command = "qemu-aarch64", "-cpu", "cortex-a72", "-d", "in_asm,exec,nochain", program, kernel
    with tempfile.TemporaryFile("w+") as said:
        with subprocess.Popen(command, stdout=said, stderr=subprocess.PIPE, text=True) as qemu:
            totals = list(spans(qemu.stderr))
        if qemu.returncode:
            raise SystemExit(f"the counted program failed on {kernel}")
        said.seek(0)
        rows = [line.rstrip("\n").split("\t") for line in said]
    return {
        (label, unit): total / int(units)
        for (label, units, unit), total in zip(rows, totals, strict=True)
    }


if __name__ == "__main__":
    every = sorted(path.stem.removeprefix("count_") for path in HERE.glob("neon/count_*.c"))
    with tempfile.TemporaryDirectory() as scratch:
        built = build(sys.argv[1:] or every, Path(scratch))
        neon, table = (counts(built, kernel) for kernel in KERNELS)
    print("| Work | Instructions for each | `neon` | `table` |\n|---|---|---|---|")
    for key, count in neon.items():
        print(f"| {' | '.join(key)} | {count:.2f} | {table[key]:.2f} |")
