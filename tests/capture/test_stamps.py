"""GPS stamps and counters, in Beast and AVR."""

import io
import os
import time

import numpy as np
import pytest
from reading import FRAMES, beast, gather, load, record

import modescrc as mc
from modescrc.capture.hints import Hints
from modescrc.capture.reader import Reader

GPS_STATUS, COUNTER_STATUS = (
    record(0x34, bytes(7) + flag + bytes(13)) for flag in (b"\x10", b"\0")
)


def gps(seconds):
    return [int(s) << 30 | int(s % 1 * 1e9) for s in seconds]


def as_beast(stamps):
    return b"".join(beast(FRAMES[i % 40], stamp) for i, stamp in enumerate(stamps))


def as_avr(stamps):
    return "".join(f"@{stamp:012X}{FRAMES[i % 40]};\n" for i, stamp in enumerate(stamps)).encode()


def moments(count, rate, start, seed=0):
    return start + np.cumsum(np.random.default_rng(seed).exponential(1 / rate, count))


@pytest.mark.parametrize("write", [as_beast, as_avr])
@pytest.mark.parametrize(("count", "rate"), [(100, 0.1), (150, 2), (200, 8), (3000, 1000)])
def test_gps_stamps_give_themselves_away(kernel, write, count, rate):
    seconds = moments(count, rate, 43200)
    _, times, capture = load(write(gps(seconds)))
    assert times == pytest.approx(seconds, abs=1e-8, rel=0) and capture.reading.clock == "gps"


def test_the_verdict_reaches_back_over_many_buffers(compiled):
    seconds = 100.01 + np.arange(150_000) / 60_000
    batches = list(mc.read(io.BytesIO(as_beast(gps(seconds)))))
    np.testing.assert_allclose(np.concatenate([b.time for b in batches]), seconds, rtol=1e-10)
    assert len(batches) > 2
    assert np.concatenate([batch._counter for batch in batches]).tolist() == gps(seconds)


def test_counters_are_not_taken_for_gps():
    """Single and merged receivers, busy and quiet, with gaps, all in the range of GPS stamps."""
    random = np.random.default_rng(1)
    for seed in range(200):
        count, rate = random.integers(5, 400), 10 ** random.uniform(-2.5, 2)
        starts = random.uniform(0, 7e6, random.integers(1, 6))
        ticks = (moments(count, rate, 0, seed) + random.choice(starts, count)) * 12e6
        ticks = ticks.astype(np.int64).tolist()
        assert load(as_beast(ticks), warn=False)[1] == [tick / 12e6 for tick in ticks], seed


def test_a_status_record_settles_the_frames_before_it(kernel):
    seconds = [80000, 80000.25, 80001.5]
    stamps, ticks = as_beast(gps(seconds)), [stamp / 12e6 for stamp in gps(seconds)]
    assert load(stamps + GPS_STATUS + stamps + COUNTER_STATUS + stamps)[1] == seconds * 2 + ticks
    assert load(stamps + COUNTER_STATUS + stamps + GPS_STATUS + stamps)[1] == ticks * 2 + seconds
    assert load(as_beast([2**30 - 1]) + GPS_STATUS + stamps)[1] == [(2**30 - 1) / 12e6, *seconds]
    assert load(stamps)[1] == ticks


def test_a_given_clock_outranks_status_records(kernel):
    stamps = as_beast(gps([7.5] * 9))
    assert load(COUNTER_STATUS + stamps, clock="GPS")[1] == [7.5] * 9
    assert load(GPS_STATUS + as_beast([96_000_000] * 9), clock=48e6)[1] == [2] * 9


@pytest.mark.parametrize("write", [as_beast, as_avr])
def test_a_stamp_that_is_no_gps_time_is_a_bad_time(kernel, write):
    stamps = gps(moments(400, 8, 100))
    stamps[200], stamps[300] = 2**30 - 1, 0xFF004D4C4154
    for clock in None, "gps":
        _, times, capture = load(write(stamps), clock=clock, warn=False)
        assert [at for at, t in enumerate(times) if t is None] == [200, 300]
        assert capture.bad_times.total == 1 and times[-1] < 200


def test_too_few_stamps_to_be_sure_are_pointed_out():
    with pytest.warns(mc.CaptureWarning, match="if they are GPS, give --clock gps"):
        assert load(as_beast(gps(moments(60, 0.1, 100))))[2].reading.clock == "counter"


@pytest.mark.parametrize(
    "seconds", [[7, 7.25, 7.5, 8.75], [start + i / 1e3 for start in (7.5, 8.5) for i in range(30)]]
)
def test_stamps_that_are_sparse_or_in_bursts_are_pointed_out(seconds):
    with pytest.warns(mc.CaptureWarning, match="if they are GPS"):
        load(as_beast(gps(seconds)))


def test_a_short_file_in_a_folder_is_read_as_the_one_before(tmp_path):
    seconds, ticks = moments(305, 8, 43200), [2**30 - 1, 2**31]
    for name, stamps in enumerate([gps(seconds[:300]), gps(seconds[300:]), ticks]):
        (tmp_path / str(name)).write_bytes(as_beast(stamps))
    with pytest.warns(mc.CaptureWarning) as said:
        times = gather(mc.read(tmp_path))[1]
    assert times == pytest.approx([*seconds, *(tick / 12e6 for tick in ticks)], abs=1e-8, rel=0)
    assert "1: its stamps are too few to tell" in str(said[0].message)


@pytest.fixture
def pipe():
    ends = os.pipe()
    with open(ends[0], "rb") as source, open(ends[1], "wb", 0) as sink:
        yield source, sink


def test_a_live_source_is_not_held_up_for_long(pipe):
    source, sink = pipe
    capture, seconds = mc.read(source), moments(170, 2, (time.time() + 9000) % 80000)
    sink.write(as_beast(gps(seconds[:3])))
    assert len(next(capture)) == 3 and capture.reading.clock == "counter"
    sink.write(as_beast(gps(seconds[3:])))  # under 4 KB, which is all that Windows' pipes hold
    sink.close()
    assert gather(capture)[1] == pytest.approx(seconds[3:], abs=1e-8, rel=0)


def test_a_span_does_not_mix_two_readings_of_the_stamps(pipe):
    source, sink = pipe
    reader, seconds = Reader([source], Hints()), moments(170, 2, (time.time() + 9000) % 80000)
    sink.write(as_beast(gps(seconds[:3])))
    assert len(next(reader)) == 3 and reader.current.reading.clock == "counter"
    sink.write(as_beast(gps(seconds[3:])))
    sink.close(), list(reader)
    span = reader.current.span
    assert [span.start, span.end] == pytest.approx([seconds[3], seconds[-1]], abs=1e-8, rel=0)


def test_a_live_stamp_that_is_the_time_of_day_is_gps(pipe, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 1700000001.0)
    pipe[1].write(as_avr(gps([80000.5])))
    assert next(mc.read(pipe[0])).time.tolist() == [80000.5]


@pytest.mark.parametrize("later", [(8, 8), (0, 85)], ids=["falls behind", "is no GPS time"])
def test_a_counter_joined_just_after_midnight_is_not_gps_for_good(pipe, monkeypatch, later):
    midnight, (waited, counted) = 1700006400.0, later
    monkeypatch.setattr(time, "time", lambda: midnight + 1)
    pipe[1].write(as_beast([12_000, 24_000]))
    capture = mc.read(pipe[0])
    assert len(next(capture)) == 2 and capture.reading.clock == "gps"
    monkeypatch.setattr(time, "time", lambda: midnight + 1 + waited)
    pipe[1].write(as_beast([counted * 12_000_000, 200 * 12_000_000][: 1 + (not waited)]))
    assert next(capture).time[0] == counted and capture.reading.clock == "counter"
    pipe[1].write(as_beast([300 * 12_000_000]))
    assert next(capture).time.tolist() == [300] and not capture.bad_times.total


def test_arrival(pipe, tmp_path):
    before = time.time()
    pipe[1].write(as_beast([5, 6]))
    batch = next(mc.read(pipe[0], clock="arrival"))
    assert before <= batch.time[0] == batch.time[1] <= time.time()
    (tmp_path / "file").write_bytes(as_beast([5]))
    with pytest.raises(ValueError, match="for feeds and pipes"):
        mc.read(tmp_path / "file", clock="arrival")
