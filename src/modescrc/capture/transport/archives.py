"""Undoing gzip, bzip2, xz and zstd, up to the last byte that a damaged archive can give.

An archive is a run of members, each packed by itself.

Not by gzip.open and its like: they drop what they had decoded when they meet damage, and some
stop without a word at a later member that is damaged or cut short.
"""

import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from importlib import import_module
from itertools import chain
from typing import Any

import numpy as np

from ..errors import CaptureError
from .streams import PIECE, Layer, Stream

_MOST_KEPT = 1 << 22  # bytes of a member, since a pipe cannot be read twice
_OUTPUT_STEP = 1 << 18
_WINDOW_BITS = 31 if sys.maxsize > 1 << 32 else 30  # the most that zstd --long writes
_SKIPPABLE = rb"[\x50-\x5f]\x2a\x4d\x18"  # a zstd frame that holds no data
_MAGIC = {
    rb"\x1f\x8b\x08": "gzip",
    rb"BZh[1-9]": "bzip2",
    rb"\xfd7zXZ\x00": "xz",
    rb"\x28\xb5\x2f\xfd|" + _SKIPPABLE: "zstd",
}


class _Gunzip:
    """zlib's decompressor, with the interface of bzip2's and xz's."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(16 + zlib.MAX_WBITS)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        output = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input = len(output) < max_length
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return output

    def snapshot(self) -> "_Gunzip":
        other = copy(self)
        other._zlib = self._zlib.copy()
        return other


class _Unzstd:
    """The same for either zstd library. zstandard's decompressor has no limit on its output, so it
    is given one block a call, which is at most 128 KiB. Damage then also costs no block before it.
    """

    def __init__(self, zstd: Any) -> None:
        self._zstd = zstd
        self._held, self._left = memoryview(b""), 0
        self._measure: Callable[[], int] = self._frame_header
        self.needs_input, self.eof, self.unused_data = True, False, b""
        self.window = 0  # the bytes of memory that the frame asks for

    def _frame_header(self) -> int:
        if len(head := bytes(self._held[:18])) < 8:
            return 0
        if re.match(_SKIPPABLE, head):
            return 8 + int.from_bytes(head[4:8], "little")
        # RFC 8878, 3.1.1.1. A single segment has no window's size: its content is the window.
        is_single = head[4] >> 5 & 1
        content_at = 6 - is_single + (0, 1, 2, 4)[head[4] & 3]
        if len(head) < (size := content_at + (is_single, 2, 4, 8)[head[4] >> 6]):
            return 0
        content = int.from_bytes(head[content_at:size], "little")
        self.window = content if is_single else 8 + (head[5] & 7) << 7 + (head[5] >> 3)
        self._measure = self._block
        return size

    def _block(self) -> int:
        if len(self._held) < 3:
            return 0
        header = int.from_bytes(self._held[:3], "little")
        if header & 1:  # the last, which only a checksum can follow
            self._measure = lambda: 4
        is_one_byte_repeated = header >> 1 & 3 == 1
        return 3 + (1 if is_one_byte_repeated else header >> 3)

    def decompress(self, data: bytes, max_length: int) -> bytes:
        if data:
            self._held = memoryview(bytes(self._held) + data)
        self._left = self._left or self._measure()
        size = min(self._left, len(self._held))
        output: bytes = self._zstd.decompress(self._held[:size]) if size else b""
        self._held, self._left = self._held[size:], self._left - size
        self.needs_input, self.eof = not size, self._zstd.eof
        self.unused_data = bytes(self._held) if self.eof else b""
        return output


def _decompressor(kind: str) -> tuple[Callable[[], Any], type[Exception]]:
    """What makes the decompressor for one member of an archive, and what that raises on damage."""
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    if kind == "xz":
        import lzma

        return lzma.LZMADecompressor, lzma.LZMAError
    if kind == "gzip":
        return _Gunzip, zlib.error
    with suppress(ImportError):  # Python has it from 3.14 on
        zstd = import_module("compression.zstd")
        options = {zstd.DecompressionParameter.window_log_max: _WINDOW_BITS}
        return lambda: _Unzstd(zstd.ZstdDecompressor(options=options)), zstd.ZstdError
    try:
        library = import_module("zstandard")
    except ImportError as error:
        raise ImportError(
            "reading zstd needs zstandard: pip install zstandard, or pipe it in with zstd -dc"
        ) from error
    context = library.ZstdDecompressor(max_window_size=1 << _WINDOW_BITS)
    return lambda: _Unzstd(context.decompressobj()), library.ZstdError


def _lacks_memory(member: Any) -> bool:
    """zstd has one error for all causes, so this tries for the memory that it would have taken."""
    window = getattr(member, "window", 0)
    try:
        if 0 < window <= 1 << 31:  # no compressor asks for more
            np.empty(window + (1 << 20), np.uint8)
    except (MemoryError, ValueError):
        return True
    return False


def _outputs(member: Any, data: bytes) -> Iterator[bytes]:
    yield member.decompress(data, _OUTPUT_STEP)
    while not (member.eof or member.needs_input):
        yield member.decompress(b"", _OUTPUT_STEP)


def _salvage(member: Any, sound: Iterable[bytes], damaged: bytes, given: int) -> Iterator[bytes]:
    """Go over the damaged piece again a byte at a time, and give all after `given` bytes."""
    for data in chain(sound, (damaged[at : at + 1] for at in range(len(damaged)))):
        for output in _outputs(member, data) if not member.eof else ():
            yield output[given:]
            given = max(given - len(output), 0)


def _unpacked(kind: str, stream: Stream) -> Iterator[bytes]:
    """The content of each member."""
    new_member, damage = _decompressor(kind)
    data, place = b"", 0  # the input in hand, and where it starts
    while data := data or stream.read(PIECE):
        place += len(data) - len(data := data.lstrip(b"\0"))  # padding
        if not data:
            continue
        member, start, given, kept = new_member(), place, 0, bytearray()
        while not member.eof:
            if not (data := data or stream.read(PIECE)):
                raise CaptureError(f"the {kind} archive is damaged: it is cut short")
            before = (member.snapshot(), given) if kind == "gzip" else None
            try:
                for output in _outputs(member, data):
                    given += len(output)
                    yield output
            except (damage, MemoryError) as error:
                if isinstance(error, MemoryError) or (not given and _lacks_memory(member)):
                    raise CaptureError(
                        f"there is not enough memory to unpack the {kind} archive: unpack it on a "
                        "larger machine, or pack it again with a smaller window"
                    ) from error
                with suppress(damage):  # the call that failed took its output with it
                    is_kept = len(kept) == place - start
                    sound = [bytes(kept)] if is_kept else stream.again(start, place)
                    if before:
                        yield from _salvage(before[0], (), data, given - before[1])
                    elif kind != "zstd" and sound is not None:
                        yield from _salvage(new_member(), sound, data, given)
                raise CaptureError(f"the {kind} archive is damaged: {error}") from error
            if kind in ("bzip2", "xz") and len(kept) < _MOST_KEPT:  # these can only start again
                kept += data
            data, place = member.unused_data, place + len(data) - len(member.unused_data)


def decompressed(stream: Stream) -> Stream:
    for _ in range(3):  # an archive is sometimes compressed again on its way
        head = stream.peek(6, 6)
        if not (kinds := [kind for magic, kind in _MAGIC.items() if re.match(magic, head)]):
            break
        stream = Layer(stream, _unpacked(kinds[0], stream))
    return stream
