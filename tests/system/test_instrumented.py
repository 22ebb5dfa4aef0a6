"""The Python suite on other builds of the core."""

import pytest

from building import CORE_SOURCES, SANITIZERS, LooseCore, shares_builds
from support import run, tool

pytestmark = pytest.mark.system


def test_under_the_sanitizers(tmp_path):
    package = LooseCore(tmp_path, *SANITIZERS)
    runtimes = (run(tool("gcc"), f"-print-file-name=lib{name}.so") for name in ("asan", "ubsan"))
    env = {
        "LD_PRELOAD": " ".join(map(str.strip, runtimes)),
        # Python's own leaks would drown ours: see test_resources.py. Its objects are many, so no
        # trace is kept of where each was allocated.
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16",
        "PYTHONMALLOC": "malloc",
    }
    assert " passed" in package.suite("-k", "not python", env=env)


@shares_builds
def test_every_kernel_with_emulated_intrinsics(loose, emulated):
    loose.link(*map(emulated.get, CORE_SOURCES))
    assert "avx512, avx512bw, avx2, neon, table" in loose.python("-m", "modescrc", "--version")
    assert " passed" in loose.suite("-k", "avx512 or neon")
