"""The package as users get it, away from the checkout."""

import os
import re
import shutil
import sys
import tarfile
import time
from pathlib import Path

import pytest

from building import environment, generated_c, project_copy
from support import ROOT, missing, run, tool

pytestmark = pytest.mark.system
shares_dist = pytest.mark.xdist_group("packages")
QUICK = {"MODESCRC_CFLAGS": "-O0", "MODESCRC_REQUIRE_EXTENSION": "1"}
CORE_TESTS = "vectors", "frames", "interrogation", "verify", "correct", "receiver", "read"


@pytest.fixture(scope="module", autouse=True)
def checkout_hidden():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


def demo(python):
    said = run(python.with_name("modescrc"), "demo", cwd=python.parent)
    return re.search(r"on the (\w+) kernel", said)[1], said


def run_tests(python, *names):
    paths = (next(ROOT.glob(f"tests/*/test_{name}.py")) for name in names)
    options = "-qx", "-p", "no:cacheprovider", "-k", "not python"
    return run(
        python, "-m", "pytest", *options, *paths, cwd=python.parent, env={"MODESCRC_EXAMPLES": "10"}
    )


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """An sdist, and a wheel built from it."""
    project = project_copy(tmp_path_factory.mktemp("dist") / "project")
    run(sys.executable, "-m", "build", cwd=project, env=QUICK)
    return next(project.glob("dist/*.tar.gz")), next(project.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def oldest(dist, tmp_path_factory):
    """The wheel, beside the oldest numpy and nanoarrow that it admits."""
    others = "numpy==1.23.2", "nanoarrow==0.7.0", "pytest", "hypothesis"
    return environment(tmp_path_factory.mktemp("oldest"), dist[1], *others, "Cython", "setuptools")[
        0
    ]


@shares_dist
def test_the_wheel_with_the_oldest_numpy(oldest):
    assert demo(oldest)[0] != "python"
    assert " passed" in run_tests(oldest, *CORE_TESTS)


@shares_dist
def test_pymodes_2(dist, tmp_path):
    python, _ = environment(tmp_path / "env", dist[1], "pyModeS==2.22.*", "pytest", "hypothesis")
    run(python, "-c", "import pyModeS.c_common")
    assert " passed" in run_tests(python, "pymodes")


@shares_dist
def test_the_c_and_cython_examples(oldest, tmp_path):
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    ask = "import modescrc as m; print('-I' + m.get_include(), *m.get_sources())"
    include, *sources = run(oldest, "-c", ask, cwd=tmp_path).split()
    assert "site-packages" in include
    run(tool("gcc"), "-c", *sources, cwd=tmp_path)
    for compiler, language in ("gcc", "c"), ("g++", "c++"):
        program = "-x", language, examples / "c/checksum.c", "-x", "none", *tmp_path.glob("*.o")
        run(tool(compiler), include, "-Wall", "-Werror", *program, cwd=tmp_path)
        assert run(tmp_path / "a.out").startswith("000000 000000\n000016 000016\n5E401A 5E401A\n")

    run(oldest.with_name("modescrc"), "c-source", tmp_path / "two")
    run("gcc", "-fsyntax-only", tmp_path / "two/modescrc.c")

    run(
        oldest, "setup.py", "build_ext", "--inplace", cwd=examples / "cython", env={"CFLAGS": "-O0"}
    )
    use = "import modescrc as m, squitters; t = m.simulate.traffic(99, mix={17: 1}).frames\n"
    use += "t[5, 5] ^= 1; print(squitters.count_sound(t))"
    assert run(oldest, "-c", use, cwd=examples / "cython") == "98\n"


def newest_python():
    """Among those on the path and those of pyenv."""
    found = [shutil.which(f"python3.{minor}") for minor in range(12, 20)]
    found += Path.home().glob(".pyenv/versions/3.*/bin/python")
    ask = "import sys; print('version', sys.version_info[1])"
    minors = {path: run(path, "-c", ask, status=None).split() for path in filter(None, found)}
    usable = {path: int(said[1]) for path, said in minors.items() if said[0] == "version"}
    return max(usable, key=usable.get) if usable else missing("a second Python")


@shares_dist
def test_the_sdist_holds_nothing_built(dist):
    with tarfile.open(dist[0]) as archive:
        names = set(archive.getnames())
    generated = {name.rsplit(".", 1)[0] + ".c" for name in names if name.endswith((".pyx", ".pxd"))}
    assert generated and not generated & names
    assert not [name for name in names if name.endswith(".so") or "/build/" in name]
    assert [name for name in names if name.endswith("/CMakeLists.txt")]


def test_from_git_on_the_newest_python_and_numpy(tmp_path):
    project = project_copy(tmp_path / "project")
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ("init",), ("add", "."), (*identity, "commit", "-m", "test"):
        run(tool("git"), *command, cwd=project)
    packages = f"git+{project.as_uri()}", "pytest", "hypothesis"
    python, _ = environment(tmp_path / "env", *packages, python=newest_python(), env=QUICK)
    assert demo(python)[0] != "python"
    assert " passed" in run_tests(python, *CORE_TESTS)
    print(run(python, "-c", "import sys, numpy; print(sys.version, numpy.__version__)"))


@shares_dist
def test_with_no_compiler(dist, tmp_path):
    env = {"CC": "/nonexistent", "MODESCRC_REQUIRE_EXTENSION": "", "PIP_NO_CACHE_DIR": "1"}
    shutil.unpack_archive(dist[0], tmp_path / "sdist")
    (project,) = (tmp_path / "sdist").iterdir()
    # Nothing compiles Cython's output here, so it is given some that looks up to date.
    for path in shutil.copytree(generated_c(), project / "build/cython").rglob("*.c"):
        os.utime(path, (time.time() + 3600,) * 2)
    python, said = environment(tmp_path / "env", project, env=env)
    assert "C extension was not built" in said
    kernel, said = demo(python)
    assert kernel == "python" and "C extension is missing" in said
    run(sys.executable, "setup.py", "build_ext", cwd=project, env=env | QUICK, status=1)
