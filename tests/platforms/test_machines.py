"""The C tests, the demo and some of the Python tests, on each other platform."""

import json
import re
import signal
import socket
import threading
import tomllib
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

import modescrc as mc
from building import C_TESTS, CHECKS, CORE, EACH_CHECK, STRICT, WITHOUT_NEON, objects_in
from machines import MACHINES, built
from support import ROOT, SQUITTER, run

CHOSEN = tomllib.loads(Path(__file__).with_name("chosen.toml").read_text("utf-8"))
NATIVE = mc.kernels()[:-1]
PATIENCE = 120  # seconds before a test gives up; it measures nothing
NO_PLUGINS = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
KERNELS = {"aarch64": ("neon", "table"), "armv7": ("neon", "table")}


def on(*names):
    marks = {name: (pytest.mark.platforms, pytest.mark.xdist_group(name)) for name in names}
    cases = [pytest.param(name, marks=marks[name]) for name in names]
    return pytest.mark.parametrize("name", cases)


@pytest.fixture(scope="module")
def machines():
    """Gives a machine by its name, built on first use."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(built(name)))


@on("aarch64", "armv7", "windows")
def test_the_c_core(machines, name, tmp_path):
    machine, program = machines(name), tmp_path / "test.exe"
    checks = objects_in(tmp_path, machine.compiler, "-O1", *STRICT, sources=CHECKS).values()
    main = f"-I{CORE}", EACH_CHECK, C_TESTS / "test_core.c"
    run(machine.compiler, "-static", *main, *checks, machine.core, "-lm", "-o", program)
    kernels = " ".join(KERNELS.get(name, NATIVE))
    assert f"passed on {kernels}\n" in run(*machine.start(program), **machine.options())
    if name == "armv7":
        assert run(*machine.start(program, WITHOUT_NEON), "briefly") == "passed on table\n"


@on(*MACHINES)
def test_the_demo(machines, name):
    said = machines(name).python("-m", "modescrc", "demo", "--frames", "5000")
    assert f"on the {KERNELS.get(name, NATIVE)[0]} kernel" in said


@on(*MACHINES)
def test_the_python_tests(machines, name):
    best = KERNELS.get(name, NATIVE)[0]
    env = {"MODESCRC_TEST_KERNELS": best, "MODESCRC_EXAMPLES": "5", **NO_PLUGINS}
    options = "-q", "--tb=short", "--assert=plain", "-p", "no:cacheprovider"
    chosen = [f"tests/{path}" for path in CHOSEN[name]]
    said = machines(name).python("-m", "pytest", *options, *chosen, env=env)
    assert f"Kernels tested: {best}\n" in said
    print(name, re.findall(r"\d+ passed.*", said)[-1])


@on("windows")
def test_ctrl_c_ends_a_feed(machines, name):
    """wine has no console for Windows' own calls to signal, but turns SIGINT into Ctrl-C."""
    machine, line = machines(name), f"*{SQUITTER};\n".encode()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        feed = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with machine.started("-m", "modescrc", "check", feed, "--json", "-o", "-") as check:
            watchdog = threading.Timer(PATIENCE, check.kill)
            watchdog.start()
            try:
                with server.accept()[0] as connection:
                    connection.sendall(line)
                    assert check.stdout.readline() == line
                    check.send_signal(signal.SIGINT)
                    summary = check.communicate()[0].splitlines()[-1]
            finally:
                watchdog.cancel()
                check.kill()
    assert check.returncode == 0 and json.loads(summary)["frames"] == 1


@pytest.mark.parametrize("name", MACHINES)
def test_the_chosen_tests_exist(name):
    for path in CHOSEN[name]:
        file, _, test = path.partition("::")
        assert (ROOT / "tests" / file).exists()
        assert not test or f"def {test}" in (ROOT / "tests" / file).read_text("utf-8")
