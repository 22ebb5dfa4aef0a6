"""What a receiver takes each kind of time to be."""

import time as system
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

import modescrc as mc
from modescrc.frames.guessed_times import GuessedTimes
from support import SQUITTER, altitude_reply


class Moment(datetime):
    pass


@pytest.fixture
def far_from_greenwich(monkeypatch):
    if hasattr(system, "tzset"):  # elsewhere, the machine's own zone has to do
        monkeypatch.setenv("TZ", "NZST-12")
        system.tzset()
    yield
    monkeypatch.undo()
    getattr(system, "tzset", lambda: None)()


def test_a_time_with_no_zone_is_utc(far_from_greenwich):
    naive = datetime(2024, 4, 26, 7, 0, 1, 250_000)
    zoned = naive.replace(tzinfo=UTC).astimezone(timezone(timedelta(hours=2)))
    for moment in naive, zoned, Moment.fromisoformat(str(naive)), np.datetime64(naive):
        for time in moment, [moment], np.array([moment], object), np.array([moment]):
            receiver = mc.Receiver()
            receiver.check([SQUITTER], time)
            assert receiver.__getstate__()["memory"]["timelines"][0][0] == 1_714_114_801.25


@pytest.mark.parametrize("strict", [False, True])
def test_guessed_times_count_as_none(kernel, strict):
    frames, times = [SQUITTER, *[altitude_reply(0x4840D6)] * 2], np.array([0.0, 50, 100])
    guessing, untimed = mc.Receiver(strict=strict), mc.Receiver(strict=strict)
    assert guessing.check(frames, times.view(GuessedTimes)).accepted.all()
    untimed.check(frames)
    assert guessing.__getstate__() == untimed.__getstate__()
    assert not mc.Receiver(strict=strict).check(frames, times).accepted.all()
    with pytest.raises(ValueError, match="time has 3 values for 2 rows"):
        guessing.check(frames[:2], times.view(GuessedTimes))
