"""The C core alone: compilers, processors, sanitizers and fuzzers."""

import os
import platform

import pytest

import modescrc as mc
from building import (
    C_TESTS,
    CHECKS,
    CORE,
    CORE_SOURCES,
    EACH_CHECK,
    EMULATION,
    NAMES,
    SANITIZERS,
    STRICT,
    compiled,
)
from support import run, tool

pytestmark = pytest.mark.system
TEST = C_TESTS / "test_core.c", EACH_CHECK, *CHECKS
NATIVE = f"passed on {' '.join(mc.kernels()[:-1])}\n"
INSTRUMENTED = "-O1", "-g", *STRICT, *SANITIZERS, "-fsanitize=fuzzer-no-link"
shares_objects = pytest.mark.xdist_group("objects")


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    """The vector kernels are slow to compile under the sanitizers, so it is done once."""
    folder = tmp_path_factory.mktemp("objects")
    run(tool("clang"), "-c", f"-I{CORE}", *INSTRUMENTED, *CORE_SOURCES, *CHECKS, cwd=folder)
    return f"-I{CORE}", *INSTRUMENTED, *folder.glob("*.o")


@shares_objects
def test_under_the_sanitizers(tmp_path, objects):
    run("clang", *objects, *TEST[:2], "-o", tmp_path / "test")
    assert run(tmp_path / "test") == NATIVE


def test_here_and_on_older_processors(tmp_path):
    program = compiled("gcc", tmp_path / "test", *TEST, "-O3", *STRICT)
    assert run(program) == NATIVE
    if platform.machine() == "x86_64":
        chosen = {"Nehalem": "table", "Haswell": "avx2 table", "Haswell,-xsave": "table"}
        for cpu, kernels in chosen.items():
            assert f"passed on {kernels}\n" in run(tool("qemu-x86_64"), "-cpu", cpu, program)


@pytest.mark.parametrize(
    ("compiler", "emulator", "kernels"),
    [
        ("aarch64-linux-gnu-gcc", ("qemu-aarch64", "-cpu", "cortex-a72"), "neon table"),
        ("arm-linux-gnueabihf-gcc", ("qemu-arm",), "table"),
    ],
)
def test_on_arm(tmp_path, compiler, emulator, kernels):
    program = compiled(compiler, tmp_path / "test", *TEST, "-O3", "-static", *STRICT)
    assert run(tool(emulator[0]), *emulator[1:], program) == f"passed on {kernels}\n"


def test_every_kernel_with_emulated_intrinsics(tmp_path):
    program = compiled("clang", tmp_path / "test", *TEST, "-O1", *EMULATION)
    assert run(program) == "passed on avx512 avx2 neon table\n"


def test_it_compiles_for_windows(tmp_path):
    library = compiled("x86_64-w64-mingw32-gcc", tmp_path / "core.dll", "-O3", "-shared", *STRICT)
    assert b"modescrc_checksum" in library.read_bytes()


def test_every_symbol_has_the_prefix(tmp_path):
    library = compiled("gcc", tmp_path / "core.so", "-O1", "-shared", "-fPIC")
    names = run(tool("nm"), "-Dj", "--defined-only", library).split()
    assert names and [name for name in names if not name.startswith("modescrc_")] == []


@shares_objects
@pytest.mark.parametrize("target", NAMES)
def test_fuzzing(tmp_path, objects, target):
    """Replays the kept cases, then runs from a fixed seed. MODESCRC_FUZZ_SECONDS runs longer."""
    fuzzer, entry = tmp_path / "fuzzer", (C_TESTS / "fuzz.c", f"-DTARGET_CHECK=check_{target}")
    run("clang", *objects, "-fsanitize=fuzzer", *entry, "-o", fuzzer)
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number, case in enumerate((C_TESTS / f"cases/{target}.hex").read_text().split()):
        (corpus / str(number)).write_bytes(bytes.fromhex(case))
    seconds = os.environ.get("MODESCRC_FUZZ_SECONDS")
    length = f"-max_total_time={seconds}" if seconds else "-runs=3000"
    options = "-seed=1", "-max_len=4096", f"-dict={C_TESTS / 'fuzz.dict'}", length
    print(said := run(fuzzer, *options, corpus, cwd=tmp_path)[-200:])
    assert "Done" in said
