import numpy as np
import pytest

import modescrc as mc
from modescrc.simulate import modulate
from streams import bits_of

SQUITTER = "8D4840D6202CC371C32CE0576098"
CLEAN = {"rate": 20e6, "format": "cf32", "noise": 1e-5, "snr": 100}


def wave(*arguments, **settings):
    return modulate(*arguments, **(CLEAN | settings)).view(np.complex64)


@pytest.mark.parametrize("frame", [SQUITTER, "5D4840D6F8740F"])
def test_pulses_lie_where_the_standard_puts_them(frame):
    chips = (abs(wave([frame], [8e-6]))[5::10] > 0.5).astype(int)
    assert (np.flatnonzero(chips[:16]) / 2).tolist() == [0, 1, 3.5, 4.5]
    first, second = chips[16:].reshape(-1, 2).T
    assert np.array_equal(first[: 4 * len(frame)], bits_of(frame))
    assert np.array_equal(np.flatnonzero(first ^ second), np.arange(4 * len(frame)))


def test_noise_signal_and_frequency_are_as_asked():
    noise = wave([], [], noise=0.03, duration=0.002)
    assert (len(noise), np.sqrt(np.mean(abs(noise) ** 2))) == (40_000, pytest.approx(0.03, 0.02))
    pulses = wave([SQUITTER], [8e-6], snr=80, frequency_offset=1e5)[[5, 25]]  # 1 us apart
    assert abs(pulses) == pytest.approx(0.1, 0.06)
    assert np.angle(pulses[1] / pulses[0]) == pytest.approx(2 * np.pi / 10, 0.01)


def test_overlapping_replies_add_up():
    both, first, second = (
        wave([SQUITTER] * 2, [8e-6, 30.3e-6], snr=snr) for snr in (100, [100, -99], [-99, 100])
    )
    assert abs(both - first - second).max() < 1e-3 < abs(both - first).max()


def test_formats_hold_the_same_wave_and_clip():
    heard = mc.simulate.traffic(20)
    floats = modulate(heard, format="cf32", snr=36).clip(-1, 1)
    assert abs((modulate(heard, snr=36) - 127.5) / 128 - floats).max() <= 1 / 256
    assert abs(modulate(heard, format="cs16", snr=36) / 32768 - floats).max() <= 1 / 32768


def test_a_frame_may_span_the_pieces_that_are_made():
    across = wave([SQUITTER], [(2**20 - 1000) / 20e6 + 8e-6])[2**20 - 1000 :][:2400]
    assert abs(abs(across) - abs(wave([SQUITTER], [8e-6]))[:2400]).max() < 0.05


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rate": 1e6}, "rate must be from"),
        ({"format": "cs8"}, "one of cu8, cs16, cf32"),
        ({"noise": 0}, "noise must be above 0"),
        ({"snr": [1, 2]}, "snr must be one value or 1"),
        ({"time": np.nan}, "time must be finite"),
        ({"time": 1.7e9}, "an hour at most"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        modulate([SQUITTER], **({"time": 1e-3} | settings))
