"""Expected values by schoolbook arithmetic on strings of bits, and small helpers."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import modescrc as mc

ROOT = Path(__file__).resolve().parent.parent
GENERATOR = "1111111111111010000001001"

SQUITTER = "8D4840D6202CC371C32CE0576098"  # from 4840D6
ALL_CALL = "5D484FDEA248F5"  # from 484FDE, with code 22
COMM_B = "A00015B7C26E1370AA00005DD34A"  # from 4D010D


def remainder(hex_digits):
    bits = [int(bit) for bit in f"{int(hex_digits, 16):0{4 * len(hex_digits)}b}"]
    for start in range(len(bits) - 24):
        if bits[start]:
            for offset, bit in enumerate(GENERATOR):
                bits[start + offset] ^= int(bit)
    return int("".join(map(str, bits[-24:])), 2)


def sealed(data, overlay=0):
    """Hex data with its last 24 bits."""
    return f"{data}{remainder(data + '000000') ^ overlay:06X}"


def uplink_overlay(address):
    product = 0
    for power, bit in enumerate(reversed(GENERATOR)):
        product ^= address * int(bit) << power
    return product >> 24


def squitter(address, first="8D"):
    return sealed(f"{first}{address:06X}58C382D690C8AC")


def altitude_reply(address):
    return sealed("20001838", address)


def flipped(frame, *bits):
    """Bits count from 1."""
    error = sum(1 << 4 * len(frame) - bit for bit in bits)
    return f"{int(frame, 16) ^ error:0{len(frame)}X}"


def rows_of(frames):
    raw = bytearray().join(bytes.fromhex(frame).ljust(14, b"\0") for frame in frames)
    return np.array(raw, np.uint8).reshape(-1, 14)


def random_rows(count, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (count, 14), np.uint8)


def plain(value):
    if hasattr(value, "_fields") and not isinstance(value, tuple):
        return {name: plain(getattr(value, name)) for name in value._fields}
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.tolist()
    return value


def assert_matches_twin(call):
    """The same result, or the same error, on the kernel in use and on the twin."""

    def outcome():
        try:
            return plain(call())
        except mc.FrameError as error:
            return str(error)

    found = outcome()
    with mc.use_kernel("python"):
        assert found == outcome()


def missing(what):
    """.ci/run installs every tool, so there a missing one is a failure."""
    (pytest.fail if os.environ.get("MODESCRC_REQUIRE_TOOLS") else pytest.skip)(f"needs {what}")


def tool(name):
    return shutil.which(name) or missing(name)


def run(*command, env=None, status=0, **options):
    """The command's standard output and error, once it has ended with `status`."""
    done = subprocess.run(
        [*map(str, command)],
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        errors="replace",
        timeout=800,
        **options,
    )
    assert status is None or done.returncode == status, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout + done.stderr


MODESCRC = (sys.executable, "-m", "modescrc")
