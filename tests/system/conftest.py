"""Builds that several files share. Their tests are in one xdist group, so each is made once."""

import pytest

from building import EMULATION, LooseCore, objects_in


@pytest.fixture(scope="session")
def emulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("emulated")
    return objects_in(folder, "clang", "-O1", "-fPIC", *EMULATION)


@pytest.fixture(scope="session")
def loose(tmp_path_factory):
    return LooseCore(tmp_path_factory.mktemp("loose"))
