"""Samples through `read`. tests/cli has the same through `modescrc check`."""

import io
import lzma
import tracemalloc

import numpy as np
import pytest

import modescrc as mc
from modescrc._backend.interface.framer import VALUE_TYPES
from streams import Trickle, hex_of
from support import altitude_reply, squitter

SENT, TIMES = [squitter(0x4840D6), altitude_reply(0x4840D6)], [1e-3, 2e-3]


def recorded(format="cu8", rate=2.4e6, **settings):
    samples = mc.simulate.modulate(SENT, TIMES, format=format, rate=rate, duration=3e-3, **settings)
    return samples.tobytes()


def frames_of(capture):
    return [frame for batch in capture for frame in hex_of(batch)]


@pytest.mark.parametrize(("format", "rate"), [("cu8", 2e6), ("cs16", 20e6), ("cf32", 2.5e6)])
def test_a_file_an_archive_and_a_trickle_give_the_same(kernel, tmp_path, format, rate):
    data = recorded(format, rate)
    (tmp_path / "plain").write_bytes(data)
    for source in tmp_path / "plain", io.BytesIO(lzma.compress(data, preset=0)), Trickle(data, 999):
        batches = list(mc.read(source, format, rate=rate))
        assert frames_of(batches) == SENT
        assert np.concatenate([b.time for b in batches]) == pytest.approx(TIMES, abs=0.15e-6)


@pytest.mark.parametrize("rate", [2_400_000, np.float32(2.4e6), "2.4e6", "2.4M", "2400 kHz"])
def test_spellings_of_a_rate(rate):
    assert frames_of(mc.read(io.BytesIO(recorded()), "cu8", rate=rate)) == SENT


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        (None, "do not say their rate: .* --rate 2.4e6"),
        (1_999_999, "from 2e6 to 20e6 .* not 1999999: .* --rate 2.4e6"),
        (20_000_001, "not 20000001"),
        (8, "--rate 8e6"),
        (np.nan, "nan is no number"),
        ("fast", "'fast' is no number"),
        (True, "True is no number"),
    ],
)
def test_a_bad_rate_gets_one_line_with_what_to_pass(rate, message):
    with pytest.raises(ValueError, match=message) as raised:
        mc.read(io.BytesIO(), "cu8", rate=rate)
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize("noise", [0.004, 0.02, 0.2])
@pytest.mark.parametrize("format", VALUE_TYPES)
def test_samples_with_no_format_get_the_flags(tmp_path, format, noise):
    (path := tmp_path / "air_8Msps.bin").write_bytes(recorded(format, 8e6, noise=noise, snr=10))
    with pytest.raises(mc.CaptureError, match=f"pass --format {format} --rate 8e6"):
        list(mc.read(path))


@pytest.mark.parametrize(
    ("format", "rate", "ending"), [("cs16", 6e6, "wrong$"), ("cu8", 2.4e6, "look like cs16$")]
)
def test_no_frames_casts_doubt_on_the_rate_and_the_format(format, rate, ending):
    with pytest.warns(mc.CaptureWarning, match=f"the rate or the format may be .*{ending}"):
        assert list(mc.read(io.BytesIO(recorded("cs16")), format, rate=rate)) == []


@pytest.mark.parametrize(("format", "cut"), [("cu8", 1), ("cs16", 2), ("cf32", 7)])
def test_a_cut_off_last_sample_is_counted(kernel, format, cut):
    data = recorded(format)
    capture = mc.read(io.BytesIO(data[:-cut]), format, rate=2.4e6)
    with pytest.warns(mc.CaptureWarning, match="1 cut_sample"):
        assert frames_of(capture) == SENT
    place = len(data) - 2 * VALUE_TYPES[format].itemsize
    assert capture.skipped == {"cut_sample": (1, [f"byte {place}"])}


def test_memory_does_not_grow_with_the_recording(extension):
    piece = recorded() * 100

    def peak(copies):
        source = io.BytesIO(piece * copies)
        tracemalloc.start()
        try:
            assert sum(map(len, mc.read(source, "cu8", rate=2.4e6))) == 200 * copies
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1) + 50_000 > peak(12)


def real(captures, name, kind):
    return np.fromfile(captures.parent / "samples" / name, kind)


def aircraft_in(samples, format, rate):
    return mc.find_frames(samples, rate=rate, format=format).address.tolist()


def test_a_busy_recording_and_short_slices_of_it(compiled, captures):
    samples = real(captures, "modes1_2000000.cu8", "u1")
    whole = aircraft_in(samples, "cu8", 2e6)
    assert len(whole) >= 450
    assert set(whole) == {0x4D2023}
    sliced = [aircraft_in(samples[at:][:20_000], "cu8", 2e6) for at in range(0, 720_000, 20_000)]
    assert sum(map(len, sliced)) >= 344  # readsb's count for the whole
    assert set().union(*sliced) == {0x4D2023}


def test_european_air_with_few_squitters(kernel, captures):
    found = aircraft_in(real(captures, "eifel.sigmf-data", "<f4"), "cf32", 2e6)
    assert len(found) >= (25 if kernel == "python" else 45)
    assert 0x4D2256 in found  # the strongest, whose all-call replies all have a code
    assert set(found) <= {0x4D2256, 0x3C65CB, 0x780561, 0x3FF91D, 0x503D71, 0x4BAB47}


def test_a_weak_recording_with_more_noise(kernel, captures):
    samples = real(captures, "dump1090rs_2400000.cs16", "<i2")
    listed = {0xA8AAC8, 0xADA6B9, 0xA4BA02, 0xA70BD1}
    faint = 0xA6B87A  # one position squitter, which other decoders miss
    rng = np.random.default_rng(0)
    for noise in 0, 400, 400, 400:
        noisy = (samples + rng.normal(0, noise, len(samples))).astype("<i2")
        found = aircraft_in(noisy, "cs16", 2.4e6)
        assert len(found) >= 6
        assert listed <= set(found) <= listed | {faint}
