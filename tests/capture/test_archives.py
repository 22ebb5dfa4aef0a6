"""Compressed sources, whole and damaged."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import threading
import zlib
from contextlib import suppress
from importlib import import_module

import numpy as np
import pytest

import modescrc as mc
from modescrc.capture.transport.archives import decompressed
from modescrc.capture.transport.folders import files_in
from modescrc.capture.transport.sources import open_source
from support import SQUITTER

TEXT = np.random.default_rng(0).bytes(150_000).hex().encode()


def zstd_library():
    for name in "compression.zstd", "zstandard":
        with suppress(ImportError):
            return import_module(name)
    return pytest.skip("needs Python 3.14, or zstandard")


def zstd(data, window_log=20, end=True):
    """As a stream, whose header cannot give the content's size."""
    library = zstd_library()
    if library.__name__ == "zstandard":
        settings = library.ZstdCompressionParameters(window_log=window_log, write_checksum=1)
        packer = library.ZstdCompressor(compression_params=settings).compressobj()
        block = library.COMPRESSOBJ_FLUSH_BLOCK
    else:
        names = library.CompressionParameter
        packer = library.ZstdCompressor(
            None, {names.window_log: window_log, names.checksum_flag: 1}
        )
        block = packer.FLUSH_BLOCK
    return packer.compress(data) + (packer.flush() if end else packer.flush(block))


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": zstd,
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
def test_members_follow_one_another_however_they_arrive(kind, step):
    parts = TEXT[:900], b"", b"a" * 300_000, TEXT[:5]
    archive = (b"\0" * 4 * (kind != "zstd")).join(map(PACKERS[kind], parts))
    assert unpacked(Trickle(archive, step)) == (b"".join(parts), "")


def test_zstd_with_skippable_frames_and_a_long_window():
    archive = SKIPPABLE + zstd(b"one") + SKIPPABLE + zstd(TEXT, 28)
    assert unpacked(Trickle(archive, 999)) == (b"one" + TEXT, "")


@pytest.mark.parametrize("size", [0, 1, 255, 256, 70_000])
def test_zstd_whose_header_gives_the_size_of_its_content(size):
    archive = zstd_library().compress(TEXT[:size])
    assert unpacked(Trickle(archive * 2, 1 + size // 9)) == (TEXT[:size] * 2, "")


@pytest.mark.heavy
@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory that is kept")
def test_a_sound_archive_is_not_blamed_for_a_lack_of_memory(tmp_path):
    archive = bytearray(zstd(f"*{SQUITTER};\n".encode() * 9))
    archive[5] = 20 << 3  # a window of 1 GiB
    (tmp_path / "in").write_bytes(archive)
    assert unpacked(tmp_path / "in")[1] == ""
    program = """
import resource, sys, modescrc
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (400 << 20),) * 2)
list(modescrc.read(sys.argv[1]))
"""
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "in"], capture_output=True)
    assert b"not enough memory to unpack the zstd archive" in done.stderr.splitlines()[-1]


def test_zstd_with_no_library_says_what_to_install(monkeypatch):
    for name in "compression.zstd", "zstandard":
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match="pip install zstandard"):
        list(mc.read(io.BytesIO(b"\x28\xb5\x2f\xfd" + bytes(9))))


@pytest.mark.parametrize(("kind", "back"), [("gzip", 6), ("bzip2", 3), ("xz", 10), ("zstd", 1)])
def test_a_wrong_checksum_costs_nothing(given, kind, back):
    archive = bytearray(PACKERS[kind](b"first") + PACKERS[kind](TEXT))
    archive[-back] ^= 0xFF
    content, failure = unpacked(given(bytes(archive)))
    assert content == b"first" + TEXT and f"the {kind} archive is damaged" in failure


def test_damage_in_the_middle_costs_only_what_follows(given):
    deflate = zlib.compressobj(wbits=31)
    for sound in (
        deflate.compress(TEXT) + deflate.flush(zlib.Z_SYNC_FLUSH),
        zstd(TEXT, end=False),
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
    with suppress(OSError):  # Windows lets few users make links
        (tmp_path / "2/up").symlink_to(tmp_path)
    assert files_in(tmp_path) == [str(tmp_path / name) for name in wanted]
