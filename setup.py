"""Builds the C extension, or says why the pure-Python twin will have to do."""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from glob import glob

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

CORE = "src/modescrc/core"
REQUIRED = os.environ.get("MODESCRC_REQUIRE_EXTENSION", "") not in ("", "0")


class BuildExtension(build_ext):
    def run(self) -> None:
        # cythonize() drops Extension(optional=True), so the fallback is made here.
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError) as error:
            if REQUIRED:
                raise
            self.extensions = []
            print(
                f"WARNING: modescrc's C extension was not built ({error}). "
                "It will run in pure Python, over a thousand times slower.",
                file=sys.stderr,
            )

    def build_extension(self, extension: Extension) -> None:
        if self.compiler.compiler_type == "msvc":
            extension.extra_compile_args = ["/std:c11"]
        else:
            # The shared rules rely on -O3's vectoriser, whatever flags Python was built with.
            last_word = os.environ.get("MODESCRC_CFLAGS", "").split()
            extension.extra_compile_args = ["-O3", "-g0", "-fvisibility=hidden"]
            extension.extra_compile_args += [*self._branch_alignment(), *last_word]
        super().build_extension(extension)

    def _branch_alignment(self) -> list[str]:
        """On Skylake to Comet Lake, a loop slows by a fifth if a jump crosses 32 bytes."""
        flag = "-mbranches-within-32B-boundaries"
        with tempfile.TemporaryDirectory() as folder:
            probe = "-Werror", "-x", "c", "-c", os.devnull, "-o", os.path.join(folder, "probe.o")
            for spelling in flag, f"-Wa,{flag}":  # clang's, then gcc's
                command = *self.compiler.compiler_so, spelling, "-Wno-pedantic", *probe
                with suppress(OSError, subprocess.CalledProcessError):
                    subprocess.run(command, check=True, capture_output=True)
                    return [spelling]
        return []


native = Extension(
    "modescrc._backend.native",
    [
        "src/modescrc/_backend/native.pyx",
        "src/modescrc/_backend/baseline.c",
        *sorted(glob(f"{CORE}/**/*.c", recursive=True)),
    ],
    depends=sorted(glob(f"{CORE}/**/*.h", recursive=True)),
    include_dirs=[CORE, numpy.get_include()],
    define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
)

# An sdist carries the .pyx, and never the C that is generated from it.
extensions = [native]
if "sdist" not in sys.argv:
    extensions = cythonize(extensions, build_dir="build/cython", include_path=["src"], quiet=True)

setup(ext_modules=extensions, cmdclass={"build_ext": BuildExtension})
