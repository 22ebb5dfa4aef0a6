"""Times that are a guess, and times that wrap."""

import io
import json
import pickle

import numpy as np
import pytest
from reading import beast

import modescrc as mc
from modescrc.cli import main
from support import SQUITTER, altitude_reply

FRAMES = [SQUITTER, *[altitude_reply(0x4840D6)] * 5]
# A second apart as GPS stamps, and 89 s apart as a counter's.
SPARSE = b"".join(beast(frame, 7 + at << 30) for at, frame in enumerate(FRAMES))


def accepted(frames, time):
    return int(mc.Receiver().check(frames, time).accepted.sum())


def test_a_guess_expires_no_address_until_the_user_vouches_for_it(kernel):
    with pytest.warns(mc.CaptureWarning, match="if they are GPS"):
        (batch,) = mc.read(io.BytesIO(SPARSE))
    assert batch.time_is_guess and batch.time.tolist() == [(7 + i << 30) / 12e6 for i in range(6)]
    assert accepted(batch.frames, batch.time) == 6
    assert accepted(batch.frames[:4], batch.time[:4]) == 4
    assert accepted(batch.frames, pickle.loads(pickle.dumps(batch)).time) == 6
    assert accepted(batch.frames, np.asarray(batch.time)) == 1
    assert accepted(batch.frames, batch.time * 2) == 1
    assert batch.to_dict()["time"].tolist() == batch.time.tolist()


def test_a_stated_clock_is_no_guess():
    (batch,) = mc.read(io.BytesIO(SPARSE), clock=12e6)
    assert not batch.time_is_guess and accepted(batch.frames, batch.time) == 1


@pytest.mark.parametrize("files", [1, 2])
def test_the_span_runs_on_past_a_counters_wrap(tmp_path, capsys, files):
    stamps = [(second * 12_000_000 + 5) % 2**48 for second in range(-10, 10)]
    for name, some in enumerate(np.split(np.array(stamps), files)):
        (tmp_path / str(name)).write_bytes(b"".join(beast(SQUITTER, int(s)) for s in some))
    assert main(["check", str(tmp_path), "--json"]) == 0
    totals = json.loads(capsys.readouterr().out)
    assert totals["span"]["end"] - totals["span"]["start"] == pytest.approx(19)
    assert not any("order" in warning for warning in totals["warnings"])


def test_the_counters_of_merged_receivers_do_not_wrap(tmp_path, capsys):
    stamps = [tenths * 2**48 // 10 for tenths in (1, 4, 8)] * 20
    (tmp_path / "in").write_bytes(b"".join(beast(SQUITTER, stamp) for stamp in stamps))
    assert main(["check", str(tmp_path), "--json"]) == 0
    span = json.loads(capsys.readouterr().out)["span"]
    assert (span["start"], span["end"]) == (stamps[0] / 12e6, stamps[2] / 12e6)
