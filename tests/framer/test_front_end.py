"""A `Framer` on samples: formats, rates, cuts, gaps, and what it measures."""

import tracemalloc
from functools import cache

import numpy as np
import pytest

import modescrc as mc
from modescrc._backend.interface.framer import REAL_FORMATS, SAMPLE_BYTES, VALUE_TYPES
from streams import hex_of, matches, rows, spaced, with_flaws
from support import altitude_reply, squitter

SQUITTER, REPLY = squitter(0x4840D6), altitude_reply(0x4840D6)
RATES = [2e6, 2.048e6, 2.4e6, 2.56e6, 3.2e6, 3_333_333.3, 4e6, 6e6, 10e6, 17.5e6, 20e6]
RADIO = {"rate": 2.4e6, "format": "cu8"}


def frames_in(samples, format="cu8", rate=2.4e6):
    return hex_of(mc.find_frames(samples, rate=rate, format=format))


def in_steps(samples, step, **settings):
    data, framer = samples.tobytes(), mc.Framer(**RADIO | settings)
    fed = [framer.feed(data[start : start + step]) for start in range(0, len(data), step)]
    return rows(*fed, framer.finish()), framer.noise


@cache
def busy_air(format, rate):
    """Frames from too weak to overlapping."""
    heard = mc.simulate.traffic(120, aircraft=6, rate=4000, realistic=True)
    return with_flaws(heard, (5, 25), format=format, rate=rate, mode_ac=2000, dc=0.03)


@pytest.mark.parametrize("effort", ["high", "low"])
@pytest.mark.parametrize(("format", "rate"), [("cu8", 2.4e6), ("cf32", 2e6), ("ru16", 12e6)])
def test_every_compiled_kernel_gives_the_same_however_cut(compiled, format, rate, effort):
    samples, settings = busy_air(format, rate), {"format": format, "rate": rate, "effort": effort}
    with mc.use_kernel("table"):
        expected = in_steps(samples, 1 << 30, **settings)
    assert len(expected[0]) > 25
    for step in 1 << 30, 50_001, 4097, 333:
        assert in_steps(samples, step, **settings) == expected


def test_the_twin_gives_the_same_however_cut():
    with mc.use_kernel("python"):
        whole, *cut = (in_steps(busy_air("cu8", 2.4e6), step) for step in (1 << 30, 50_001, 333))
    assert len(whole[0]) > 30 and cut == [whole, whole]


@pytest.mark.parametrize("format", VALUE_TYPES)
def test_frames_have_their_time_and_level(kernel, format):
    time, amplitude = [100e-6, 300.06e-6], np.array([0.6, 0.15])
    snr = 20 * np.log10(amplitude / 0.005)
    for rate in RATES:
        if (band := rate / 2 if format in REAL_FORMATS else rate) < 2e6:
            continue
        radio = {"rate": rate, "format": format}
        samples = mc.simulate.modulate([SQUITTER, REPLY], time, noise=0.005, snr=snr, **radio)
        found = mc.find_frames(samples, **radio)
        assert hex_of(found) == [SQUITTER, REPLY], rate
        assert found.time == pytest.approx(time, abs=0.15e-6), rate
        assert found.offset == pytest.approx(found.time * 8e6, abs=6), rate
        if format in REAL_FORMATS and rate < 8e6:
            continue  # their filter is longer than a pulse
        assert found.signal == pytest.approx(255 * amplitude, rel=0.3 if band < 4e6 else 0.15), rate


@pytest.mark.parametrize("rate", [2e6, 2.4e6, 6e6])
def test_rms_is_that_of_the_samples_under_the_bits(kernel, rate):
    time, dc = np.array([300e-6, 700e-6]), 0.1j
    values = mc.simulate.modulate(
        [SQUITTER, REPLY], time, rate=rate, format="cf32", snr=[30, 20], dc=dc, duration=2e-3
    )
    power, starts = abs(values.view(np.complex64) - dc) ** 2, np.rint(time * rate).astype(int)
    means = [
        power[at:][: int(n * rate / 1e6)].mean() for at, n in zip(starts, (112, 56), strict=True)
    ]
    found = mc.find_frames(values, rate=rate, format="cf32")
    assert found._rms == pytest.approx(255 * np.sqrt(means), abs=1.5)


@pytest.mark.parametrize("rate", [2.4e6, 6e6])
def test_times_are_finer_than_the_grid(compiled, rate):
    heard = spaced(100)
    found = mc.find_frames(with_flaws(heard, (18, 30), rate=rate, echo=0), rate=rate, format="cu8")
    errors = found.time - heard.time[matches(found, heard.frames, heard.time)]
    assert len(found) > 80
    assert errors.std() < 15e-9 and abs(errors.mean()) < 20e-9  # a grid of 125 ns would give 36


def test_frames_at_the_very_ends_of_a_recording(kernel):
    samples = mc.simulate.modulate([SQUITTER, REPLY], [8e-6, 150e-6], duration=206.5e-6)
    assert frames_in(samples) == [SQUITTER, REPLY]


@pytest.mark.parametrize("rate", [2e6, 2.4e6])
@pytest.mark.parametrize("effort", ["high", "low"])
def test_a_frame_on_the_edge_of_a_window_comes_once(compiled, rate, effort):
    """Windows start every 2.048 ms. The frames creep across those places."""
    frames, number = [SQUITTER, REPLY] * 60, np.arange(120)
    time = (
        2.048e-3 * (1 + number)
        + np.r_[np.linspace(-140e-6, 290e-6, 80), np.linspace(-10e-6, 20e-6, 40)]
    )
    samples = mc.simulate.modulate(frames, time, rate=rate, snr=24)
    found = mc.find_frames(samples, rate=rate, format="cu8", effort=effort)
    assert matches(found, frames, time).tolist() == number.tolist()


def test_crowded_air_loses_nothing(kernel):
    """With no silence, some reply lies across every edge of every window."""
    count = 100 if kernel == "python" else 600
    crowded = mc.simulate.modulate([SQUITTER] * count, 8e-6 + np.arange(count) * 128.1e-6)
    assert frames_in(crowded) == [SQUITTER] * count


def test_a_garbled_preamble_loses_nothing(kernel):
    frames = [SQUITTER, REPLY, SQUITTER]
    samples = mc.simulate.modulate(frames, [1e-4, 3e-4, 5e-4], preamble=False)
    assert frames_in(samples) == frames


@pytest.mark.parametrize("scale", [1e-6, 1, 32768])
def test_the_scale_of_floats_does_not_matter(kernel, scale):
    samples = mc.simulate.modulate([SQUITTER], [0.003], format="cf32") * np.float32(scale)
    assert frames_in(samples, "cf32") == [SQUITTER]


@pytest.mark.parametrize(("format", "rate"), [("cu8", 2.4e6), ("cs16", 10e6), ("rs16", 12e6)])
def test_skipped_samples_keep_later_times_right(kernel, format, rate):
    frames, time = (
        [SQUITTER, REPLY, SQUITTER, SQUITTER, REPLY],
        np.array([1, 2.8, 2.95, 5, 9]) / 1e3,
    )
    data = mc.simulate.modulate(frames, time, format=format, rate=rate).tobytes()
    width, framer = SAMPLE_BYTES[format], mc.Framer(rate=rate, format=format)
    start, end = int(3e-3 * rate), int(7e-3 * rate) + 1  # through the third, and over the fourth
    pieces = [framer.feed(data[: width * start])]
    framer.skip(end - start - 5)
    framer.skip(0)
    framer.skip(5)
    pieces += framer.feed(data[width * end :]), framer.finish()
    assert [frame for piece in pieces for frame in hex_of(piece)] == [SQUITTER, REPLY, REPLY]
    assert np.concatenate([p.time for p in pieces]) == pytest.approx(time[[0, 1, 4]], abs=0.1e-6)


def test_skipping_nothing_is_no_gap(kernel):
    samples, framer = mc.simulate.modulate([SQUITTER], [1e-3]), mc.Framer(**RADIO)
    framer.feed(samples[:5000])
    framer.skip(0)
    assert len(framer.feed(samples[5000:])) + len(framer.finish()) == 1


@pytest.mark.parametrize(("format", "rate"), [("cu8", 2.4e6), ("cs8", 2e6), ("cf32", 6e6)])
def test_noise_is_measured_between_replies_and_follows_the_gain(kernel, format, rate):
    framer, heard = mc.Framer(rate=rate, format=format), spaced(20, 500e-6)
    assert framer.noise == 0
    for noise in 0.02, 0.08:
        framer.feed(mc.simulate.modulate(heard, format=format, rate=rate, noise=noise, dc=0.05))
        assert framer.noise == pytest.approx(noise, rel=0.15)


def test_a_frame_comes_out_soon_after_its_samples(kernel):
    stranger = squitter(0xA1B2C3)  # with no preamble, it waits for a second frame that never comes
    samples = mc.simulate.modulate(
        [stranger, SQUITTER], [1e-3, 2e-3], preamble=[0, 1], duration=0.04
    )
    assert SQUITTER in hex_of(mc.Framer(**RADIO).feed(samples))


def test_the_twin_takes_no_more_memory_for_a_longer_stream():
    piece = mc.simulate.modulate([SQUITTER], [1e-3], duration=0.007)

    def peak(copies):
        framer = mc.Framer(**RADIO)
        tracemalloc.start()
        try:
            assert sum(len(framer.feed(piece)) for _ in range(copies)) == copies
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    with mc.use_kernel("python"):
        assert peak(2) + 50_000 > peak(6)


def test_every_form_of_samples_gives_the_same(kernel):
    values = mc.simulate.modulate([SQUITTER, REPLY], [1e-4, 3e-4], format="cf32")
    expected, numbers = rows(mc.find_frames(values, rate=2.4e6, format="cf32")), values.view("c8")
    assert len(expected) == 2
    data, strided = values.tobytes(), values.repeat(2)[::2]
    for form in (
        data,
        bytearray(data),
        memoryview(data),
        values.reshape(-1, 2),
        strided,
        values.astype(">f8"),
    ):
        assert rows(mc.find_frames(form, rate=2.4e6, format="cf32")) == expected
    for form in numbers, numbers.astype("c16"), numbers.tolist():
        assert rows(mc.find_frames(form, rate=2.4e6)) == expected
    assert len(mc.find_frames(b"", **RADIO)) == len(mc.find_frames(b"\x80" * 3, **RADIO)) == 0


def test_the_python_kernel_offers_only_low_effort():
    with mc.use_kernel("python"):
        assert "effort='low'" in repr(mc.Framer(**RADIO))
        with pytest.raises(ValueError, match='offers only effort="low"'):
            mc.Framer(**RADIO, effort="high")


def finished():
    framer = mc.Framer(**RADIO)
    framer.finish()
    return framer


def skipped_far():
    framer = mc.Framer(**RADIO)
    framer.skip(2**52)
    return framer


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: mc.Framer(format="cu8"), ValueError, "do not say their rate"),
        (lambda: mc.Framer(rate="fast"), TypeError, "rate must be a number"),
        (lambda: mc.Framer(rate=2.4), ValueError, "from 2e6 to 20e6 a second, not 2.4"),
        (lambda: mc.Framer(rate=np.nan), ValueError, "not nan"),
        (lambda: mc.Framer(rate=2.4e6, format="ru16"), ValueError, "ru16 samples must be from 4e6"),
        (lambda: mc.Framer(rate=2.4e6, format="u8"), ValueError, "one of cu8, .*not 'u8'"),
        (lambda: mc.Framer(8, **RADIO), ValueError, "phases is for bits"),
        (lambda: mc.Framer(**RADIO, effort="max"), ValueError, "effort must be .*not 'max'"),
        (lambda: mc.Framer(rate=2.4e6).feed(b"ab"), TypeError, "pass format="),
        (lambda: mc.Framer(rate=2.4e6).feed(np.ones(2, "u1")), TypeError, "format= as 'cu8'$"),
        (lambda: mc.Framer().feed(np.ones(2, "c8")), TypeError, "pass their rate"),
        (lambda: mc.Framer(**RADIO).feed(np.ones(2, "i2")), TypeError, "uint8, not int16"),
        (lambda: mc.Framer(**RADIO).feed(np.ones(2, "c8")), TypeError, "not complex64"),
        (lambda: mc.Framer(**RADIO).feed(np.ones((2, 3), "u1")), ValueError, r"shape \(2, 3\)"),
        (lambda: mc.Framer(**RADIO).feed(np.ma.masked_all(2, "u1")), ValueError, "masked"),
        (lambda: mc.Framer(**RADIO).feed(b"ab", [1, 1]), ValueError, "confidence is for bits"),
        (lambda: mc.Framer(**RADIO).skip(-1), ValueError, "not -1"),
        (lambda: mc.Framer(**RADIO).skip(1.0), TypeError, "whole number"),
        (lambda: skipped_far().skip(1), ValueError, "cannot be longer"),
        (lambda: finished().skip(1), ValueError, "has finished"),
        (lambda: finished().feed(b"ab"), ValueError, "has finished"),
    ],
)
def test_bad_arguments_are_named(kernel, call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    ("format", "values"),
    [
        *[("cf32", [v]) for v in (np.nan, np.inf, 0, 3e38, 1e-42)],
        ("cf32", [np.nan, -np.inf, np.inf, 1, -1]),
        *[("cu8", v) for v in ([0], [255], [127, 128], [0, 255])],
        *[("cs16", v) for v in ([0], [32767], [-32768, 32767])],
    ],
)
def test_what_is_no_signal_gives_no_frames_and_does_no_lasting_harm(kernel, format, values):
    size = 24_000 if kernel == "python" else 160_000
    junk = np.random.default_rng(0).choice(values, size).astype(VALUE_TYPES[format])
    assert frames_in(junk, format) == []
    after = mc.simulate.modulate([SQUITTER], [4e-3], format=format)
    assert frames_in(np.concatenate([junk, after]), format) == [SQUITTER]
