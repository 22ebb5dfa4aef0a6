"""Other platforms' Pythons, and other tools, fetched once into build/platforms.

Run this file to fetch them all. It needs no compiler and no modescrc, so .ci/run does that early.
"""

import compileall
import os
import re
import shutil
import subprocess
import sys
from functools import wraps
from pathlib import Path

CACHE = Path(__file__).resolve().parents[2] / "build/platforms"
FOR_TESTS = "pytest", "hypothesis", "tqdm"
NOT_IMPORTED = re.compile(r"/site/.*/tests/|/usr/lib/.*/(tests?|lib2to3|distutils|f2py)/")
FETCHERS = []


def _call(*command):
    if not shutil.which(command[0]):
        raise FileNotFoundError(f"{command[0]} is needed: see docs/reference/platforms.md")
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def fetched_once(fetch):
    """Makes a function that fills a folder into one that gives it, filled."""

    @wraps(fetch)
    def folder():
        import fcntl  # Windows, which has none, still collects the tests that import this file

        CACHE.mkdir(parents=True, exist_ok=True)
        home, recipe = CACHE / fetch.__name__, repr((fetch.__code__.co_consts, FOR_TESTS))
        with home.with_suffix(".recipe").open("a+") as stamp:
            fcntl.flock(stamp, fcntl.LOCK_EX)
            stamp.seek(0)
            if stamp.read() != recipe or not home.exists():
                stamp.truncate(0)
                shutil.rmtree(home, ignore_errors=True)
                home.mkdir()
                fetch(home)
                stamp.write(recipe)
        return home

    FETCHERS.append(folder)
    return folder


def _wheels(home, *packages, python="3.11", platforms=(), abi=None):
    """pip reads dependencies' markers for this machine, so a package may have to be named."""
    target = [f"--python-version={python}", *(f"--platform={name}" for name in platforms)]
    options = "--only-binary=:all:", "--no-compile", f"--target={home / 'site'}"
    abis = [f"--abi={abi}"] if abi else []
    _call(sys.executable, "-m", "pip", "install", *options, *target, *abis, *packages)


def _conda(home, *packages, platform=None):
    options = "--yes", "--override-channels", "--channel=conda-forge", f"--prefix={home / 'root'}"
    _call("micromamba", "create", *options, *[f"--platform={platform}"] * bool(platform), *packages)


def _debian(home, architecture, *packages):
    """Unpacks packages and all that they need. apt gets a state of its own, so needs no root."""
    state = home / "apt"
    for part in "lists", "archives":
        (state / part / "partial").mkdir(parents=True)
    (state / "status").touch()
    settings = {
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "Acquire::Retries": 3,
        "Dir::Cache": state,
        "Dir::State::Lists": state / "lists",
        "Dir::State::status": state / "status",
        "Debug::NoLocking": 1,
    }
    apt = "apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())
    _call(*apt, "update")
    _call(*apt, "install", "--download-only", "--no-install-recommends", *packages)
    for package in state.glob("archives/*.deb"):
        _call("dpkg-deb", "--extract", package, home / "root")
    shutil.rmtree(state)
    # This Python writes bytecode ten times as fast as an emulated one of its version.
    for library in (home / "root/usr/lib").glob("python3*"):
        compileall.compile_dir(library, quiet=2, rx=NOT_IMPORTED)


def _manylinux(machine):
    return [f"manylinux_2_{minor}_{machine}" for minor in range(17, 37)] + [
        f"manylinux2014_{machine}"
    ]


@fetched_once
def aarch64(home):
    _debian(home, "arm64", "python3", "libpython3-dev", "libstdc++6")
    _wheels(home, "numpy", "nanoarrow", "zstandard", *FOR_TESTS, platforms=_manylinux("aarch64"))
    compileall.compile_dir(home / "site", quiet=2, rx=NOT_IMPORTED)


@fetched_once
def armv7(home):
    """As on a 32-bit Raspberry Pi: the system's numpy, and neither nanoarrow nor zstandard."""
    _debian(home, "armhf", "python3-numpy", "libpython3-dev", "python3-venv", "libstdc++6")
    _wheels(home, *FOR_TESTS, platforms=_manylinux("armv7l"))
    compileall.compile_dir(home / "site", quiet=2, rx=NOT_IMPORTED)


@fetched_once
def windows(home):
    _conda(home, "python=3.11", platform="win-64")  # 3.12 crashes wine 8
    _wheels(
        home, "numpy", "nanoarrow", "zstandard", "colorama", *FOR_TESTS, platforms=["win_amd64"]
    )


@fetched_once
def free_threaded(home):
    _conda(home, "python-freethreading=3.14")
    platforms = _manylinux(os.uname().machine)
    _wheels(
        home, "numpy", "nanoarrow", *FOR_TESTS, python="3.14", platforms=platforms, abi="cp314t"
    )


@fetched_once
def newest_python(home):
    _conda(home, "python=3.14", "python-gil")


@fetched_once
def zig(home):
    """Its clang comes with the headers of macOS."""
    _call(
        sys.executable,
        "-m",
        "pip",
        "install",
        f"--target={home}",
        "--no-compile",
        "ziglang==0.17.*",
    )


@fetched_once
def actionlint(home):
    _conda(home, "actionlint")


if __name__ == "__main__":
    for fetcher in FETCHERS:
        fetcher()
