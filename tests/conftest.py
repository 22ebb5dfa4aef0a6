import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

import modescrc as mc
from support import missing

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

COMPILED = ("avx512", "avx512bw", "avx2", "neon", "table")


def _force(name):
    if name not in mc.kernels():
        pytest.skip(f"the {name} kernel cannot run here")
    with mc.use_kernel(name):
        assert mc.kernel() == name
        yield name


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """One line of the summary for each missing kernel, not one for each test."""
    report = yield
    if report.skipped and "kernel cannot run" in report.longrepr[2]:
        report.longrepr = __file__, _force.__code__.co_firstlineno, report.longrepr[2]
    return report


@pytest.fixture(params=[*COMPILED, "python"])
def kernel(request):
    yield from _force(request.param)


@pytest.fixture(params=COMPILED)
def compiled(request):
    yield from _force(request.param)


@pytest.fixture
def captures():
    if not os.environ.get("MODESCRC_CAPTURES"):
        pytest.skip("set MODESCRC_CAPTURES to the folder of real captures")
    return Path(os.environ["MODESCRC_CAPTURES"])


@pytest.fixture
def extension():
    if mc.kernels() == ("python",):
        missing("the C extension")
