"""What a user's type checker sees."""

import sys
from pathlib import Path

import pytest

import modescrc as mc
from support import run

PROGRAM = """
from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import modescrc as mc

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint32]


def use(text: str, raw: bytes, texts: list[str], rows: Bytes) -> None:
    assert_type(mc.syndrome(text), int)
    assert_type(mc.decode_dp(raw, 0x40), int)
    assert_type(mc.syndrome(texts, errors="mark"), Words)
    assert_type(mc.decode_ap(rows), Words)
    assert_type(mc.encode_ap(text, 5), str)
    assert_type(mc.encode_dp(raw, 5, "4,0"), bytes)
    assert_type(mc.encode_pi(rows), Bytes)
    assert_type(mc.pack(text), Bytes)
    assert_type(mc.to_hex(raw), str)
    assert_type(mc.to_hex(rows), NDArray[np.str_])
    assert_type(mc.verify(text, 5, 0x40).verdict, mc.Verdict)
    assert_type(mc.verify(texts, 5, 0x40).verdict, Bytes)
    assert_type(mc.correct(raw).frames, bytes)
    assert_type(mc.correct(text, log_odds=[1.5] * 112, min_odds=10).frames, str)
    assert_type(mc.correct(rows).corrected, NDArray[np.int8])
    assert_type(mc.Receiver().check(text, 1.5).status, mc.Status)
    assert_type(mc.Receiver().check(text).accepted, bool)
    assert_type(mc.Receiver(strict=True).check(rows).address, Words)
    assert_type(mc.Receiver().check(rows).icao, NDArray[np.bool_])
    assert_type(mc.decode_interrogation(text).bds, int)
    assert_type(mc.decode_interrogation(rows).address, Words)
    assert_type(mc.encode_interrogation(5, 0x40), bytes)
    assert_type(mc.overlay_capable(text), bool)
    assert_type(mc.capability(rows).occ, NDArray[np.bool_])
    assert_type(mc.sliding_syndrome(rows, 56), Words)
    assert_type(mc.find_frames(rows).status, Bytes)
    # Under --strict, an ignore that is not needed is an error.
    mc.syndrome(5)  # type: ignore[call-overload]
    mc.syndrome(text, errors="skip")  # type: ignore[call-overload]
    mc.syndrom(text)  # type: ignore[attr-defined]
"""


@pytest.mark.heavy
def test_one_frame_gives_values_and_a_batch_gives_arrays(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    command = sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "program.py"
    source = {"MYPYPATH": str(Path(mc.__file__).parent.parent)}
    is_installed = "site-packages" in source["MYPYPATH"]
    assert "Success" in run(*command, cwd=tmp_path, env={} if is_installed else source)
