"""The Python suite on other builds of the core."""

import pytest

import modescrc as mc
from building import CORE_SOURCES, SANITIZERS, LooseCore, shares_builds
from support import run, tool

pytestmark = pytest.mark.system

# These need many frames for their statistics, and reach no code that others do not.
STATISTICS = "test_air.py or honest or after_a_minute or passes_for_another"
# Where the kernels' own code runs: division, hex and the framer's loops.
OF_KERNELS = (
    "tests/backend",
    "tests/codec",
    "tests/frames",
    "tests/capture/test_scanners.py",
    "tests/receiver/test_receiver.py",
    "tests/framer/test_sliding.py",
    "tests/framer/test_framer.py",
    "tests/framer/test_front_end.py::test_every_compiled_kernel_gives_the_same_however_cut",
)


@pytest.mark.xdist_group("instrumented")  # a large group starts early, as this long test should
def test_under_the_sanitizers(tmp_path):
    """Most folders run on the best kernel alone: the wrappers are the same for every kernel,
    and test_c_core.py sanitizes the C on each."""
    package = LooseCore(tmp_path, *SANITIZERS)
    runtimes = (run(tool("gcc"), f"-print-file-name=lib{name}.so") for name in ("asan", "ubsan"))
    env = {
        "LD_PRELOAD": " ".join(map(str.strip, runtimes)),
        # Python's own leaks would drown ours: see test_resources.py. Its objects are many, so no
        # trace is kept of where each was allocated.
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16",
        "PYTHONMALLOC": "malloc",
    }
    others = (f"[{name}{end}" for name in mc.kernels()[1:] for end in "]-")
    chosen = f"not python and (backend or frames or not ({' or '.join(others)}))"
    assert " passed" in package.suite("-k", f"{chosen} and not ({STATISTICS})", env=env)


@shares_builds
def test_every_kernel_with_emulated_intrinsics(loose, emulated):
    loose.link(*map(emulated.get, CORE_SOURCES))
    assert "avx512, avx512bw, avx2, neon, table" in loose.python("-m", "modescrc", "--version")
    # The two AVX-512 kernels share all their code outside the codec.
    chosen = "(avx512 or neon) and (backend or codec or not avx512bw)"
    assert " passed" in loose.suite(*OF_KERNELS, "-k", f"{chosen} and not ({STATISTICS})")
