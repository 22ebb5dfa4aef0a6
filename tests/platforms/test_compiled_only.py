"""What cannot be run here: macOS, clang in MSVC mode, and the GitHub workflows."""

import pytest

import fetching
from building import BASELINE, CORE, CORE_SOURCES, STRICT
from support import ROOT, run, tool

pytestmark = pytest.mark.platforms


def kernels_in(objects):
    names = b"".join(path.read_bytes() for path in objects)
    return [k for k in ("avx512", "avx2", "neon") if f"modescrc_{k}_kernel".encode() in names]


@pytest.mark.parametrize(
    ("target", "kernels"), [("aarch64-macos", ["neon"]), ("x86_64-macos", ["avx512", "avx2"])]
)
def test_macos(tmp_path, target, kernels):
    zig = fetching.zig() / "ziglang/zig", "cc", "-target", target
    env = {f"ZIG_{kind}_CACHE_DIR": str(tmp_path / "cache") for kind in ("GLOBAL", "LOCAL")}
    flags = "-O1", "-g0", "-DMODESCRC_NO_UNROLL", *STRICT, f"-I{CORE}"
    for number, source in enumerate([*CORE_SOURCES, BASELINE]):
        run(*zig, *flags, "-c", source, "-o", tmp_path / f"{number}.o", env=env)
    assert kernels_in(tmp_path.glob("*.o")) == kernels


def test_clang_in_msvc_mode_on_windows(tmp_path):
    """mingw-w64's headers stand in for Microsoft's."""
    prelude = tmp_path / "prelude.h"
    emptied = "__MINGW_ATTRIB_NORETURN", "__MINGW_ATTRIB_DEPRECATED"
    prelude.write_text(
        "#include <_mingw.h>\n#undef __attribute__\n"
        + "".join(f"#undef {name}\n#define {name}\n" for name in emptied)
    )
    headers = "-isystem", "/usr/share/mingw-w64/include", "-include", prelude, f"-I{CORE}"
    clang = tool("clang"), "--target=x86_64-pc-windows-msvc", "-DMODESCRC_NO_UNROLL", *STRICT
    for number, source in enumerate(CORE_SOURCES):
        run(*clang, *headers, "-c", source, "-o", tmp_path / f"{number}.o")
    assert kernels_in(tmp_path.glob("*.o")) == ["avx512", "avx2"]


def test_the_workflows():
    workflows = sorted(ROOT.glob(".github/workflows/*.yml"))
    assert workflows and run(fetching.actionlint() / "root/bin/actionlint", *workflows) == ""
