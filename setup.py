"""Builds the C extensions, or says why the pure-Python twin will have to do."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

PACKAGE = Path("src/modescrc")
CORE = PACKAGE / "core"
C_SOURCES = sorted(map(str, [*CORE.rglob("*.c"), PACKAGE / "_backend/native/baseline.c"]))
REQUIRED = os.environ.get("MODESCRC_REQUIRE_EXTENSION", "") not in ("", "0")


class BuildExtensions(build_ext):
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

    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        core_flags = wrapper_flags = layer_flags = ["/std:c11"]
        if self.compiler.compiler_type != "msvc":
            last_word = os.environ.get("MODESCRC_CFLAGS", "").split()
            common = ["-g0", "-fvisibility=hidden"]
            # The core's rules rely on -O3's vectoriser, whatever flags Python was built with.
            core_flags = ["-O3", *common, *self._branch_alignment(), *last_word]
            # Vector stores of a few pointers only slow down a call on one frame.
            per_call = ["-fno-tree-slp-vectorize", "-fno-plt", *common, *last_word]
            # The compiled .py files are chains of small functions, which gain from inlining.
            wrapper_flags, layer_flags = ["-O2", *per_call], ["-O3", *per_call]
        library = self._build_core(core_flags)
        for extension in self.extensions:
            is_wrapper = "._backend.native." in extension.name
            extension.extra_compile_args = wrapper_flags if is_wrapper else layer_flags
            extension.extra_objects = [library]
        super().build_extensions()

    def _build_core(self, flags: list[str]) -> str:
        """A static library, from which each job's wrapper takes what it needs."""

        def compiled(source: str) -> str:
            options = {"include_dirs": [str(CORE)], "extra_postargs": flags}
            return self.compiler.compile([source], self.build_temp, **options)[0]

        objects = [compiled(C_SOURCES[0])]  # MSVC sets itself up on first use
        with ThreadPoolExecutor(self.parallel) as pool:
            objects += pool.map(compiled, C_SOURCES[1:])
        library = self.compiler.library_filename("core", output_dir=self.build_temp)
        Path(library).unlink(missing_ok=True)
        self.compiler.create_static_lib(objects, "core", self.build_temp)
        return library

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


def extension_of(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts[1:]),
        [str(source)],
        depends=[*C_SOURCES, *map(str, CORE.rglob("*.h"))] if source.suffix == ".pyx" else [],
        include_dirs=[str(CORE), numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    )


# A .py file with a .pxd beside it is compiled too; without a compiler it is interpreted.
declared = (path.with_suffix(".py") for path in PACKAGE.rglob("*.pxd") if path.stem != "__init__")
sources = sorted([*PACKAGE.rglob("*.pyx"), *filter(Path.exists, declared)])
extensions = [*map(extension_of, sources)]

# An sdist carries the sources, and never the C that is generated from them.
if "sdist" not in sys.argv:
    directives = {
        "language_level": 3,
        "annotation_typing": False,
        "auto_pickle": False,
    }
    extensions = cythonize(
        extensions,
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives=directives,
        quiet=True,
    )

setup(ext_modules=extensions, cmdclass={"build_ext": BuildExtensions})
