"""Beast made from samples has readsb's scale of signal."""

import re

import numpy as np
import pytest

import modescrc as mc
from modescrc.cli import main
from support import run, sealed, squitter, tool


def levels(path, rate):
    """For each frame in the Beast that `check` makes: its hex, its time, and its signal in dBFS."""
    out = path.with_suffix(".beast")
    assert main(["check", str(path), "--format", "cu8", "--rate", str(rate), "-o", str(out)]) == 0
    for batch in mc.read(out, clock=12e6):
        yield from zip(
            mc.to_hex(batch.frames), batch.time, 20 * np.log10(batch.signal / 255), strict=True
        )


def air(path, rate):
    frames = [
        squitter(0x4840D6 + i // 2) if i % 2 == 0 else sealed(f"5D{0x4840D6 + i // 2:06X}")
        for i in range(40)
    ]
    times, snr = 0.001 + np.arange(40) * 0.00050013, np.linspace(16, 31, 40)
    samples = mc.simulate.modulate(frames, times, rate=rate, snr=snr, duration=0.2)
    samples.tofile(path)
    return np.abs((samples.reshape(-1, 2) - 127.5) @ [1, 1j]) / 127.5


@pytest.mark.parametrize("rate", [2e6, 2.4e6, 6e6])
def test_the_signal_from_samples_is_the_rms_over_the_frame(extension, tmp_path, rate):
    magnitude = air(tmp_path / "air.cu8", rate)
    found = [*levels(tmp_path / "air.cu8", rate)]
    for frame, time, level in found:
        during = magnitude[round(time * rate) : round((time + 4e-6 * len(frame)) * rate)]
        assert level == pytest.approx(10 * np.log10(np.mean(during**2)), abs=0.5)
    assert len(found) > 30


@pytest.mark.heavy
def test_the_signal_from_samples_is_dump1090s(extension, tmp_path):
    air(tmp_path / "air.cu8", 2.4e6)
    printed = run(tool("dump1090-mutability"), "--ifile", tmp_path / "air.cu8")
    theirs = dict(
        re.findall(r"\*(\w+);.*?RSSI: (\S+) dBFS", printed.upper().replace("DBFS", "dBFS"), re.S)
    )
    ours = {frame: level for frame, _, level in levels(tmp_path / "air.cu8", 2.4e6)}
    gaps = [ours[frame] - float(theirs[frame]) for frame in ours.keys() & theirs.keys()]
    assert len(gaps) > 30 and max(map(abs, gaps)) < 0.5
