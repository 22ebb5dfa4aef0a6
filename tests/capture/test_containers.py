"""WAV and SigMF recordings, and samples that are read in the wrong format."""

import gzip
import io
import json
import struct
import wave

import numpy as np
import pytest
from reading import gather, load

import modescrc as mc
from support import altitude_reply, squitter

SENT, TIMES, RATE = [squitter(0x4840D6), altitude_reply(0x4840D6)], [1e-3, 2e-3], 2_400_000
CODINGS = {"cu8": (1, 8), "cs16": (1, 16), "cf32": (3, 32)}
FORMATS = {"cu8": 2.4e6, "cs8": 8e6, "cs16": 2.4e6, "cf32": 2.4e6, "ru16": 12e6, "rs16": 12e6}


def samples(format="cs16", rate=RATE, **settings):
    made = mc.simulate.modulate(SENT, TIMES, format=format, rate=rate, duration=3e-3, **settings)
    return made.tobytes()


def chunk(name, body, size=None):
    return (
        name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def fmt(coding=1, bits=16, channels=2, rate=RATE, more=b""):
    width = channels * bits // 8
    return chunk(
        b"fmt ", struct.pack("<HHIIHH", coding, channels, rate, rate * width, width, bits) + more
    )


def riff(*chunks, name=b"RIFF", size=None):
    return chunk(name, b"WAVE" + b"".join(chunks), size)


def assert_sent(source, found, **options):
    frames, times, capture = gather(mc.read(source, **options))
    assert frames == SENT and times == pytest.approx(TIMES, abs=2e-7)
    assert (capture.format, capture.reading.clock, capture.skipped) == (found, "samples", {})


class Trickle(io.RawIOBase):
    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size):
        return self.data.read(min(size, 7))


@pytest.mark.parametrize("format", ["cu8", "cs16"])
def test_a_wav_file_from_the_standard_library(kernel, format):
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((2, CODINGS[format][1] // 8, RATE, 0, "NONE", ""))
        writer.writeframes(samples(format))
    assert_sent(io.BytesIO(file.getvalue()), "wav")


@pytest.mark.parametrize("format", CODINGS)
def test_wav_headers_as_programs_write_them(extension, format):
    (coding, bits), data = CODINGS[format], samples(format)
    plain, whole, unknown = fmt(coding, bits), chunk(b"data", data), 0xFFFFFFFF
    guid = struct.pack("<HHIH", 22, bits, 3, coding) + bytes.fromhex("000000001000800000aa00389b71")
    large = chunk(b"ds64", struct.pack("<QQQI", 0, len(data), 0, 0))
    decoy = chunk(b"LIST", data)  # frames would come twice if it were read as samples
    for file in (
        riff(plain, whole),
        riff(fmt(coding, bits, more=bytes(2)), whole),
        riff(fmt(0xFFFE, bits, more=guid), whole),
        riff(chunk(b"JUNK", bytes(99_999)), plain, chunk(b"auxi", b"data" * 41 + b"x"), whole),
        riff(plain, whole, decoy, chunk(b"id3 ", b"x")),
        riff(large, plain, chunk(b"data", data, unknown), decoy, name=b"RF64", size=unknown),
        *(riff(plain, chunk(b"data", data, size), size=size) for size in (0, 800, unknown)),
        riff(plain, chunk(b"data", data, 0x7FFFF000)),
        riff(plain, chunk(b"data", data[:4000])) + riff(plain, chunk(b"data", data[4000:])),
        gzip.compress(riff(plain, whole)),
    ):
        assert_sent(io.BytesIO(file), "wav")
    assert_sent(Trickle(riff(plain, whole, decoy)), "wav", format="wav")


def test_what_the_user_says_outranks_a_header(extension):
    file = riff(fmt(rate=48_000, more=bytes(2)), chunk(b"data", samples()))
    assert_sent(io.BytesIO(file), "wav", format="wav", rate=RATE)
    assert_sent(io.BytesIO(file), "cs16", format="cs16", rate=RATE)


def test_a_wav_file_that_is_cut_short_says_so(extension):
    file = riff(fmt(), chunk(b"data", samples()))
    with pytest.warns(mc.CaptureWarning, match="100 cut_sample"):
        assert load(file[:-400])[0] == SENT


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (riff(fmt(channels=1), chunk(b"data", bytes(8))), {}, "two channels, .* has 1"),
        (riff(fmt(bits=24), chunk(b"data", bytes(6))), {}, "24-bit integers"),
        (riff(fmt(3, 64), chunk(b"data", bytes(16))), {}, "64-bit floats"),
        (riff(fmt(rate=44_100), chunk(b"data", bytes(8))), {}, "rate as 44100.*--rate"),
        (riff(fmt())[:30], {}, "ends inside its header"),
        (riff(chunk(b"data", bytes(8))), {}, "or has none"),
        (bytes(99), {"format": "wav"}, "not a WAV file"),
        (bytes(99), {"format": "sigmf"}, "is two files"),
        (riff(fmt(), chunk(b"data", bytes(8))), {"column": 1}, "not a table"),
        (riff(fmt(), chunk(b"data", bytes(8))), {"clock": "gps"}, "no clock but arrival"),
        (riff(fmt(), chunk(b"data", b"")) + riff(fmt(bits=8)), {}, "another WAV file follows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_recording_that_cannot_be_read_says_why(data, options, cause):
    with pytest.raises(mc.CaptureError, match=cause):
        load(data, **options)


def sigmf(folder, datatype="ci16_le", data=b"\0" * 8, **fields):
    fields = {"datatype": datatype, "sample_rate": RATE} | fields
    meta = {"global": {f"core:{key}": value for key, value in fields.items()}, "captures": []}
    (folder / "air.sigmf-meta").write_text(json.dumps(meta), "utf-8-sig")
    (folder / "air.sigmf-data").write_bytes(data)


@pytest.mark.parametrize(
    ("datatype", "format"),
    [("cu8", "cu8"), ("ci8", "cs8"), ("ci16_le", "cs16"), ("cf32_le", "cf32")],
)
def test_sigmf_by_any_of_its_names(extension, tmp_path, datatype, format):
    sigmf(tmp_path, datatype, samples(format))
    for name in "air.sigmf-meta", "air.sigmf-data", "":
        assert_sent(tmp_path / name, "sigmf")
    assert_sent(tmp_path / "air", "sigmf", format="sigmf")
    (tmp_path / "air.sigmf-data.gz").write_bytes(gzip.compress(samples(format)))
    (tmp_path / "air.sigmf-data").unlink()
    assert_sent(tmp_path, "sigmf")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"datatype": "ci16_be"}, "datatype 'ci16_be' cannot be read: .* ci16_le"),
        ({"datatype": "ri16_le"}, "--format rs16"),
        ({"num_channels": 2}, "2 channels"),
        ({"sample_rate": None}, "gives no rate"),
        ({"sample_rate": "fast"}, "its rate as 'fast'"),
    ],
)
def test_sigmf_that_cannot_be_read_says_why(tmp_path, fields, cause):
    sigmf(tmp_path, **fields)
    with pytest.raises(mc.CaptureError, match=cause):
        list(mc.read(tmp_path / "air.sigmf-meta"))


def test_half_of_a_sigmf_recording(extension, tmp_path):
    sigmf(tmp_path, data=samples())
    meta, data = tmp_path / "air.sigmf-meta", tmp_path / "air.sigmf-data"
    for text, cause in ("{", "is not JSON"), ("[]", "no global core:datatype"):
        meta.write_text(text, "ascii")
        with pytest.raises(mc.CaptureError, match=cause):
            list(mc.read(data))
    meta.rename(tmp_path / "other.sigmf-meta")
    with pytest.raises(mc.CaptureError, match=r"air\.sigmf-meta cannot be read"):
        list(mc.read(data))
    assert_sent(data, "cs16", format="cs16", rate=RATE)
    with pytest.raises(FileNotFoundError, match=r"other\.sigmf-data"):
        mc.read(tmp_path / "other.sigmf-meta")


@pytest.mark.parametrize("noise", [0.004, 0.05])
@pytest.mark.parametrize("format", FORMATS)
def test_samples_in_the_wrong_format_get_the_right_one_named(extension, format, noise):
    rate = FORMATS[format]
    data = samples(format, rate, noise=noise)
    assert_sent(io.BytesIO(data), format, format=format, rate=rate)
    for wrong in FORMATS.keys() - {format}:
        with pytest.warns(mc.CaptureWarning) as said:
            load(data, format=wrong, rate=12e6)
        assert any(f"they look like {format}" in str(w.message) for w in said), wrong


def test_the_wrong_format_is_named_even_when_frames_come_out(extension):
    sent = [squitter(0x4840D6)] * 40
    data = mc.simulate.modulate(sent, np.arange(1, 41) * 3e-4, format="cs8", rate=8e6, snr=33)
    with pytest.warns(mc.CaptureWarning, match="read as cs16, but they look like cs8"):
        assert load(data.tobytes(), format="cs16", rate=4e6)[0]


def test_an_airspys_setting_is_not_its_rate(extension):
    with pytest.raises(ValueError, match="twice the radio's setting"):
        mc.read(io.BytesIO(), "ru16", rate=3e6)
    with pytest.warns(mc.CaptureWarning, match="twice the radio's setting"):
        assert load(samples("ru16", 12e6), format="ru16", rate=6e6)[0] == []


def test_a_given_receiver_judges_the_samples_and_learns_from_them(kernel):
    reply = mc.simulate.modulate(SENT[1:], TIMES[1:], duration=3e-3).tobytes()
    receiver, options = mc.Receiver(), {"format": "cu8", "rate": RATE, "warn": False}
    assert load(reply, receiver=receiver, **options)[0] == []
    assert load(samples("cu8"), receiver=receiver, effort="low", **options)[0] == SENT
    assert load(reply, receiver=receiver, **options)[0] == SENT[1:]
    with pytest.raises(ValueError, match="effort must be"):
        mc.read(io.BytesIO(), effort="most")
    with pytest.raises(TypeError, match="receiver must be"):
        mc.read(io.BytesIO(), receiver=True)
