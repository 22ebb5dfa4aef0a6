"""Loops in C: the library's call for one frame, and other people's against the baseline."""

import ctypes
import os
import subprocess
from pathlib import Path

import pytest

from harness import BASELINE, MODESCRC, OURS
from workloads import IN_CACHE, baseline, comm_b, words

CALLER = """#include "modescrc.h"
void run(const uint8_t *frame, size_t count, uint32_t *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = modescrc_checksum(frame + 14 * i, 112);
}"""


def compiled(folder, rows, *arguments):
    """A call of the sources' `run(frames, count, syndromes)`."""
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "run.so", *arguments], cwd=folder, check=True)
    run, out = ctypes.CDLL(str(folder / "run.so")).run, words(len(rows))
    pointers = rows.ctypes.data_as(ctypes.c_void_p), out.ctypes.data_as(ctypes.c_void_p)

    def call():
        run(pointers[0], ctypes.c_size_t(len(rows)), pointers[1])
        return out

    return call


def test_one_frame_in_c(race, tmp_path):
    subprocess.run([*MODESCRC, "c-source", tmp_path], check=True, capture_output=True)
    (tmp_path / "caller.c").write_text(CALLER)
    rows = comm_b().frames
    flags = "-O2", "-Wl,-Bsymbolic"  # a direct call, as in a program
    calls = {
        BASELINE: baseline(rows),
        OURS: compiled(tmp_path, rows, *flags, *tmp_path.glob("*.c")),
    }
    race("one-frame", "`modescrc_checksum`, called from C", calls, IN_CACHE)


def test_the_baseline_is_no_straw_man(race, tmp_path):
    """MODESCRC_OTHER_BASELINE names a C file with `run`, for long frames, by the same method."""
    if not (source := os.environ.get("MODESCRC_OTHER_BASELINE")):
        pytest.skip("MODESCRC_OTHER_BASELINE is not set")
    rows = comm_b().frames
    other = compiled(tmp_path, rows, "-O3", Path(source).resolve())
    calls = {"the same method, written apart": other, BASELINE: baseline(rows)}
    race("baseline", "The baseline, on long frames", calls, IN_CACHE, seconds=2)
