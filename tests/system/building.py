"""Building the C tests and the package, outside the checkout."""

import os
import shutil
import sys

from support import ROOT, run, tool

CORE, C_TESTS = ROOT / "src/modescrc/core", ROOT / "tests/core"
CORE_SOURCES = sorted(CORE.rglob("*.c"))
CHECKS = sorted(C_TESTS.glob("check*.c"))
NAMES = [path.stem.removeprefix("check_") for path in CHECKS if path.stem != "check"]
EACH_CHECK = "-DEACH_CHECK=" + " ".join(f"ONE({name})" for name in NAMES)
STRICT = "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"
SANITIZERS = "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DMODESCRC_NO_UNROLL"
EMULATION = "-DMODESCRC_EMULATE", f"-I{C_TESTS / 'emulation'}", "-DMODESCRC_NO_UNROLL", "-w"


def objects_in(folder, compiler, *flags, sources=(*CORE_SOURCES, *CHECKS)):
    """Compiles once, for every program that links the result. Gives each source's object."""
    made = {source: folder / f"{source.parent.name}-{source.stem}.o" for source in sources}
    for source, output in made.items():
        run(tool(compiler), "-c", f"-I{CORE}", *flags, source, "-o", output)
    return made


def project_copy(folder, with_generated_c=False):
    """Cython takes longer than the compiler. Given its output, it redoes only what is stale."""
    built = shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, folder, ignore=built)
    if with_generated_c and (ROOT / "build/cython").exists():
        shutil.copytree(ROOT / "build/cython", folder / "build/cython")
    return folder


def build_in_place(project, *flags, env=None):
    env = {"MODESCRC_CFLAGS": " ".join(flags), "MODESCRC_REQUIRE_EXTENSION": "1", **(env or {})}
    run(sys.executable, "setup.py", "-q", "build_ext", "--inplace", cwd=project, env=env)


def suite(project, *arguments, env=None, status=0):
    """Runs a copy's tests on its own build."""
    env = {"PYTHONPATH": str(project / "src"), "MODESCRC_EXAMPLES": "20", **(env or {})}
    where = run(sys.executable, "-c", "import modescrc; print(modescrc.__file__)", env=env)
    assert where.startswith(str(project))
    chosen = "-m", "not (heavy or slow or system)", "-p", "no:cacheprovider", "-qx", "--capture=sys"
    return run(
        sys.executable, "-m", "pytest", *chosen, *arguments, cwd=project, env=env, status=status
    )


def environment(folder, *packages, python=sys.executable, env=None):
    """A fresh virtual environment's Python, and what pip said."""
    run(python, "-m", "venv", "--without-pip", folder)
    made = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    pip = sys.executable, "-m", "pip", "--python", made, "install", "-v", "--no-compile"
    return made, run(*pip, *packages, env=env)
