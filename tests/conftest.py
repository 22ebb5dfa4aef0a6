import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

import modescrc as mc
from support import missing

# Made whole before any test changes the folder, or on Windows the drive.
CAPTURES = (named := os.environ.get("MODESCRC_CAPTURES")) and Path(named).resolve()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("MODESCRC_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
# For the planted faults, where any failure will do.
settings.register_profile(
    "unshrunk", settings.get_profile("seeded"), phases=[Phase.explicit, Phase.generate]
)
settings.load_profile(os.environ.get("MODESCRC_HYPOTHESIS", "seeded"))

# A case is made only for a kernel that can run here. MODESCRC_TEST_KERNELS narrows those further.
_WANTED = os.environ.get("MODESCRC_TEST_KERNELS", "").split() or mc.kernels()
KERNELS = [name for name in mc.kernels() if name in _WANTED]
COMPILED = [name for name in KERNELS if name != "python"]


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"Kernels tested: {', '.join(KERNELS)}")


def _force(name):
    with mc.use_kernel(name):
        assert mc.kernel() == name
        yield name


@pytest.fixture(params=KERNELS)
def kernel(request):
    yield from _force(request.param)


@pytest.fixture(params=COMPILED)
def compiled(request):
    yield from _force(request.param)


@pytest.fixture
def captures():
    if not CAPTURES:
        pytest.skip("set MODESCRC_CAPTURES to the folder of real captures")
    return CAPTURES


@pytest.fixture
def extension():
    if mc.kernels() == ("python",):
        missing("the C extension")
