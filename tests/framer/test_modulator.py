import numpy as np
import pytest

import modescrc as mc
from modescrc.simulate import modulate

SQUITTER = "8D4840D6202CC371C32CE0576098"
CLEAN = {"rate": 20e6, "format": "cf32", "noise": 1e-5, "snr": 100}


def wave(*arguments, **settings):
    return modulate(*arguments, **(CLEAN | settings)).view(np.complex64)


@pytest.mark.parametrize("frame", [SQUITTER, "5D4840D6F8740F"])
def test_pulses_lie_where_the_standard_puts_them(frame):
    chips = (abs(wave([frame], [8e-6]))[5::10] > 0.5).astype(int)
    assert (np.flatnonzero(chips[:16]) / 2).tolist() == [0, 1, 3.5, 4.5]
    first, second = chips[16:].reshape(-1, 2).T
    assert np.array_equal(first[: 4 * len(frame)], np.unpackbits(mc.pack(frame))[: 4 * len(frame)])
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
    assert abs(modulate(heard, format="cs8", snr=36) / 128 - floats).max() <= 1 / 128
    assert abs(modulate(heard, format="cs16", snr=36) / 32768 - floats).max() <= 1 / 32768


def test_a_frame_may_span_the_pieces_that_are_made():
    across = wave([SQUITTER], [(2**20 - 1000) / 20e6 + 8e-6])[2**20 - 1000 :][:2400]
    assert abs(abs(across) - abs(wave([SQUITTER], [8e-6]))[:2400]).max() < 0.05


def against_perfect(**flaws):
    """The microsecond at the middle of each pulse, and what the flaws multiply it by."""
    perfect, flawed = (wave([SQUITTER], [8e-6], **some)[5::10] for some in ({}, flaws))
    on = np.flatnonzero(abs(perfect) > 0.5)
    return on / 2 + 0.275, flawed[on] / perfect[on]


def test_the_phase_steps_bends_and_settles():
    when, gain = against_perfect(preamble_phase=2.6)
    assert np.angle(gain) == pytest.approx(2.6 * (when < 8), abs=1e-3)
    when, gain = against_perfect(phase_bend=1)
    assert np.angle(gain) == pytest.approx(1 - (when / 60 - 1) ** 2, abs=1e-3)
    when, gain = against_perfect(phase_settling=1)
    assert np.angle(gain[0]) > 0.9 and abs(np.angle(gain[when > 20])).max() < 0.06
    assert abs(gain) == pytest.approx(1, abs=1e-3)


def test_pulses_droop():
    when, gain = against_perfect(droop=2)
    assert 20 * np.log10(abs(gain)) == pytest.approx(-2 * when / 120, abs=0.01)


def edges(samples):
    """The nanoseconds at which each pulse rises and falls through half its height."""
    over = abs(samples) - 0.5
    at = np.flatnonzero((over[1:] > 0) != (over[:-1] > 0))
    return (50 * (at + 0.5 + over[at] / (over[at] - over[at + 1]))).reshape(-1, 2)


def test_pulses_move_whole_and_widen_about_their_middles():
    def moves(**flaws):
        return edges(wave([SQUITTER], [10e-6], **flaws)) - edges(wave([SQUITTER], [10e-6]))

    rise, fall = moves(pulse_jitter=50e-9).T
    assert abs(rise - fall).max() < 3 and -52 < rise.min() < -40 and 40 < rise.max() < 52
    for nanoseconds in 80, -80:
        half = nanoseconds / 2
        assert abs(moves(pulse_widening=nanoseconds * 1e-9) - [-half, half]).max() < 3


def test_an_echo_is_a_late_weak_copy_with_the_same_flaws():
    direct, both = (
        wave([SQUITTER], [10e-6], pulse_jitter=50e-9, echo=echo, echo_delay=2e-6)
        for echo in (0, 0.3)
    )
    assert abs(abs(both - direct)[40:] - 0.3 * abs(direct)[:-40]).max() < 0.01


def test_mode_ac_replies_are_pulses_between_two_that_frame_them():
    rise, fall = edges(wave([], [], mode_ac=500, mode_ac_snr=100, duration=0.04)).T
    replies = np.split(rise, np.flatnonzero(np.diff(rise) > 21_000) + 1)
    alone = [reply for reply in replies if np.ptp(reply) < 20_320]
    assert 10 <= len(alone) <= len(replies) <= 30 and len(replies) - len(alone) <= 2
    assert np.median(fall - rise) == pytest.approx(450, abs=5)
    for reply in alone:
        places = (reply - reply[0]) / 1450
        assert places == pytest.approx(places.round(), abs=0.01)
        assert places[-1].round() == 14 and 7 not in places.round()


def test_the_radio_adds_dc_and_a_spur_and_clips():
    samples = wave([], [], duration=0.001, dc=0.1 - 0.2j, spur=0.05, spur_frequency=-3e5)
    spectrum = np.fft.fft(samples) / len(samples)  # 1 kHz a bin
    assert spectrum[0] == pytest.approx(0.1 - 0.2j, 1e-3)
    assert abs(spectrum[-300]) == pytest.approx(0.05, 1e-3) and (abs(spectrum) > 1e-4).sum() == 2
    whole, clipped = (modulate([SQUITTER], [8e-6], **CLEAN, clip=clip) for clip in (None, 0.25))
    assert whole.max() > 0.25 or whole.min() < -0.25
    assert np.array_equal(clipped, whole.clip(-0.25, 0.25))


def test_each_frame_may_have_flaws_of_its_own():
    def pair(**flaws):
        return wave([SQUITTER] * 2, [10e-6, 210e-6], **flaws)

    change = abs(pair(droop=iter([0, 2]), echo=[0, 0.2], pulse_jitter=[0, 50e-9]) - pair())
    assert change[:4000].max() < 1e-6 and change[4000:].max() > 0.1


@pytest.mark.parametrize(("format", "centre", "scale"), [("ru16", 2048, 2048), ("rs16", 0, 32768)])
def test_real_samples_have_the_carrier_at_a_quarter_of_the_rate(format, centre, scale):
    def baseband(*arguments, **settings):
        real = modulate(*arguments, rate=12e6, format=format, duration=0.002, **settings)
        assert real.dtype == ("<u2" if centre else "<i2") and len(real) == 24_000
        upper_half = np.fft.fft((real.astype(float) - centre) / scale)[:12_000]
        return np.fft.ifft(np.fft.ifftshift(upper_half))

    assert np.sqrt(np.mean(abs(baseband([], [], noise=0.03)) ** 2)) == pytest.approx(0.03, 0.03)
    settings = {"noise": 1e-3, "snr": 54, "frequency_offset": 1e5}
    expected = wave([SQUITTER], [1e-3 + 1 / 24e6], rate=6e6, duration=0.002, **settings)
    error = baseband([SQUITTER], [1e-3], **settings) - expected  # of the band's edges, folded back
    assert np.linalg.norm(error) < 0.15 * np.linalg.norm(expected)


def test_a_seed_gives_the_samples_that_it_always_has():
    samples = modulate(mc.simulate.traffic(20), frequency_offset=1e5, seed=3).astype(int)
    assert (len(samples), abs(2 * samples - 255).sum()) == pytest.approx((50498, 274690), abs=8)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rate": 1e6}, "rate must be from"),
        ({"format": "cu4"}, "one of cu8, cs16, cf32, cs8, ru16, rs16"),
        ({"format": "ru16"}, "rate must be from 4e6 to 40e6 real"),
        ({"pulse_jitter": 50}, "pulse_jitter must be from 0 to 2.5e-07 seconds, not 50"),
        ({"echo": -6}, "echo must be 0 or more"),
        ({"droop": [1, 2]}, "droop must be one value or 1"),
        ({"dc": np.nan}, "dc must be finite"),
        ({"clip": 0}, "clip must be above 0"),
        ({"mode_ac_snr": []}, "at least one value"),
        ({"noise": 0}, "noise must be above 0"),
        ({"snr": [1, 2]}, "snr must be one value or 1"),
        ({"time": np.nan}, "time must be finite"),
        ({"time": 1.7e9}, "an hour at most"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        modulate([SQUITTER], **({"time": 1e-3} | settings))
