"""The single-frame C function's speed, built as the two-file library's users build it."""

import subprocess
import sys
import tempfile
from pathlib import Path

import modescrc as mc

if __name__ == "__main__":
    core = Path(mc.get_include())
    sources = Path(__file__).resolve().with_suffix(".c"), core.parent / "_backend/native/baseline.c"
    with tempfile.TemporaryDirectory() as folder:
        for command in (
            (sys.executable, "-m", "modescrc", "c-source", "."),
            ("cc", "-O2", "-c", "modescrc.c"),
            # The baseline reads a private table, which the two files do not export.
            ("cc", "-O3", "-Dmodescrc_checksum=unused", "-c", core / "parity/polynomial.c"),
            ("cc", "-O3", f"-I{core}", *sources, "modescrc.o", "polynomial.o", "-o", "timed"),
            (Path(folder, "timed"),),
        ):
            subprocess.run(command, check=True, cwd=folder)
