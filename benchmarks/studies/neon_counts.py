"""Instructions on 64-bit and 32-bit ARM, for every path that has NEON code, counted under qemu.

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
# The compiler, with its default flags, and the emulator of a Raspberry Pi 4 and of a Pi 2.
WIDTHS = {
    64: ("aarch64-linux-gnu-gcc", ("qemu-aarch64", "-cpu", "cortex-a72")),
    32: ("arm-linux-gnueabihf-gcc", ("qemu-arm", "-cpu", "cortex-a7")),
}


def build(compiler, names, folder):
    sources = [HERE / f"neon/count_{name}.c" for name in names]
    sources += HERE / "neon/main.c", PACKAGE / "_backend/native/baseline.c", *CORE.rglob("*.c")
    each = "-DEACH_COUNT=" + " ".join(f"ONE({name})" for name in names)
    flags = "-O3", "-static", f"-I{CORE}", each, "-o", folder / "counted"
    subprocess.run([compiler, *flags, *sources, "-lm"], check=True)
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


def counts(emulator, program, kernel):
    command = *emulator, "-d", "in_asm,exec,nochain", program, kernel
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
    columns = {}
    for bits, (compiler, emulator) in WIDTHS.items():
        with tempfile.TemporaryDirectory() as scratch:
            built = build(compiler, sys.argv[1:] or every, Path(scratch))
            for kernel in "neon", "table":
                columns[f"`{kernel}`, {bits}-bit"] = counts(emulator, built, kernel)
    print(f"| Work | Instructions for each | {' | '.join(columns)} |\n{'|---' * 6}|")
    for key in columns["`neon`, 64-bit"]:
        cells = *key, *(f"{column[key]:.1f}" for column in columns.values())
        print(f"| {' | '.join(cells)} |")
