"""The Python suite on other builds of the extension."""

import re
import sys

import pytest

from building import EMULATION, SANITIZERS, build_in_place, project_copy, suite
from support import run, tool


@pytest.mark.system
def test_under_the_sanitizers(tmp_path):
    project = project_copy(tmp_path / "project")
    build_in_place(project, "-O0", "-fno-wrapv", *SANITIZERS)
    runtimes = (run(tool("gcc"), f"-print-file-name=lib{name}.so") for name in ("asan", "ubsan"))
    env = {
        "LD_PRELOAD": " ".join(map(str.strip, runtimes)),
        "ASAN_OPTIONS": "detect_leaks=0",  # Python's own would drown ours: see test_resources.py
        "PYTHONMALLOC": "malloc",
    }
    assert " passed" in suite(project, "-k", "not python", env=env)


@pytest.mark.system
def test_every_kernel_with_emulated_intrinsics(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", tool("clang"))
    project = project_copy(tmp_path / "project")
    build_in_place(project, "-O1", *EMULATION)
    said = run(sys.executable, "-m", "modescrc", "--version", cwd=project / "src")
    assert "avx512, avx2, neon, table" in said
    assert " passed" in suite(project, "-k", "avx512 or neon")


MUTATIONS = {
    "table entry": ("polynomial.h", "f((v) ^ a ^ b)", "f((v) ^ a ^ b ^ (((v) ^ a) == X9_0))"),
    "tail mask": ("kernels/avx2.c", "rows.count & ~(size_t)3", "rows.count & ~(size_t)1"),
    "tail row": ("kernels/avx2.c", "row * width - 2), 2)", "row * width - 2), 1)"),
    "status rule": ("rules.h", "((first & 0xF8) == 17 << 3)", "is_squitter(first)"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MUTATIONS)
def test_the_suite_catches_a_fault(tmp_path, name):
    project = project_copy(tmp_path / "project")
    file, sound, faulty = MUTATIONS[name]
    source = project / "src/modescrc/core" / file
    assert source.read_text().count(sound) == 1
    source.write_text(source.read_text().replace(sound, faulty))
    build_in_place(project, "-O1")
    said = suite(project, "tests/test_kernels.py", "tests/test_receiver.py", status=None)
    assert re.search("FAILED tests/|Fatal Python error", said)
