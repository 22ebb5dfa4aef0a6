"""What cannot be run here: macOS, clang in MSVC mode, and the GitHub workflows."""

from pathlib import Path

import pytest

import fetching
import modescrc as mc
from building import CORE, CORE_SOURCES, STRICT
from support import MODESCRC, ROOT, run, tool

pytestmark = pytest.mark.platforms


@pytest.fixture
def sources(tmp_path):
    """The two-file library, and the rest of the core."""
    run(*MODESCRC, "c-source", tmp_path)
    library = {Path(name).resolve() for name in mc.get_sources()}
    return [tmp_path / "modescrc.c", *(p for p in CORE_SOURCES if p not in library)]


def kernels_in(folder):
    code = (folder / "0.o").read_bytes()
    return [name for name in ("avx512bw", "avx2", "neon") if f"{name}\0".encode() in code]


@pytest.mark.parametrize(
    ("target", "kernels"), [("aarch64-macos", ["neon"]), ("x86_64-macos", ["avx512bw", "avx2"])]
)
def test_macos(tmp_path, sources, target, kernels):
    zig = fetching.zig() / "ziglang/zig", "cc", "-target", target
    env = {f"ZIG_{kind}_CACHE_DIR": str(tmp_path / "cache") for kind in ("GLOBAL", "LOCAL")}
    flags = "-O1", "-g0", "-DMODESCRC_NO_UNROLL", *STRICT, f"-I{CORE}"
    for number, source in enumerate(sources):
        run(*zig, *flags, "-c", source, "-o", tmp_path / f"{number}.o", env=env)
    assert kernels_in(tmp_path) == kernels


def test_clang_in_msvc_mode_on_windows(tmp_path, sources):
    """mingw-w64's headers stand in for Microsoft's."""
    prelude = tmp_path / "prelude.h"
    emptied = "__MINGW_ATTRIB_NORETURN", "__MINGW_ATTRIB_DEPRECATED"
    prelude.write_text(
        "#include <_mingw.h>\n#undef __attribute__\n"
        + "".join(f"#undef {name}\n#define {name}\n" for name in emptied)
    )
    headers = "-isystem", "/usr/share/mingw-w64/include", "-include", prelude, f"-I{CORE}"
    clang = tool("clang"), "--target=x86_64-pc-windows-msvc", "-DMODESCRC_NO_UNROLL", *STRICT
    for number, source in enumerate(p for p in sources if "intrin.h>" in p.read_text("utf-8")):
        run(*clang, *headers, "-c", source, "-o", tmp_path / f"{number}.o")
    assert kernels_in(tmp_path) == ["avx512bw", "avx2"]


def test_the_workflows():
    workflows = sorted(ROOT.glob(".github/workflows/*.yml"))
    assert workflows and run(fetching.actionlint() / "root/bin/actionlint", *workflows) == ""
