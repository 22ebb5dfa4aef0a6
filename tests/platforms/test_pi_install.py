"""What pip brings to a 32-bit Raspberry Pi, and to each other platform."""

import shutil
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from building import project_copy, with_generated_c
from support import ROOT, run

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


@pytest.mark.parametrize(
    ("machine", "python", "to_build", "to_run"),
    [
        ("armv6l", "3.11", "", ""),
        ("armv7l", "3.11", "", ""),
        ("armv8l", "3.13", "", ""),
        ("aarch64", "3.11", "numpy", "nanoarrow zstandard"),
        ("arm64", "3.13", "numpy", "nanoarrow zstandard"),
        ("AMD64", "3.12", "numpy", "nanoarrow zstandard"),
        ("x86_64", "3.14", "numpy", "nanoarrow"),
    ],
)
def test_nothing_is_required_where_it_has_no_wheel(machine, python, to_build, to_run):
    def needed(lines):
        there = {"platform_machine": machine, "python_version": python}
        needs = map(Requirement, lines)
        return {need.name for need in needs if not need.marker or need.marker.evaluate(there)}

    assert needed(PYPROJECT["build-system"]["requires"]) == {
        "setuptools",
        "Cython",
        *to_build.split(),
    }
    assert needed(PYPROJECT["project"]["dependencies"]) == {"numpy", "tqdm", *to_run.split()}


@pytest.mark.slow
def test_an_install_on_armv7_compiles_only_our_own_code(tmp_path):
    """pip itself runs emulated, in a virtual environment that sees Debian's numpy."""
    import pip

    from machines import Armv7

    machine, python = Armv7(tmp_path), tmp_path / "venv/bin/python"
    python.parent.mkdir(parents=True)
    shutil.copy(*machine.interpreter(), python)
    (tmp_path / "venv/pyvenv.cfg").write_text(
        f"home = {machine.root / 'usr/bin'}\ninclude-system-site-packages = true\n"
    )
    project = with_generated_c(project_copy(machine.project))
    env = {
        "MODESCRC_CFLAGS": " ".join(map(str, ["-O0", *machine.python_flags()])),
        "MODESCRC_JOBS": "1",
        "MODESCRC_REQUIRE_EXTENSION": "1",
    }
    install = Path(pip.__file__).with_name("__pip-runner__.py"), "install", "--no-compile"
    # With this, pip fails where it would have compiled another package.
    said = run(python, *install, "--only-binary=:all:", project, env=env)
    installed = said.partition("Successfully installed")[2].splitlines()[0].split()
    assert [name.partition("-")[0] for name in installed] == ["modescrc", "tqdm"]
    said = run(python, "-m", "modescrc", "demo", "--frames", "5000", cwd=tmp_path)
    assert "on the neon kernel" in said
