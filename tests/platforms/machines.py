"""Builds the package for another platform, and runs that platform's Python on it.

To try anything there, give a platform and Python's arguments, once `make demo` has built here:

    .venv/bin/python tests/platforms/machines.py armv7 -m pytest tests/codec
"""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

if __name__ == "__main__":
    sys.path += [str(Path(__file__).resolve().parents[1] / name) for name in ("", "system")]

import fetching
from building import BASELINE, CORE_SOURCES, STRICT, generated_c, objects_in, project_copy
from support import run, tool


class Machine:
    """Each kind says how to compile for it, and how to start its programs."""

    compiler = "gcc"
    module_suffix = ".so"
    numpy = "site/numpy"

    def __init__(self, folder):
        self.folder, self.project, self.core = folder, folder / "project", folder / "core.a"
        self.home = getattr(fetching, self.name)()
        self.root, self.site = self.home / "root", self.home / "site"

    def build(self):
        """The core is built as setup.py does. Cython's output is not what is under test."""
        sources = *CORE_SOURCES, BASELINE
        objects = objects_in(self.folder, self.compiler, "-O3", "-fPIC", *STRICT, sources=sources)
        run(tool(self.compiler.replace("gcc", "ar")), "rcs", self.core, *objects.values())
        project_copy(self.project)
        numpy = next(self.home.glob(f"{self.numpy}/*core/include"))
        flags = "-O0", "-fPIC", "-w", f"-I{numpy}", *self.python_flags()
        sources = {
            generated_c() / path.relative_to(self.project).with_suffix(".c"): path
            for path in compiled_modules(self.project)
        }
        for source, made in objects_in(self.folder, self.compiler, *flags, sources=sources).items():
            module = sources[source].with_suffix(self.module_suffix)
            run(self.compiler, "-shared", made, self.core, *self.libraries(), "-o", module)
        compileall.compile_dir(self.project / "src", quiet=2)

    def libraries(self):
        return ["-lm"]

    def environment(self):
        return {"PYTHONPATH": f"{self.project / 'src'}:{self.site}"}

    def options(self, env=None):
        own = {"OPENBLAS_NUM_THREADS": "1", "OPENBLAS_CORETYPE": "", "PYTHONDONTWRITEBYTECODE": ""}
        own["MODESCRC_REQUIRE_TOOLS"] = ""  # such a machine has few
        return {"cwd": self.project, "env": own | self.environment() | (env or {})}

    def python(self, *arguments, env=None):
        return run(*self.interpreter(), *arguments, **self.options(env), input="")

    def started(self, *arguments):
        """Python as a process. Under wine, it starts only if its streams are pipes."""
        options = self.options()
        options["env"] = os.environ | options["env"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen([*self.interpreter(), *arguments], **options, **pipes)

    def close(self):
        pass


class Arm(Machine):
    """Debian's own Python, under qemu."""

    def python_flags(self):
        include = self.root / "usr/include"
        return f"-I{next(include.glob('python3.*'))}", "-idirafter", include

    def start(self, program, cpu=None):
        return tool(self.emulator), "-cpu", cpu or self.cpu, "-L", self.root, program

    def interpreter(self):
        """A script, which Python takes for itself, so that it can start other Pythons."""
        script = self.root / "usr/bin/emulated-python"
        libraries = self.root / "usr/lib" / self.compiler.removesuffix("-gcc")
        emulator, *options = self.start(self.root / "usr/bin/python3")
        options = "-E", f"LD_LIBRARY_PATH={libraries}/blas:{libraries}/lapack", *options
        text = f'#!/bin/sh\nexec {emulator} -0 "$0" {shlex.join(map(str, options))} "$@"\n'
        if not script.exists() or script.read_text() != text:
            script.write_text(text)
            script.chmod(0o755)
        return [script]


class Aarch64(Arm):
    name, compiler = "aarch64", "aarch64-linux-gnu-gcc"
    emulator, cpu = "qemu-aarch64", "cortex-a72"  # a Raspberry Pi 4


class Armv7(Arm):
    name, compiler = "armv7", "arm-linux-gnueabihf-gcc"
    emulator, cpu = "qemu-arm", "cortex-a7"  # a Raspberry Pi 2
    numpy = "root/usr/lib/python3/dist-packages/numpy"


class Windows(Machine):
    """conda-forge's Python under wine, with Microsoft's own C library."""

    name, compiler, module_suffix = "windows", "x86_64-w64-mingw32-gcc", ".pyd"

    def python_flags(self):
        return f"-I{self.root / 'include'}", "-DMS_WIN64"

    def libraries(self):
        return self.root / "python311.dll", "-static-libgcc"

    def environment(self):
        return {
            "PYTHONPATH": f"Z:{self.project / 'src'};Z:{self.site}",
            "WINEPATH": f"Z:{self.root / 'Library/bin'}",
            "WINEPREFIX": str(self.home / "wine"),
            # With Mono and Gecko switched off, wine does not try to download them.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",
            "WINEDEBUG": "-all",
        }

    def start(self, program):
        return tool("wine"), program

    def interpreter(self):
        return self.start(self.root / "python.exe")

    def close(self):
        run(tool("wineserver"), "--wait", env=self.environment(), status=None)


class FreeThreaded(Machine):
    name = "free_threaded"

    def python_flags(self):
        return [f"-I{self.root / 'include/python3.14t'}"]

    def interpreter(self):
        return [self.root / "bin/python"]


MACHINES = {kind.name: kind for kind in (Aarch64, Armv7, Windows, FreeThreaded)}


def compiled_modules(project):
    declared = (path for path in project.glob("src/**/*.pxd") if path.stem != "__init__")
    plain = (path.with_suffix(".py") for path in declared)
    return sorted([*project.glob("src/**/*.pyx"), *filter(Path.exists, plain)])


@contextmanager
def built(name):
    with tempfile.TemporaryDirectory(prefix=f"{name}-") as folder:
        machine = MACHINES[name](Path(folder))
        machine.build()
        try:
            yield machine
        finally:
            machine.close()


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in MACHINES:
        raise SystemExit(f"usage: machines.py {'|'.join(MACHINES)} ARGUMENTS FOR PYTHON")
    with built(sys.argv[1]) as chosen, chosen.started(*sys.argv[2:]) as child:
        child.stdin.close()
        while piece := child.stdout.read1():
            os.write(1, piece)
    sys.exit(child.returncode)
