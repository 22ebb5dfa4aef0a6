"""Samples to frames, below `read`."""

from functools import cache

import numpy as np
import pytest

import modescrc as mc
from modescrc._backend import backend
from modescrc._backend.interface.framer import VALUE_TYPES, Settings, StreamFormat
from modescrc.capture.formats.samples import SampleScanner
from streams import hex_of, rows
from support import altitude_reply, squitter

SQUITTER, REPLY = squitter(0x4840D6), altitude_reply(0x4840D6)
RATES = [2e6, 2.048e6, 2.4e6, 2.56e6, 3.2e6, 3_333_333.3, 4e6, 6e6, 10e6, 17.5e6, 20e6]


def levels(values, format, rate):
    settings = Settings(StreamFormat[format.upper()], rate, 8, 0)
    return backend().framer.levels(settings, np.asarray(values, VALUE_TYPES[format]).tobytes())


def scan(samples, format="cu8", rate=2.4e6, step=1 << 30):
    data, scanner, found = samples.tobytes(), SampleScanner(format, rate), []
    for start in range(0, len(data), step):
        _, scanned = scanner.scan(data[start : start + step], start + step >= len(data))
        found += zip(hex_of(scanned), scanned.signal.tolist(), rows(scanner.reception), strict=True)
    return found


def frames_in(*arguments):
    return [frame for frame, *_ in scan(*arguments)]


@pytest.mark.parametrize("format", VALUE_TYPES)
@pytest.mark.parametrize("rate", RATES)
def test_levels_equal_the_plain_numpy_ones(compiled, format, rate):
    rng = np.random.default_rng(int(rate))
    values = np.frombuffer(rng.bytes(8 * 1111), VALUE_TYPES[format]).copy()
    if format == "cf32":  # half of it of every size and kind, and half as a radio gives it
        values[:1000] = rng.normal(0, 0.1, 1000)
        values[1000:1005] = np.nan, np.inf, 2.0**-40, 2.0**40, 1e-42
    with mc.use_kernel("python"):
        expected = levels(values, format, rate)
    assert np.count_nonzero(expected) > 300
    assert np.array_equal(levels(values, format, rate), expected)


@pytest.mark.parametrize("rate", RATES)
def test_a_level_is_the_magnitude_at_its_time(kernel, rate):
    def amplitude(microseconds):
        return 0.5 + 0.3 * np.sin(2 * np.pi * microseconds / 20)

    microseconds = np.arange(int(rate * 100e-6)) / rate * 1e6
    wave = amplitude(microseconds) * np.exp(2j * np.pi * microseconds / 50)
    made = levels(wave.astype(np.complex64).view(np.float32), "cf32", rate)
    assert abs(made - amplitude(np.arange(len(made)) / 8 + 0.75))[40:].max() < 0.008


@cache
def busy_air():
    """Silence until the squelch works, and then frames from too weak to overlapping."""
    heard = mc.simulate.traffic(60, aircraft=4, rate=4000, realistic=True)
    snr = np.random.default_rng(0).uniform(4, 16, 60)
    samples = mc.simulate.modulate(heard.frames, heard.time + 0.028, snr=snr, frequency_offset=1e5)
    samples[: 2 * 60_000] = samples[: 2 * 60_000].clip(124, 131)
    with mc.use_kernel("python"):
        return samples, scan(samples, step=50_001), levels(samples, "cu8", 2.4e6)


def test_every_kernel_equals_the_twin_however_cut(compiled):
    samples, expected, expected_levels = busy_air()
    assert len(expected) > 15
    assert 0.1 < np.mean(expected_levels[8 * 28_000 :] == 0) < 0.9  # passed over as quiet
    assert np.array_equal(levels(samples, "cu8", 2.4e6), expected_levels)
    for step in 1 << 30, 4097, 333:
        assert scan(samples, step=step) == expected


@pytest.mark.parametrize("format", VALUE_TYPES)
@pytest.mark.parametrize("rate", RATES)
def test_frames_have_their_time_and_level(compiled, format, rate):
    time, amplitude = [100e-6, 300.06e-6], np.array([0.6, 0.15])
    snr = 20 * np.log10(amplitude / 0.005)
    samples = mc.simulate.modulate(
        [SQUITTER, REPLY], time, rate=rate, format=format, noise=0.005, snr=snr
    )
    frames, signal, judged = zip(*scan(samples, format, rate, 37), strict=True)
    assert frames == (SQUITTER, REPLY)
    assert [row[-1] for row in judged] == pytest.approx(time, abs=0.15e-6)
    assert signal == pytest.approx(255 * amplitude, rel=0.25 if rate < 4e6 else 0.12)


def test_frames_at_the_very_ends_of_a_recording(kernel):
    samples = mc.simulate.modulate([SQUITTER, REPLY], [8e-6, 150e-6], duration=206.5e-6)
    assert frames_in(samples) == [SQUITTER, REPLY]


def test_a_garbled_preamble_loses_nothing(kernel):
    frames = [SQUITTER, REPLY, SQUITTER]
    samples = mc.simulate.modulate(frames, [1e-4, 3e-4, 5e-4], preamble=False)
    assert frames_in(samples) == frames
    assert frames_in(samples[: 2 * 1100]) == []  # one sighting, with nothing to vouch for it


@pytest.mark.parametrize("scale", [1e-6, 1, 32768])
def test_the_scale_of_floats_does_not_matter(compiled, scale):
    samples = mc.simulate.modulate([SQUITTER], [0.03], format="cf32") * np.float32(scale)
    assert frames_in(samples, "cf32") == [SQUITTER]


def test_the_squelch_lets_weak_frames_and_crowded_air_through(compiled):
    weak = mc.simulate.modulate([SQUITTER] * 200, 0.03 + np.arange(200) * 4.001e-4, snr=10)
    assert len(frames_in(weak)) > 180
    crowded = mc.simulate.modulate([SQUITTER] * 600, 8e-6 + np.arange(600) * 128.1e-6)
    assert len(frames_in(crowded)) == 600


@pytest.mark.parametrize(
    ("format", "values"),
    [
        *[("cf32", [v]) for v in (np.nan, np.inf, 0, 3e38, 1e-42)],
        ("cf32", [np.nan, -np.inf, np.inf, 1, -1]),
        *[("cu8", v) for v in ([0], [255], [127, 128], [0, 255])],
        *[("cs16", v) for v in ([0], [32767], [-32768, 32767])],
    ],
)
def test_what_is_no_signal_gives_no_frames_and_does_no_lasting_harm(compiled, format, values):
    junk = np.random.default_rng(0).choice(values, 160_000).astype(VALUE_TYPES[format])
    assert frames_in(junk, format) == []
    after = mc.simulate.modulate([SQUITTER], [1e-3], format=format)
    assert frames_in(np.concatenate([junk, after]), format) == [SQUITTER]


def aircraft_in(samples, format, rate):
    return [judged[2] for *_, judged in scan(samples, format, rate)]


def test_a_busy_recording_and_short_slices_of_it(compiled, captures):
    samples = np.fromfile(captures.parent / "samples/modes1_2000000.cu8", np.uint8)
    whole = aircraft_in(samples, "cu8", 2e6)
    assert len(whole) >= 410
    assert set(whole) == {0x4D2023}
    sliced = [aircraft_in(samples[at:][:20_000], "cu8", 2e6) for at in range(0, 720_000, 20_000)]
    assert sum(map(len, sliced)) >= 344  # readsb's count for the whole
    assert set().union(*sliced) == {0x4D2023}


def test_a_weak_recording_with_more_noise(compiled, captures):
    samples = np.fromfile(captures.parent / "samples/dump1090rs_2400000.cs16", "<i2")
    listed = {0xA8AAC8, 0xADA6B9, 0xA4BA02, 0xA70BD1}
    faint = 0xA6B87A  # one position squitter, which other decoders miss
    rng = np.random.default_rng(0)
    for noise in 0, 400, 400, 400:
        noisy = (samples + rng.normal(0, noise, len(samples))).astype("<i2")
        found = aircraft_in(noisy, "cs16", 2.4e6)
        assert len(found) >= 6
        assert listed <= set(found) <= listed | {faint}
