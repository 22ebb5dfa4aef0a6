"""The C library as its users get it: as two files, through CMake, and through pkg-config."""

import re

import pytest

import modescrc as mc
from building import C_TESTS, CORE, WITHOUT_NEON
from modescrc.simulate.radio import modulate
from support import ALL_CALL, MODESCRC, ROOT, altitude_reply, run, sealed, tool

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("library")]
PROMISED = "-std=c11", "-O2", "-Wall", "-Wextra", "-Werror"
EXAMPLE = ROOT / "examples/c/samples_to_avr.c"
HEADER = re.sub(r"/\*.*?\*/", "", (CORE / "modescrc.h").read_text(), flags=re.S)
FUNCTIONS = set(re.findall(r"^(?!typedef)\w.*?(modescrc_\w+)\(", HEADER, re.M))
FRAMES = [sealed("8D4840D6202CC371C32CE0"), sealed("5D4840D6"), altitude_reply(0x4840D6)] * 3


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """A folder that holds the two files, and modescrc.o."""
    folder = tmp_path_factory.mktemp("library") / "not/there/yet"
    assert run(*MODESCRC, "c-source", folder) == ""
    assert sorted(path.name for path in folder.iterdir()) == ["modescrc.c", "modescrc.h"]
    assert run(tool("cc"), *PROMISED, "-c", "modescrc.c", cwd=folder) == ""
    return folder


@pytest.fixture(scope="module")
def decode(tmp_path_factory):
    """Runs a program on a recording of FRAMES."""
    path = tmp_path_factory.mktemp("samples") / "samples.cu8"
    modulate(FRAMES, [0.0031 * (i + 1) for i in range(len(FRAMES))]).tofile(path)

    def output(*command, **options):
        with path.open("rb") as samples:
            return run(*command, stdin=samples, **options)

    return output


def as_avr(frames):
    return "".join(f"*{frame};\n" for frame in frames)


def built(library, program, *arguments, compiler="cc"):
    run(tool(compiler), f"-I{library}", *arguments, library / "modescrc.o", "-o", program)
    return program


def test_it_exports_the_headers_names_and_no_others(library):
    exported = run(tool("nm"), "-gj", "--defined-only", library / "modescrc.o").split()
    assert set(exported) == FUNCTIONS and "modescrc_framer_new" in FUNCTIONS


def test_it_keeps_every_kernel(library, tmp_path):
    sources = ROOT / "examples/c/checksum.c"
    said = run(built(library, tmp_path / "checksum", *PROMISED, sources))
    assert said == f"000000 000000\n000016 000016\n5E401A 5E401A\nkernel: {mc.kernels()[0]}\n"
    if "avx2" in mc.kernels():
        listing = run(tool("objdump"), "-d", library / "modescrc.o")
        assert re.search("vpshufb.*zmm", listing) and "vgf2p8affineqb" in listing
        assert "kernel: table" in run(tool("qemu-x86_64"), "-cpu", "Nehalem", tmp_path / "checksum")


@pytest.mark.parametrize(
    ("compiler", "emulator"),
    [
        ("clang", ()),
        ("aarch64-linux-gnu-gcc", ("qemu-aarch64",)),
        ("x86_64-w64-mingw32-gcc", None),
    ],
)
def test_other_compilers(library, decode, tmp_path, compiler, emulator):
    sources = f"-I{library}", EXAMPLE, library / "modescrc.c"
    assert run(tool(compiler), *PROMISED, "-static", *sources, "-o", tmp_path / "a.exe") == ""
    if emulator is None:  # see test_no_move_on_windows_needs_an_aligned_stack
        assert not re.findall(
            "vmov(?:dqa|ap[sd]).*", run(tool("objdump"), "-d", tmp_path / "a.exe")
        )
    else:
        assert decode(*map(tool, emulator), tmp_path / "a.exe") == as_avr(FRAMES)


def test_one_build_for_every_raspberry_pi(library, decode, tmp_path):
    """Raspberry Pi OS compiles for the armv6 of a Pi Zero, which has no NEON."""
    compiler = "arm-linux-gnueabihf-gcc"
    flags = *PROMISED, "-march=armv6", "-mfpu=vfp", "-marm", "-static"
    assert run(tool(compiler), *flags, "-c", library / "modescrc.c", cwd=tmp_path) == ""
    decoder, checksum = (
        built(tmp_path, tmp_path / source.stem, *flags, f"-I{library}", source, compiler=compiler)
        for source in (EXAMPLE, EXAMPLE.with_name("checksum.c"))
    )
    for cpu, kernel in ("cortex-a7", "neon"), (WITHOUT_NEON, "table"):
        assert run(tool("qemu-arm"), "-cpu", cpu, checksum).endswith(f"kernel: {kernel}\n")
        assert decode("qemu-arm", "-cpu", cpu, decoder) == as_avr(FRAMES)


def test_the_example(library, decode, tmp_path):
    assert len(EXAMPLE.read_text().splitlines()) < 80
    program = built(library, tmp_path / "example", *PROMISED, EXAMPLE)
    assert decode(program) == decode(program, "2.4e6") == as_avr(FRAMES)
    assert "from 2e6 to 20e6" in decode(program, "1e6", status=1)
    assert "usage" in decode(program, "2.4 MHz", status=1)


@pytest.mark.parametrize(
    ("compiler", "language", "standard"),
    [("cc", "c", "c99"), ("g++", "c++", "c++11"), ("clang++", "c++", "c++20")],
)
def test_every_function_as_a_user_calls_it(library, tmp_path, compiler, language, standard):
    source = C_TESTS / "test_library.c"
    assert set(re.findall(r"(modescrc_\w+)\(", source.read_text())) == FUNCTIONS
    flags = f"-std={standard}", *PROMISED[1:], "-Wpedantic", f"-x{language}", source, "-xnone"
    program = built(library, tmp_path / "test", *flags, compiler=compiler)
    assert run(program) == f"used {mc.kernels()[0]}\n"


def test_a_decoder_s_fast_math_does_not_reach_it(library, tmp_path):
    run(tool("gcc"), "-Os", "-ffast-math", "-c", library / "modescrc.c", cwd=tmp_path)
    program = built(tmp_path, tmp_path / "test", f"-I{library}", C_TESTS / "test_library.c")
    assert run(program) == f"used {mc.kernels()[0]}\n"


def test_from_cpp(library, decode, tmp_path):
    flags = "-std=c++11", "-Wall", "-Wextra", "-Wpedantic", "-Werror"
    program = built(library, tmp_path / "a", *flags, "-xc++", EXAMPLE, "-xnone", compiler="g++")
    assert decode(program) == as_avr(FRAMES)


def test_only_the_set_up_allocates(library, decode, tmp_path):
    undefined = run(tool("nm"), "-uj", library / "modescrc.o").split()
    assert {name for name in undefined if re.search("alloc|align|map", name)} <= {
        "malloc",
        "calloc",
    }
    wrapped = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=free"
    sources = f"-I{CORE}", C_TESTS / "test_allocation.c", C_TESTS / "check.c"
    assert decode(built(library, tmp_path / "test", wrapped, *sources)) == f"{len(FRAMES)} frames\n"


def test_the_program_in_the_docs(library, tmp_path):
    page = (ROOT / "docs/reference/c-library.md").read_text()
    code, output = re.search(r"```c\n(.*?)```\s*```text\n(.*?)```", page, re.S).groups()
    (tmp_path / "page.c").write_text(code)
    assert run(built(library, tmp_path / "page", *PROMISED, tmp_path / "page.c")) == output


@pytest.mark.parametrize("qualifier", ["", "const"], ids=["readsb", "with const"])
def test_the_recipe_for_decoders(library, tmp_path, qualifier):
    page = (ROOT / "docs/guides/drop-in.md").read_text()
    recipe = re.search(r"```c\n(.*?)```", page, re.S)[1].replace("uint8_t", f"{qualifier} uint8_t")
    frame = ", ".join(map(str, bytes.fromhex(ALL_CALL)))
    (tmp_path / "crc.c").write_text(
        f"#include <stdint.h>\nuint32_t modesChecksum({qualifier} uint8_t *msg, int bitlen);\n"
        f"{recipe}int main(void) {{ return (int)modesChecksum((uint8_t[]){{{frame}}}, 56); }}\n"
    )
    run(built(library, tmp_path / "decoder", *PROMISED, tmp_path / "crc.c"), status=22)


def test_cmake_and_pkg_config(decode, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(decoder C)\n"
        f'add_subdirectory("{ROOT}" modescrc)\nadd_executable(decoder "{EXAMPLE}")\n'
        "target_link_libraries(decoder PRIVATE modescrc::modescrc)\n"
    )
    build, prefix = tmp_path / "build", tmp_path / "installed"
    options = "-DMODESCRC_INSTALL=ON", "-DMODESCRC_EXAMPLES=ON", "-DCMAKE_INSTALL_LIBDIR=lib/deeper"
    run(tool("cmake"), "-S", tmp_path, "-B", build, *options)
    run("cmake", "--build", build)
    assert decode(build / "decoder") == decode(build / "modescrc/samples_to_avr") == as_avr(FRAMES)

    run("cmake", "--install", build, "--prefix", prefix)
    env = {"PKG_CONFIG_PATH": str(prefix / "lib/deeper/pkgconfig")}
    assert run(tool("pkg-config"), "--modversion", "modescrc", env=env) == f"{mc.__version__}\n"
    flags = run("pkg-config", "--cflags", "--libs", "modescrc", env=env).split()
    run(tool("cc"), EXAMPLE, *flags, "-o", tmp_path / "installed_decoder")
    assert decode(tmp_path / "installed_decoder") == as_avr(FRAMES)
