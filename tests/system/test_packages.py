"""The package as users get it, away from the checkout."""

import re
import shutil
import sys
import tarfile
import tomllib
from itertools import chain

import pytest

import fetching
from building import environment, project_copy, with_generated_c
from support import ROOT, run, tool

pytestmark = pytest.mark.system
shares_dist = pytest.mark.xdist_group("packages")
QUICK = {"MODESCRC_CFLAGS": "-O0", "MODESCRC_REQUIRE_EXTENSION": "1", "MODESCRC_JOBS": "1"}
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
    """An sdist, and a wheel built from it. Cython itself is run by the install from git."""
    project = project_copy(tmp_path_factory.mktemp("dist") / "project")
    build = sys.executable, "-m", "build", "--no-isolation", "--outdir", project / "dist"
    run(*build, "--sdist", cwd=project)
    sdist = next(project.glob("dist/*.tar.gz"))
    source = with_generated_c(unpacked(sdist, project.with_name("sdist")))
    run(*build, "--wheel", cwd=source, env=QUICK)
    return sdist, next(project.glob("dist/*.whl"))


def unpacked(sdist, folder):
    shutil.unpack_archive(sdist, folder)
    (project,) = folder.iterdir()
    return project


@pytest.fixture(scope="module")
def oldest(dist, tmp_path_factory):
    """The wheel, beside the oldest version of each package that it admits. Dask needs newer."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = (names for extra, names in project["optional-dependencies"].items() if extra != "dask")
    floors = {need.split(";")[0] for need in chain(project["dependencies"], *extras)}
    others = *(need.replace(">=", "==") for need in floors), "pytest", "hypothesis", "polars"
    builders = "Cython", "setuptools"
    return environment(tmp_path_factory.mktemp("oldest"), dist[1], *others, *builders)[0]


@shares_dist
def test_the_wheel_at_the_floors(oldest):
    assert demo(oldest)[0] != "python"
    assert " passed" in run_tests(oldest, *CORE_TESTS, "data_frames", "tables", "archives")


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


@shares_dist
def test_the_sdist_holds_every_source_and_nothing_built(dist):
    with tarfile.open(dist[0]) as archive:
        names = set(archive.getnames())
    generated = {name.rsplit(".", 1)[0] + ".c" for name in names if name.endswith((".pyx", ".pxd"))}
    assert generated and not generated & names
    assert not [name for name in names if name.endswith(".so") or "/build/" in name]
    held = {name.partition("/")[2] for name in names}
    kinds = {".py", ".pyi", ".pyx", ".pxd", ".pxi", ".c", ".h"}
    sources = (path for path in ROOT.glob("src/modescrc/**/*") if path.suffix in kinds)
    assert {"CMakeLists.txt", *(path.relative_to(ROOT).as_posix() for path in sources)} <= held


@pytest.mark.xdist_group("library")  # a large group starts early, as this long test should
def test_from_git_on_the_newest_python_and_numpy(tmp_path):
    project = project_copy(tmp_path / "project")
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ("init",), ("add", "."), (*identity, "commit", "-m", "test"):
        run(tool("git"), *command, cwd=project)
    packages = f"git+{project.as_uri()}", "pytest", "hypothesis"
    newest = fetching.newest_python() / "root/bin/python"
    python, said = environment(tmp_path / "env", *packages, python=newest, env=QUICK)
    assert "zstandard" not in said.splitlines()[-1]  # the standard library has its own
    assert demo(python)[0] != "python"
    assert " passed" in run_tests(python, *CORE_TESTS, "archives")
    print(run(python, "-c", "import sys, numpy; print(sys.version, numpy.__version__)"))


@shares_dist
def test_with_no_compiler(dist, tmp_path):
    env = {"CC": "/nonexistent", "MODESCRC_REQUIRE_EXTENSION": "", "PIP_NO_CACHE_DIR": "1"}
    project = unpacked(dist[0], tmp_path / "sdist")
    python, said = environment(tmp_path / "env", project, env=env)
    assert "C extension was not built" in said
    kernel, said = demo(python)
    assert kernel == "python" and "C extension is missing" in said
    run(sys.executable, "setup.py", "build_ext", cwd=project, env=env | QUICK, status=1)


def test_one_variable_caps_the_jobs(tmp_path):
    """The stand-in for a compiler notes whether another is running, and makes nothing."""
    compiler, project = tmp_path / "cc", project_copy(tmp_path / "project")
    compiler.write_text(
        f'#!/bin/sh\ncd "{tmp_path}"\n'
        "mkdir busy && echo alone >>log || echo overlap >>log\nsleep 0.02\nrmdir busy\nexit 0\n"
    )
    compiler.chmod(0o755)

    def build(jobs):
        (tmp_path / "log").write_text("")
        env = QUICK | {"CC": str(compiler), "MODESCRC_JOBS": jobs}
        said = run(sys.executable, "setup.py", "build_ext", cwd=project, env=env, status=1)
        return set((tmp_path / "log").read_text().split()) or said

    assert build("1") == {"alone"}
    assert "overlap" in build("8")
    assert "MODESCRC_JOBS must be a whole number from 1 up, not '0'" in build("0")
