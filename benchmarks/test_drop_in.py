"""What `install()` gains in whichever pyModeS is installed, and what filtering first does."""

from importlib import import_module
from importlib.metadata import version

import pyModeS
import pytest

import modescrc as mc
from harness import OURS, Prepared
from modescrc.compat import pymodes as compat
from workloads import mixed

NAME = "pyModeS " + version("pyModeS").rpartition(".")[0]
IS_2 = NAME.startswith("pyModeS 2.")


def decode(text):
    if IS_2:
        return pyModeS.crc(text), pyModeS.icao(text), pyModeS.bds.infer(text)
    try:
        return pyModeS.decode(text)
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("work", ["`crc`", "a whole decode"])
def test_install(race, work):
    texts = mc.to_hex(mixed(1000).frames).tolist()
    module = import_module("pyModeS" if IS_2 else "pyModeS.util")

    def call(_):
        return [*map(module.crc if work == "`crc`" else decode, texts)]

    calls = {NAME: Prepared(compat.uninstall, call), OURS: Prepared(compat.install, call)}
    expected = calls[NAME]()
    try:
        row = f"{NAME}: {work}, after `install()`"
        race("drop-in", row, calls, len(texts), expected=lambda found: found == expected)
    finally:
        compat.uninstall()


@pytest.mark.parametrize("noise", [0.5, 0.9])
def test_filtering_first(race, noise):
    heard = mixed(5000, noise=noise, aircraft=20)
    texts, real = mc.to_hex(heard.frames).tolist(), (~heard.noise).sum()

    def filtered():
        result = mc.Receiver().check(texts)
        return [*map(decode, mc.to_hex(result.frames[result.accepted]).tolist())]

    calls = {NAME: lambda: [*map(decode, texts)], OURS: filtered}
    row = f"{NAME}: decoding what a `Receiver` accepts of {noise:.0%} noise"
    race("drop-in", row, calls, len(texts), expected=lambda kept: 0.8 * real < len(kept) <= real)
