"""Building the C tests and the package, outside the checkout."""

import os
import shutil
import sys
import sysconfig
import time
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, missing, run, tool

CORE, C_TESTS = ROOT / "src/modescrc/core", ROOT / "tests/core"
CORE_SOURCES = sorted(CORE.rglob("*.c"))
BASELINE = CORE.parent / "_backend/native/baseline.c"
CHECKS = sorted(C_TESTS.glob("check*.c"))
NAMES = [path.stem.removeprefix("check_") for path in CHECKS if path.stem != "check"]
EACH_CHECK = "-DEACH_CHECK=" + " ".join(f"ONE({name})" for name in NAMES)
STRICT = "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"
SANITIZERS = "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DMODESCRC_NO_UNROLL"
EMULATION = "-DMODESCRC_EMULATE", f"-I{C_TESTS / 'emulation'}", "-DMODESCRC_NO_UNROLL", "-w"
CCACHE = ["ccache"] if shutil.which("ccache") else []
WITHOUT_NEON = "cortex-a9,neon=off"  # a processor for qemu-arm
_QUICK_TESTS = {
    "MODESCRC_EXAMPLES": "20",
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
}
shares_builds = pytest.mark.xdist_group("shared builds")  # those of conftest.py


def objects_in(folder, compiler, *flags, sources=(*CORE_SOURCES, *CHECKS)):
    """Compiles once, for every program that links the result. Gives each source's object."""
    made = {source: folder / f"{source.parent.name}-{source.stem}.o" for source in sources}
    for source, output in made.items():
        run(*CCACHE, tool(compiler), "-c", f"-I{CORE}", *flags, source, "-o", output)
    return made


def project_copy(folder, with_extensions=False):
    built = ".*", "build", "dist", "*.egg-info", *["*.so", "__pycache__"] * (not with_extensions)
    return shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*built))


def generated_c():
    """Where the checkout's own build left Cython's output, which is dearer than its compiling."""
    return ROOT / "build/cython" if (ROOT / "build/cython").exists() else missing("a build")


def with_generated_c(project):
    """Spares a copy of the project its run of Cython, by giving it output that looks up to date."""
    for path in shutil.copytree(generated_c(), project / "build/cython").rglob("*.c"):
        os.utime(path, (time.time() + 3600,) * 2)
    return project


class LooseCore:
    """A copy of the built project in which the core is a shared library. So another core takes
    one link, and not a build of every module."""

    def __init__(self, folder, *flags):
        self.project = project_copy(folder / "project", with_extensions=True)
        self.core, self._library = self.project / CORE.relative_to(ROOT), folder / "core.so"
        self._folder, self._flags = folder, ("-O0", "-fPIC", *flags)
        self._is_seen_in_use = False
        self._objects = objects_in(
            folder, "gcc", "-MMD", *self._flags, sources=sorted(self.core.rglob("*.c"))
        )
        self.link(*self._objects.values())
        includes = (f"-I{path}" for path in (CORE, np.get_include(), sysconfig.get_path("include")))
        options = "-shared", "-w", *includes, *self._flags
        for wrapper in self.project.glob("src/**/*.pyx"):
            source = generated_c() / wrapper.relative_to(self.project).with_suffix(".c")
            module = wrapper.with_suffix(sysconfig.get_config_var("EXT_SUFFIX"))
            run("gcc", *options, source, self._library, "-o", module)

    def link(self, *objects):
        run("gcc", "-shared", *self._flags, f"-I{CORE}", *objects, BASELINE, "-o", self._library)

    def plant(self, *faults):
        """Links the core with these faults, and no others."""
        faulty = {self.core / fault["file"] for fault in faults}
        originals = {path: path.read_text() for path in faulty}
        touched = [source for source in self._objects if faulty & self._inputs_of(source)]
        try:
            for fault in faults:
                path = self.core / fault["file"]
                path.write_text(with_fault(path.read_text(), fault["sound"], fault["faulty"]))
            (folder := self._folder / "faulty").mkdir(exist_ok=True)
            changed = objects_in(folder, "gcc", *self._flags, sources=touched)
        finally:
            for path, text in originals.items():
                path.write_text(text)
        self.link(*(self._objects | changed).values())

    def _inputs_of(self, source):
        rule = self._objects[source].with_suffix(".d").read_text()
        return {Path(name).resolve() for name in rule.split()}

    def python(self, *arguments, env=None, status=0):
        env = {"PYTHONPATH": str(self.project / "src"), **_QUICK_TESTS, **(env or {})}
        return run(sys.executable, *arguments, cwd=self.project, env=env, status=status)

    def suite(self, *arguments, env=None, status=0):
        """Runs the copy's tests on its own build."""
        if not self._is_seen_in_use:
            maps = "import modescrc; modescrc.kernel(); print(open('/proc/self/maps').read())"
            assert str(self._library) in self.python("-c", maps, env=env)
            self._is_seen_in_use = True
        chosen = (
            "-m",
            "not (heavy or slow or system)",
            "--ignore=tests/system",
            "--ignore=tests/platforms",
        )
        options = "-p", "no:cacheprovider", "-qx", "--capture=sys", "--tb=short"
        return self.python("-m", "pytest", *chosen, *options, *arguments, env=env, status=status)


def with_fault(text, sound, faulty):
    assert text.count(sound) == 1
    return text.replace(sound, faulty)


def environment(folder, *packages, python=sys.executable, env=None):
    """A fresh virtual environment's Python, and what pip said."""
    run(python, "-m", "venv", "--without-pip", folder)
    made = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    pip = sys.executable, "-m", "pip", "--python", made, "install", "-v", "--no-compile"
    return made, run(*pip, *packages, env=env)
