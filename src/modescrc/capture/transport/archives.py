"""Undoing gzip, bzip2, xz and zstd, up to the last byte that a damaged archive can give.

Not by gzip.open and its like: they drop what they had decoded when they meet damage, and some
stop without a word at a later part that is damaged or cut short.
"""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from itertools import chain
from typing import Any

from ..errors import CaptureError

PIECE = 1 << 16
_OUTPUT_STEP = 1 << 18
_SKIPPABLE = rb"[\x50-\x5f]\x2a\x4d\x18"  # a zstd frame that holds no data
_MAGIC = {
    rb"\x1f\x8b\x08": "gzip",
    rb"BZh[1-9]": "bzip2",
    rb"\xfd7zXZ\x00": "xz",
    rb"\x28\xb5\x2f\xfd|" + _SKIPPABLE: "zstd",
}


def kind_of(head: bytes) -> str | None:
    return next((name for magic, name in _MAGIC.items() if re.match(magic, head)), None)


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
    """The same for zstd. The library's decompressor has no limit on its output, so it is given
    one block a call, which is at most 128 KiB. Damage then also costs no block before it."""

    def __init__(self, library: Any, context: Any) -> None:
        self._library, self._zstd = library, context.decompressobj()
        self._held, self._left = memoryview(b""), 0
        self._measure: Callable[[], int] = self._frame_header
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def _frame_header(self) -> int:
        if len(head := bytes(self._held[:8])) < 8:
            return 0
        if re.match(_SKIPPABLE, head):
            return 8 + int.from_bytes(head[4:], "little")
        self._measure = self._block
        return int(self._library.frame_header_size(head))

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
    """What makes the decompressor for one part of an archive, and what that raises on damage."""
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    if kind == "xz":
        import lzma

        return lzma.LZMADecompressor, lzma.LZMAError
    if kind == "zstd":
        import zstandard

        context = zstandard.ZstdDecompressor(max_window_size=1 << 31)  # as zstd --long writes
        return lambda: _Unzstd(zstandard, context), zstandard.ZstdError
    return _Gunzip, zlib.error


def _outputs(part: Any, data: bytes) -> Iterator[bytes]:
    yield part.decompress(data, _OUTPUT_STEP)
    while not (part.eof or part.needs_input):
        yield part.decompress(b"", _OUTPUT_STEP)


def _salvage(part: Any, sound: Iterable[bytes], damaged: bytes, given: int) -> Iterator[bytes]:
    """Go over the damaged piece again a byte at a time, and give all after `given` bytes."""
    for data in chain(sound, (damaged[at : at + 1] for at in range(len(damaged)))):
        for output in _outputs(part, data) if not part.eof else ():
            yield output[given:]
            given = max(given - len(output), 0)


def unpacked(
    kind: str, read: Callable[[], bytes], again: Callable[[int, int], Iterable[bytes] | None]
) -> Iterator[bytes]:
    """The content of every part in turn. `again` gives the input between two places, if it can."""
    new_part, damage = _decompressor(kind)
    data, place = b"", 0  # the input in hand, and where it starts
    while data := data or read():
        place += len(data) - len(data := data.lstrip(b"\0"))  # padding
        if not data:
            continue
        part, start, given = new_part(), place, 0
        while True:
            before = (part.snapshot(), given) if kind == "gzip" else None
            try:
                for output in _outputs(part, data):
                    given += len(output)
                    yield output
            except damage as error:
                # The call that failed took its output with it.
                try:
                    if before:
                        yield from _salvage(before[0], (), data, given - before[1])
                    elif kind != "zstd" and (sound := again(start, place)) is not None:
                        yield from _salvage(new_part(), sound, data, given)
                except damage:
                    pass
                raise CaptureError(f"the {kind} archive is damaged: {error}") from error
            place += len(data)
            if part.eof:
                break
            if not (data := read()):
                raise CaptureError(f"the {kind} archive is damaged: it is cut short")
        data = part.unused_data
        place -= len(data)
