"""Builds the C extensions, or says why the pure-Python twin will have to do."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

PACKAGE = Path("src/modescrc")
CORE = PACKAGE / "core"
C_SOURCES = sorted(map(str, [*CORE.rglob("*.c"), PACKAGE / "_backend/native/baseline.c"]))
REQUIRED = os.environ.get("MODESCRC_REQUIRE_EXTENSION", "") not in ("", "0")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "auto_pickle": False,
    "freethreading_compatible": True,
}


def job_count() -> int:
    asked = os.environ.get("MODESCRC_JOBS", "").strip()
    if asked and not (asked.isdecimal() and int(asked)):
        raise SystemExit(f"MODESCRC_JOBS must be a whole number from 1 up, not {asked!r}")
    return int(asked or os.cpu_count() or 1)


def reach_numpy() -> bool:
    """PyPI has no numpy for 32-bit ARM, and compiling one takes a Pi hours. So pyproject.toml asks
    for none there, and the build uses the one that is installed, which pip hides from it."""
    if not find_spec("numpy"):
        ask = "import numpy; print(numpy.__path__[0])"
        found = subprocess.run([sys.executable, "-E", "-c", ask], capture_output=True, text=True)
        if found.returncode:
            return False
        sys.path.append(os.path.dirname(found.stdout.strip()))
    return True


class BuildExtensions(build_ext):
    def run(self) -> None:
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
        self.parallel = self.parallel or job_count()
        core_flags = wrapper_flags = layer_flags = ["/std:c11"]
        if self.compiler.compiler_type != "msvc":
            last_word = os.environ.get("MODESCRC_CFLAGS", "").split()
            common = ["-g0", "-fvisibility=hidden"]
            # The core's rules rely on -O3's vectoriser, whatever flags Python was built with.
            # On Skylake to Comet Lake, a loop slows by a fifth if a jump crosses 32 bytes.
            aligned = "-mbranches-within-32B-boundaries"
            core_flags = ["-O3", *common, *self._accepted(aligned, f"-Wa,{aligned}"), *last_word]
            # Vector stores of a few pointers only slow down a call on one frame.
            per_call = ["-fno-tree-slp-vectorize", *self._accepted("-fno-plt"), *common, *last_word]
            # The compiled .py files are chains of small functions, which gain from inlining.
            wrapper_flags, layer_flags = ["-O2", *per_call], ["-O3", *per_call]
        library = self._build_core(core_flags)
        self._cythonize()  # which is slow, so only now that the compiler is known to work
        for extension in self.extensions:
            is_wrapper = "._backend.native." in extension.name
            extension.extra_compile_args = wrapper_flags if is_wrapper else layer_flags
            extension.extra_objects = [library]
        super().build_extensions()

    def _cythonize(self) -> None:
        import numpy
        from Cython.Build import cythonize

        generated = cythonize(
            self.extensions,
            build_dir="build/cython",
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            quiet=True,
        )
        for extension, made in zip(self.extensions, generated, strict=True):
            extension.sources = made.sources
            extension.include_dirs = [*made.include_dirs, numpy.get_include()]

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

    def _accepted(self, *spellings: str) -> list[str]:
        """The first spelling of a flag that the compiler takes without a warning, if any."""
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("int probe;\n")
            for flag in spellings:
                probe = "-Werror", flag, "-c", source, "-o", source.with_suffix(".o")
                with suppress(OSError, subprocess.CalledProcessError):
                    command = *self.compiler.compiler_so, *probe
                    subprocess.run(command, check=True, capture_output=True)
                    return [flag]
        return []


def extension_of(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts[1:]),
        [str(source)],
        depends=[*C_SOURCES, *map(str, CORE.rglob("*.h"))] if source.suffix == ".pyx" else [],
        include_dirs=[str(CORE)],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    )


# A .py file with a .pxd beside it is compiled too; without a compiler it is interpreted.
declared = (path.with_suffix(".py") for path in PACKAGE.rglob("*.pxd") if path.stem != "__init__")
sources = sorted([*PACKAGE.rglob("*.pyx"), *filter(Path.exists, declared)])
setup(
    ext_modules=[*map(extension_of, sources)],
    cmdclass={"build_ext": BuildExtensions},
    setup_requires=[] if reach_numpy() else ["numpy>=2.0"],
)
