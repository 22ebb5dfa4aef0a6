"""Faults planted in the C, which the Python suite must catch.

Each folder of tests lists its own in faults.toml: the `file` under core/, the `sound` text, the
`faulty` one, and in `tests` the file or test of that folder that should notice.
"""

import re
import tomllib

import pytest

import modescrc as mc
from building import CORE, shares_builds
from support import ROOT, SQUITTER, missing

FAULTS = {
    f"{path.parent.name}: {name}": fault | {"folder": path.parent.name}
    for path in sorted(ROOT.glob("tests/*/faults.toml"))
    for name, fault in tomllib.loads(path.read_text()).items()
}
# Or a faulty kernel would be left out, and its tests skipped.
NO_SELF_CHECK = {
    "file": "dispatch.c",
    "sound": "is_sound(kernel) ?",
    "faulty": "true ?",
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_still_has_its_place(name):
    fault = FAULTS[name]
    assert (CORE / fault["file"]).read_text().count(fault["sound"]) == 1
    assert (ROOT / "tests" / fault["folder"] / fault["tests"].split("::")[0]).exists()


@pytest.mark.system
@shares_builds
@pytest.mark.parametrize("name", FAULTS)
def test_the_suite_catches_a_fault(loose, name):
    fault = FAULTS[name]
    tests = f"tests/{fault['folder']}/{fault['tests']}"
    loose.plant(NO_SELF_CHECK, fault)
    env = {"MODESCRC_EXAMPLES": "60", "MODESCRC_HYPOTHESIS": "unshrunk"}
    # Explaining how two long lists differ can take minutes.
    said = loose.suite(tests, "-k", "not python", "--assert=plain", env=env, status=None)
    assert re.search("FAILED tests/|Fatal Python error", said), said[-2000:]


@pytest.mark.system
@shares_builds
def test_a_faulty_kernel_gives_way_with_a_warning(loose):
    if "avx2" not in mc.kernels():
        missing("a processor with AVX2")
    code = f"import modescrc as m; print(m.kernels(), m.syndrome(['{SQUITTER}'] * 99).any())"
    loose.plant(FAULTS["backend: tail row"])
    said = loose.python("-c", code)
    assert "('table', 'python') False" in said
    assert "RuntimeWarning" in said and "the avx2 kernel failed its self-check" in said
