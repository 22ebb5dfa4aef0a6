"""Compressed sources, whole and damaged."""

import bz2
import gzip
import io
import lzma
import os
import threading
import zlib

import numpy as np
import pytest
import zstandard

import modescrc as mc
from modescrc.capture.transport.sources import files_in, open_source
from modescrc.capture.transport.streams import decompressed
from support import SQUITTER

TEXT = np.random.default_rng(0).bytes(150_000).hex().encode()
ZSTD = zstandard.ZstdCompressor(write_checksum=True).compress
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": ZSTD,
}
SKIPPABLE = b"\x50\x2a\x4d\x18\x03\0\0\0abc"


class Trickle(io.RawIOBase):
    def __init__(self, data, step):
        self.data, self.step = io.BytesIO(data), step

    def read(self, size):
        return self.data.read(min(size, self.step))


def unpacked(source):
    origin = open_source(source, False)
    stream = decompressed(origin)
    content = stream.readall()
    origin.close()
    try:
        stream.raise_failure()
    except mc.CaptureError as error:
        return content, str(error)
    return content, ""


@pytest.fixture(params=["file", "stream"])
def given(request, tmp_path):
    def source(data):
        (tmp_path / "archive").write_bytes(data)
        return tmp_path / "archive" if request.param == "file" else Trickle(data, 50_000)

    return source


@pytest.mark.parametrize("kind", PACKERS)
@pytest.mark.parametrize("step", [1, 7, 1000])
def test_parts_follow_one_another_however_they_arrive(kind, step):
    parts = TEXT[:900], b"", b"a" * 300_000, TEXT[:5]
    archive = (b"\0" * 4 * (kind != "zstd")).join(map(PACKERS[kind], parts))
    assert unpacked(Trickle(archive, step)) == (b"".join(parts), "")


def test_zstd_with_skippable_frames_and_a_long_window():
    settings = zstandard.ZstdCompressionParameters(window_log=28)
    packer = zstandard.ZstdCompressor(compression_params=settings).compressobj()
    archive = SKIPPABLE + ZSTD(b"one") + SKIPPABLE + packer.compress(TEXT) + packer.flush()
    assert unpacked(Trickle(archive, 999)) == (b"one" + TEXT, "")


@pytest.mark.parametrize(("kind", "back"), [("gzip", 6), ("bzip2", 3), ("xz", 10), ("zstd", 1)])
def test_a_wrong_checksum_costs_nothing(given, kind, back):
    archive = bytearray(PACKERS[kind](b"first") + PACKERS[kind](TEXT))
    archive[-back] ^= 0xFF
    content, failure = unpacked(given(bytes(archive)))
    assert content == b"first" + TEXT and f"the {kind} archive is damaged" in failure


def test_damage_in_the_middle_costs_only_what_follows(given):
    deflate, zstd = zlib.compressobj(wbits=31), zstandard.ZstdCompressor().compressobj()
    for sound in (
        deflate.compress(TEXT) + deflate.flush(zlib.Z_SYNC_FLUSH),
        zstd.compress(TEXT) + zstd.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK),
    ):
        content, failure = unpacked(given(sound + b"\x06\0\0" * 99))  # no such type of block
        assert content == TEXT and "damaged" in failure


@pytest.mark.parametrize("kind", PACKERS)
def test_an_archive_that_is_cut_short(given, kind):
    content, failure = unpacked(given(PACKERS[kind](TEXT)[:-2]))
    assert content == TEXT and "cut short" in failure


def test_stopping_a_compressed_pipe_is_no_damage():
    outlet, inlet = os.pipe()
    deflate = zlib.compressobj(wbits=31)
    os.write(inlet, deflate.compress(f"*{SQUITTER};\n".encode()) + deflate.flush(zlib.Z_SYNC_FLUSH))
    with open(outlet, "rb") as pipe:
        stream = decompressed(open_source(pipe, False, (stopped := threading.Event()).is_set))
        threading.Timer(0.05, stopped.set).start()
        assert SQUITTER.encode() in stream.readall()
        stream.raise_failure()
    os.close(inlet)


def test_the_files_of_a_folder(tmp_path):
    wanted = ["2/a", "10/part-9", "10/part-10", "_mine.csv", "b"]
    for name in *wanted, ".hidden", "10/_SUCCESS", "10/.a.crc", "out.csv.0a1b2c.partial":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "2/up").symlink_to(tmp_path)
    assert files_in(tmp_path) == [str(tmp_path / name) for name in wanted]
