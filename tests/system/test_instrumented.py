"""The Python suite on other builds of the extension."""

import sys

import pytest

from building import EMULATION, SANITIZERS, build_in_place, project_copy, suite
from support import run, tool


@pytest.mark.system
def test_under_the_sanitizers(tmp_path):
    project = project_copy(tmp_path / "project", with_generated_c=True)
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
    project = project_copy(tmp_path / "project", with_generated_c=True)
    build_in_place(project, "-O1", *EMULATION)
    said = run(sys.executable, "-m", "modescrc", "--version", cwd=project / "src")
    assert "avx512, avx512bw, avx2, neon, table" in said
    assert " passed" in suite(project, "-k", "avx512 or neon")
