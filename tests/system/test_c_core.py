"""The C core alone: compilers, processors, sanitizers and fuzzers."""

import os
import platform
import re
import tomllib

import pytest

import modescrc as mc
from building import (
    C_TESTS,
    CORE,
    CORE_SOURCES,
    EACH_CHECK,
    EMULATION,
    NAMES,
    SANITIZERS,
    STRICT,
    objects_in,
    shares_builds,
    with_fault,
)
from support import run, tool

pytestmark = pytest.mark.system
TEST = f"-I{CORE}", EACH_CHECK, C_TESTS / "test_core.c"
NATIVE = f"passed on {' '.join(mc.kernels()[:-1])}\n"
INSTRUMENTED = "-O1", "-g", *STRICT, *SANITIZERS, "-fsanitize=fuzzer-no-link"
EVERY_KERNEL = ["avx512", "avx512bw", "avx2", "neon", "table"]
MINGW = "x86_64-w64-mingw32-gcc"
C_FAULTS = tomllib.loads((C_TESTS / "planted.toml").read_text())


def linked(compiler, program, *arguments):
    run(tool(compiler), *arguments, "-lm", "-o", program)
    return program


def faulty_copy(folder, source, sound, faulty):
    """The compiler's arguments for a faulty copy of the source."""
    (folder / source.name).write_text(with_fault(source.read_text(), sound, faulty))
    return "-w", f"-I{source.parent}", folder / source.name


def built_test(folder, compiler, *flags):
    objects = objects_in(folder, compiler, *flags).values()
    return linked(compiler, folder / "test.exe", *flags, *TEST, *objects)


@pytest.fixture(scope="module")
def instrumented(tmp_path_factory):
    """The flags and objects for a program with these checks. Each file is compiled once."""
    folder, made = tmp_path_factory.mktemp("instrumented"), {}

    def arguments(*names, but=None):
        sources = *CORE_SOURCES, C_TESTS / "check.c", *(C_TESTS / f"check_{n}.c" for n in names)
        lacking = [source for source in sources if source not in made]
        made.update(objects_in(folder, "clang", *INSTRUMENTED, sources=lacking))
        return *INSTRUMENTED, *(made[source] for source in sources if source != but)

    return arguments


@pytest.mark.xdist_group("instrumented")
def test_under_the_sanitizers(tmp_path, instrumented):
    assert run(linked("clang", tmp_path / "test", *TEST, *instrumented(*NAMES))) == NATIVE


@pytest.mark.xdist_group("instrumented")
@pytest.mark.parametrize("target", NAMES)
def test_fuzzing(tmp_path, instrumented, target):
    """Replays the kept cases, then runs from a fixed seed. MODESCRC_FUZZ_SECONDS runs longer."""
    entry = f"-I{CORE}", C_TESTS / "fuzz.c", f"-DTARGET_CHECK=check_{target}", "-fsanitize=fuzzer"
    fuzzer = linked("clang", tmp_path / "fuzzer", *entry, *instrumented(target))
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number, case in enumerate((C_TESTS / f"cases/{target}.hex").read_text().split()):
        (corpus / str(number)).write_bytes(bytes.fromhex(case))
    seconds = os.environ.get("MODESCRC_FUZZ_SECONDS")
    length = [f"-max_total_time={seconds}"] if seconds else ["-runs=3000", "-max_total_time=4"]
    options = "-seed=1", "-max_len=4096", f"-dict={C_TESTS / 'fuzz.dict'}", *length
    print(said := run(fuzzer, *options, corpus, cwd=tmp_path)[-200:])
    assert "Done" in said


@pytest.mark.xdist_group("instrumented")
@pytest.mark.parametrize("name", C_FAULTS)
def test_a_check_catches_a_fault(tmp_path, instrumented, name):
    fault = C_FAULTS[name]
    source, check = CORE / fault["file"], fault["check"]
    faulty = faulty_copy(tmp_path, source, fault["sound"], fault["faulty"])
    only = f"-I{CORE}", f"-DEACH_CHECK=ONE({check})", C_TESTS / "test_core.c"
    program = linked("clang", tmp_path / "test", *only, *faulty, *instrumented(check, but=source))
    said = run(program, status=None, env={"ASAN_OPTIONS": "symbolize=0"})
    assert re.search(rf"check_{check}\.c:|packing\.h:|AddressSanitizer", said), said


def test_here_and_on_older_processors(tmp_path):
    program = built_test(tmp_path, "gcc", "-O3", *STRICT)
    assert run(program) == NATIVE
    if platform.machine() == "x86_64":
        chosen = {"Nehalem": "table", "Haswell": "avx2 table", "Haswell,-xsave": "table"}
        for cpu, kernels in chosen.items():
            said = run(tool("qemu-x86_64"), "-cpu", cpu, program, "briefly")
            assert f"passed on {kernels}\n" in said

    core = (path for path in tmp_path.glob("*.o") if not path.name.startswith("core-check"))
    names = run(tool("nm"), "-gj", "--defined-only", *core).split()
    assert names and [name for name in names if not name.startswith("modescrc_")] == []


@pytest.mark.parametrize("kernel", ["avx2", "avx512bw"])
def test_no_move_on_windows_needs_an_aligned_stack(tmp_path, kernel):
    """Debian patches gcc to spill with unaligned moves, so first that is undone."""
    assembly = run(tool(MINGW), "-S", CORE / f"parity/kernels/{kernel}.c", "-o", "-")
    unpatched, spills = re.subn(r"\tvmovdqu(64|32)?(\t.*%r[sb]p)", r"\tvmovdqa\1\2", assembly)
    (tmp_path / "kernel.s").write_text(unpatched)
    run(MINGW, "-c", "kernel.s", cwd=tmp_path)
    listing = run(tool("objdump"), "-d", tmp_path / "kernel.o")
    assert spills and "vmovdqu" in listing
    assert not re.findall(r"vmov(?:dqa|ap[sd]).*", listing)


@shares_builds
def test_every_kernel_with_emulated_intrinsics(tmp_path, emulated):
    program = linked("clang", tmp_path / "test", *EMULATION, *TEST, *emulated.values())
    assert run(program) == f"passed on {' '.join(EVERY_KERNEL)}\n"


# The kernels that must be left out, and the fault. The AVX-512 ones borrow from avx2.
FRAMER_LOOPS = "../../framer/loops/avx512_loops.c"
KERNEL_FAULTS = {
    "matrix": (1, "avx512.c", "EIGHT(MATRIX(8))", "EIGHT(MATRIX(8) ^ 4)"),
    "narrow rows": (1, "avx512.c", "QUAD(7, 12, 4)", "QUAD(7, 12, 3)"),
    "sliding": (2, FRAMER_LOOPS, "{0, 4, 8, 12, 1, 5,", "{0, 4, 8, 12, 5, 1,"),
    "a wrong format": (2, FRAMER_LOOPS, "& not_zeros) | wrong_format", "& not_zeros)"),
    "silence": (2, FRAMER_LOOPS, " & not_zeros)", ")"),
    "part of a block": (3, "avx2.c", "quarter_start(2, LANES, count)", "16 - (count < LANES)"),
    "patch": (3, "avx2.c", "_mm256_srai_epi32(four, 31)", "_mm256_srai_epi32(four, 30)"),
    "hex digit": (3, "avx2_hex.c", "_mm256_set1_epi8(0x20)", "_mm256_set1_epi8(0x21)"),
    "bad hex let in": (3, "avx2_hex.c", "set1_epi8((char)0xF0)", "set1_epi8(0)"),
}


@shares_builds
@pytest.mark.parametrize("name", KERNEL_FAULTS)
def test_a_faulty_kernel_is_left_out(tmp_path, emulated, name):
    failing, file, sound, faulty = KERNEL_FAULTS[name]
    source = (CORE / "parity/kernels" / file).resolve()
    others = [made for path, made in emulated.items() if path != source]
    planted = (
        *faulty_copy(tmp_path, source, sound, faulty),
        C_TESTS / "test_fallback.c",
        f"-I{CORE}",
    )
    said = run(linked("clang", tmp_path / "test", *EMULATION, *planted, *others))
    failed, best = " ".join(EVERY_KERNEL[:failing]), EVERY_KERNEL[failing]
    assert said == f"right on {best}, without {failed}\n"
