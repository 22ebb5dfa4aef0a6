"""The Python suite on other builds of the extension."""

import re
import sys
import tomllib

import pytest

from building import EMULATION, SANITIZERS, build_in_place, project_copy, suite
from support import ROOT, run, tool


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
    assert "avx512, avx512bw, avx2, neon, table" in said
    assert " passed" in suite(project, "-k", "avx512 or neon")


# Each folder of tests lists the faults that it must catch.
FAULTS = {
    name: (path.parent.name, fault)
    for path in sorted(ROOT.glob("tests/*/faults.toml"))
    for name, fault in tomllib.loads(path.read_text()).items()
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_the_suite_catches_a_fault(tmp_path, name):
    project = project_copy(tmp_path / "project")
    folder, fault = FAULTS[name]
    file, sound, faulty = fault["file"], fault["sound"], fault["faulty"]
    source = project / "src/modescrc/core" / file
    assert source.read_text().count(sound) == 1
    source.write_text(source.read_text().replace(sound, faulty))
    build_in_place(project, "-O1")
    said = suite(project, f"tests/{folder}", status=None)
    assert re.search("FAILED tests/|Fatal Python error", said)
