import compileall
import os
from pathlib import Path

import numpy as np
import pytest

import modescrc as mc
from harness import Race
from modescrc.cli.timing import processor


@pytest.fixture
def race(benchmark):
    return Race(benchmark)


@pytest.fixture(scope="session", autouse=True)
def compiled_as_an_install_is():
    compileall.compile_dir(Path(mc.__file__).parent, quiet=1)


def pytest_benchmark_update_machine_info(machine_info):
    machine_info["modescrc"] = {
        "processor": processor(),
        "cores": os.cpu_count(),
        "kernel": mc.kernel(),
        "compiler": machine_info["python_compiler"],
        "python": machine_info["python_version"],
        "numpy": np.__version__,
    }
