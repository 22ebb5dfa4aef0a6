"""What every result can do."""

import pickle
import sys

import numpy as np
import pytest

import modescrc as mc
from modescrc.capture.batches import CaptureBatch
from support import SQUITTER, plain

CALLS = {
    "correct": mc.correct,
    "capability": mc.capability,
    "decode_interrogation": mc.decode_interrogation,
    "verify": lambda frames: mc.verify(frames, 5, 0x40),
    "check": lambda frames: mc.Receiver().check(frames),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_batch_has_a_length_and_is_true_even_when_empty(kernel, name):
    for count in 0, 1, 3:
        result = CALLS[name]([SQUITTER] * count)
        copy = pickle.loads(pickle.dumps(result))
        assert (len(result), len(copy), bool(result)) == (count, count, True)
        assert plain(copy) == plain(result)


@pytest.mark.parametrize("name", CALLS)
def test_the_result_of_one_frame_has_no_length(kernel, name):
    for frame in SQUITTER, bytes.fromhex(SQUITTER):
        assert CALLS[name](frame)
        with pytest.raises(TypeError, match="of one frame has no len"):
            len(CALLS[name](frame))


def test_simulations_have_a_length():
    for count in 0, 7:
        for result in mc.simulate.traffic(count), mc.simulate.station_log(count, [5]):
            assert (len(result), bool(result)) == (count, True)


def test_frames_that_were_searched_for_are_false_when_there_are_none():
    assert not mc.find_frames(np.zeros(500, np.uint8))
    for count in 0, 2:
        batch = CaptureBatch(mc.pack([SQUITTER] * count), np.zeros(count), np.zeros(count, "u1"))
        assert (len(batch), bool(batch)) == (count, count > 0)


def test_a_stored_result_names_a_place_that_lasts():
    assert b"cmodescrc.results\n_restored\n" in pickle.dumps(mc.correct(SQUITTER), 0)


def test_a_library_that_fails_to_load_is_not_called_missing(monkeypatch, tmp_path):
    (tmp_path / "polars.py").write_text("raise ImportError('no memory')", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "polars", raising=False)
    with pytest.raises(ImportError, match=r"needs polars, which is installed but .*: no memory"):
        mc.correct([SQUITTER]).to_polars()
