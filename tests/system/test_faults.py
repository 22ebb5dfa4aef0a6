"""Faults planted in the C, which the Python suite must catch.

Each folder of tests lists its own in faults.toml: the `file` under core/, the `sound` text, the
`faulty` one, and in `tests` the file or test of that folder that should notice.
"""

import re
import sys
import tomllib
from contextlib import contextmanager

import pytest

import modescrc as mc
from building import CORE, build_in_place, project_copy, suite
from support import ROOT, SQUITTER, missing, run, tool

FAULTS = {
    f"{path.parent.name}: {name}": fault | {"folder": path.parent.name}
    for path in sorted(ROOT.glob("tests/*/faults.toml"))
    for name, fault in tomllib.loads(path.read_text()).items()
}
# Or a faulty kernel would be left out, and its tests skipped.
NO_SELF_CHECK = {
    "file": "parity/kernels/self_check.c",
    "sound": "return try_kernel(",
    "faulty": "return true || try_kernel(",
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_still_has_its_place(name):
    fault = FAULTS[name]
    assert (CORE / fault["file"]).read_text().count(fault["sound"]) == 1
    assert (ROOT / "tests" / fault["folder"] / fault.get("tests", "").split("::")[0]).exists()


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """One copy of the project serves every fault, and ccache compiles only what each touches."""
    project = project_copy(tmp_path_factory.mktemp("faults") / "project", with_generated_c=True)
    cache = {"CC": f"{tool('ccache')} gcc", "CCACHE_DIR": str(project.parent / "cache")}

    @contextmanager
    def built_with(*faults):
        sources = [project / "src/modescrc/core" / fault["file"] for fault in faults]
        try:
            for source, fault in zip(sources, faults, strict=True):
                assert source.read_text().count(fault["sound"]) == 1
                source.write_text(source.read_text().replace(fault["sound"], fault["faulty"]))
            build_in_place(project, "-O0", env=cache)
            yield project
        finally:
            for source, fault in zip(sources, faults, strict=True):
                source.write_text((CORE / fault["file"]).read_text())

    return built_with


@pytest.mark.system
@pytest.mark.xdist_group("faults")
@pytest.mark.parametrize("name", FAULTS)
def test_the_suite_catches_a_fault(planted, name):
    fault = FAULTS[name]
    tests = f"tests/{fault['folder']}/{fault.get('tests', '')}"
    with planted(NO_SELF_CHECK, fault) as project:
        said = suite(project, tests, "-k", "not python", status=None)
    assert re.search("FAILED tests/|Fatal Python error", said), said[-2000:]


@pytest.mark.system
@pytest.mark.xdist_group("faults")
def test_a_faulty_kernel_gives_way_with_a_warning(planted):
    if "avx2" not in mc.kernels():
        missing("a processor with AVX2")
    code = f"import modescrc as m; print(m.kernels(), m.syndrome(['{SQUITTER}'] * 99).any())"
    with planted(FAULTS["backend: tail row"]) as project:
        said = run(sys.executable, "-c", code, env={"PYTHONPATH": str(project / "src")})
    assert "('table', 'python') False" in said
    assert "RuntimeWarning" in said and "the avx2 kernel failed its self-check" in said
