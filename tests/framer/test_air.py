"""What the framer finds in simulated air, against what was sent.

Compiled kernels all give the same frames (test_front_end.py), so these run on the best alone.
"""

from functools import cache

import numpy as np
import pytest

import modescrc as mc
from streams import hex_of, matches, spaced, true_and_false, with_flaws
from support import altitude_reply, sealed, squitter

PLANE, OTHER = 0x4840D6, 0xA1B2C3


@pytest.fixture(params=["high", "low", "twin"])
def way(request):
    """An effort of the C, or the twin."""
    if request.param != "twin":
        request.getfixturevalue("extension")
    with mc.use_kernel("python" if request.param == "twin" else mc.kernel()):
        yield request.param


def find(samples, way="high", rate=2.4e6, format="cu8", **receiver):
    effort, receiver = "high" if way == "high" else "low", mc.Receiver(strict=True, **receiver)
    return mc.find_frames(samples, rate=rate, format=format, effort=effort, receiver=receiver)


def share_found(heard, samples, way, **settings):
    """With the fleet known, so that this is a measure of reading alone."""
    true, false = true_and_false(find(samples, way, addresses=heard.fleet, **settings), heard)
    assert false <= 1 + true / 50
    return true / len(heard)


@cache
def busy_sky():
    heard = mc.simulate.traffic(400, aircraft=14, realistic=True, no_squitter=0.3)
    return heard, with_flaws(heard, mode_ac=3000, mode_ac_snr=np.arange(6, 31), dc=0.01, spur=0.005)


def test_a_busy_sky_with_every_flaw(way):
    heard, samples = busy_sky()
    found = find(samples, way)
    true, false = true_and_false(found, heard)
    assert true / len(heard) > {"high": 0.5, "low": 0.44, "twin": 0.35}[way]
    assert false <= 0.012 * true
    assert set(found.address.tolist()) <= set(heard.fleet.tolist())
    assert (np.diff(found.time) >= 0).all()


@pytest.mark.parametrize(
    "flaw",
    [
        {"preamble_phase": 2.6},
        {"phase_bend": 1, "phase_settling": 1},
        {"pulse_jitter": 50e-9},
        {"pulse_widening": 50e-9},
        {"pulse_widening": -50e-9},
        {"droop": 2},
        {"echo": 0.3, "echo_delay": 0.7e-6},
        {"spur": 0.02},
        {"clip": 0.08},
    ],
    ids=str,
)
def test_no_one_flaw_costs_a_strong_reply(way, flaw):
    heard = spaced(20)
    assert share_found(heard, mc.simulate.modulate(heard, **flaw), way) >= 0.9


def test_weak_frames_are_found(way):
    heard = spaced(100, 400e-6, mix={17: 1})
    assert share_found(heard, mc.simulate.modulate(heard, snr=10), way) > (
        0.75 if way == "twin" else 0.9
    )


def test_a_fleet_that_sends_no_squitter_is_admitted_by_its_coded_all_calls(way):
    heard = spaced(160, no_squitter=1)
    assert (heard.code != 0).all() and 17 not in heard.df
    found = find(with_flaws(heard, (16, 25)), way)
    first_calls = {a: heard.time[(heard.address == a) & (heard.df == 11)][0] for a in heard.fleet}
    admitted = sum(
        time >= first_calls[a] for a, time in zip(heard.address, heard.time, strict=True)
    )
    true, false = true_and_false(found, heard)
    assert set(found.address.tolist()) == set(first_calls)
    assert true >= 0.9 * admitted and false == 0


def test_a_dc_offset_costs_nothing(way):
    heard = spaced(80)
    plain, *offset = (
        share_found(heard, mc.simulate.modulate(heard, snr=10, dc=x), way)
        for x in (0, 0.06, -0.3 + 0.2j)
    )
    assert min(offset) > plain - 0.08 > 0.35


def resampled(values, times):
    spectrum = np.fft.fft(values.view(np.complex64))
    half = len(spectrum) // 2
    wider = np.r_[spectrum[:half], np.zeros((times - 1) * len(spectrum)), spectrum[half:]]
    return np.fft.ifft(wider) * times


@pytest.mark.parametrize("straddled", [False, True])
def test_two_megahertz_is_read_as_well_as_the_same_samples_resampled(extension, straddled):
    heard = spaced(200)
    heard.time = heard.time.round(6) + 0.25e-6 if straddled else heard.time
    values = with_flaws(heard, (9, 18), rate=2e6, format="cf32")
    direct = share_found(heard, values, "high", rate=2e6, format="cf32")
    finer = share_found(heard, resampled(values, 2), "high", rate=4e6, format="cf32")
    assert direct > max(0.95 * finer, 0.5)


@pytest.mark.parametrize("offset", [-500e3, 500e3, 1e6])
def test_a_carrier_off_centre(way, offset):
    if way == "twin" and offset == 1e6:
        pytest.skip("the twin is made for 500 kHz at most")
    heard = spaced(50)
    samples = mc.simulate.modulate(heard, snr=16, frequency_offset=offset)
    assert share_found(heard, samples, way) > (0.6 if way == "twin" or offset == 1e6 else 0.8)


@pytest.mark.parametrize("apart", [0, 150e3], ids=["one frequency", "two"])
@pytest.mark.parametrize("snr", [(28, 18), (18, 28)], ids=["stronger first", "weaker first"])
def test_both_of_two_overlapping_replies_come_out_with_high_effort(extension, snr, apart):
    frames, rng = [squitter(PLANE), squitter(OTHER)] * 40, np.random.default_rng(0)
    first = 500e-6 * np.arange(1, 41) + rng.uniform(0, 1e-5, 40)
    time = np.c_[first, first + rng.uniform(0, 70e-6, 40)].ravel()
    samples = mc.simulate.modulate(
        frames,
        time,
        snr=snr * 40,
        frequency_offset=[30e3, 30e3 + apart] * 40,
        preamble_phase=2.6,
        phase_bend=0.5,
    )
    for effort, least, most in ("high", 26, 40), ("low", 0, 4):
        sent = matches(find(samples, effort, addresses=[PLANE, OTHER]), frames, time)
        weaker = (sent % 2 == np.argmin(snr)).sum()
        assert sent.min() >= 0 and least <= weaker <= most and len(sent) - weaker >= 36


def test_one_coded_all_call_admits_its_aircraft(way):
    frames = [sealed(f"5D{PLANE:06X}", 22), altitude_reply(PLANE)]
    assert hex_of(find(mc.simulate.modulate(frames, [1e-4, 3e-4]), way)) == frames


def test_an_echo_is_no_second_frame(way):
    heard = spaced(40)
    samples = mc.simulate.modulate(heard, snr=30, echo=0.3, echo_delay=np.linspace(1e-6, 40e-6, 40))
    assert true_and_false(find(samples, way, addresses=heard.fleet), heard) == (40, 0)


def test_max_bits_of_0_turns_repair_off(way):
    heard = spaced(60)
    samples = mc.simulate.modulate(heard, snr=9.5)
    plain, repaired = (find(samples, way, addresses=heard.fleet, max_bits=n) for n in (0, 1))
    assert not plain.corrected.any() and repaired.corrected.max() > 1
    assert 0 < true_and_false(plain, heard)[0] < true_and_false(repaired, heard)[0]
    assert ((repaired.status == mc.Status.CORRECTED) == (repaired.corrected > 0)).all()


@pytest.mark.parametrize("call", [squitter(PLANE), sealed(f"5D{PLANE:06X}", 22)])
def test_min_sightings_holds_replies_back(way, call):
    samples = mc.simulate.modulate([call, altitude_reply(PLANE)] * 3, np.arange(1, 7) / 1e3)
    for sightings in 1, 2, 3:
        assert (find(samples, way, min_sightings=sightings).df == 4).sum() == 4 - sightings


def test_data_parity_comes_out_known_with_its_register(way):
    heard = spaced(120, mix={20: 2, 21: 1}, data_parity=0.5)
    samples, registers = with_flaws(heard, (16, 25)), np.unique(heard.bds)
    found = find(samples, way, addresses=heard.fleet, data_parity=registers)
    sent = matches(found, heard.frames, heard.time)
    assert sent.min() >= 0 and heard.overlay[sent].sum() > 0.85 * heard.overlay.sum()
    assert found.bds.tolist() == np.where(heard.overlay, heard.bds, -1)[sent].tolist()
    assert found.address.tolist() == heard.address[sent].tolist()
    assert (found.status[found.bds >= 0] == mc.Status.KNOWN).all()
    assert (find(samples, way, addresses=heard.fleet).bds == -1).all()


@pytest.mark.parametrize(
    "air", [{"snr": 8.5}, {"snr": 16, "mode_ac": 10_000, "mode_ac_snr": [13, 16, 19]}], ids=str
)
def test_errors_in_the_bits_of_a_register_do_not_pass_as_data_parity(way, air):
    """No reply has Data Parity, but any error in bits 89 to 96 would name a register."""
    heard = spaced(100 if way == "twin" else 1000, mix={20: 2, 21: 1})
    samples = mc.simulate.modulate(heard, **air)
    found = find(samples, way, addresses=heard.fleet, data_parity=[1 << k for k in range(8)])
    assert len(found) > len(heard) / 20 and (found.bds >= 0).sum() <= 2


def interference(kind, count):
    rng, seconds = np.random.default_rng(0), np.arange(count) / 2.4e6
    noise = rng.standard_normal(2 * count, np.float32).view(np.complex64) * 0.014
    carrier = 0.3 * np.exp(2j * np.pi * 170e3 * seconds)
    if kind == "a steady carrier":
        return noise + carrier
    if kind == "pairs of pulses":  # as DME sends
        return noise + carrier * np.isin(seconds * 1e6 % 97 // 3, [0, 4])
    if kind == "random pulses":
        return noise + carrier * (rng.random(count) < 0.4) * (seconds * 1e6 % 300 < 150)
    if kind == "random bits after preambles":
        frames = rng.integers(0, 256, (count // 400, 14), np.uint8)
        frames[:, 0] = rng.choice([0x8D, 0x90, 0x20, 0xA0], len(frames))
        frames[frames[:, 0] < 0x80, 7:] = 0
        return mc.simulate.modulate(
            frames, seconds[100::400][: len(frames)], format="cf32", snr=14
        ).view("c8")
    if kind == "clipping":
        return (noise * 100).view(np.float32).clip(-1, 1).view(np.complex64)
    return noise * (seconds * 1e6 % 700 < 130)


@pytest.mark.parametrize(
    "kind",
    [
        "a steady carrier",
        "pairs of pulses",
        "random pulses",
        "random bits after preambles",
        "clipping",
        "gaps of zeros",
    ],
)
def test_interference_makes_no_aircraft(way, kind):
    samples, receiver = (
        interference(kind, 24_000 if way == "twin" else 300_000),
        mc.Receiver(strict=True),
    )
    effort = "high" if way == "high" else "low"
    assert len(mc.find_frames(samples, rate=2.4e6, effort=effort, receiver=receiver)) == 0
    assert len(receiver.known()) == 0
