"""Every form of input as a batch that can be read a chunk at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from .._backend import current
from .._backend.interface import HOLDS_PADDED, HOLDS_TEXT, LONG_BYTES, SHORT_BYTES, Array, Packing
from .malformed import FrameError, as_bytes, explain

# Packed rows stay in the L2 cache, and the cost of a Python step vanishes among them.
CHUNK_ROWS = 16_384
# Starting a thread costs about as much as a tenth of this many frames.
ROWS_PER_THREAD = 1 << 19
ROWS_TO_SHARE = 2 * ROWS_PER_THREAD

Mask: TypeAlias = "Array | None"
Chunk: TypeAlias = tuple[int, Array, Mask]  # first row, rows, which of them are malformed
Work: TypeAlias = Callable[[slice, Array], None]


class Batch:
    """Frames that are packed into 14-byte rows as they are read."""

    single = False  # one frame, so the caller gives scalars
    is_text = False  # that one frame was a str
    width = LONG_BYTES  # of the rows that an encoder gives
    array: "Array | None" = None  # the caller's own memory
    # Rows that a kernel can take in one call. Skipping run() halves the cost of a small batch.
    at_once: "Array | None" = None
    needs_gil = False

    def __init__(self, count: int, bits: int, data_alone: bool) -> None:
        self.count, self.bits, self.data_alone = count, bits, data_alone
        self.kernel = current()

    def item(self, row: int) -> object:
        raise NotImplementedError

    def fill(self, start: int, job: Packing) -> int:
        """Pack the rows from `start`, and count those that are malformed."""
        raise NotImplementedError

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        size = min(CHUNK_ROWS, stop - start)
        rows, malformed = np.empty((size, LONG_BYTES), np.uint8), np.empty(size, np.bool_)
        for first in range(start, stop, CHUNK_ROWS):
            if stop - first < size:
                rows, malformed = rows[: stop - first], malformed[: stop - first]
            failures = self.fill(first, Packing(self.bits, self.data_alone, rows, malformed))
            yield first, rows, malformed if failures else None

    def error(self, row: int) -> FrameError:
        return explain(self.item(row), None if self.single else row, self.bits, self.data_alone)

    def run(self, work: Work, mark: "Work | None" = None, threads: int = 1) -> None:
        """Call `work(where, rows)` on every row.

        A malformed row raises, unless there is `mark(where, malformed)` to call afterwards.
        """
        if threads == 1 or self.needs_gil or self.count < ROWS_TO_SHARE:
            self._run_part(work, mark, 0, self.count)
            return
        from concurrent.futures import ThreadPoolExecutor

        parts = min(threads, self.count // ROWS_PER_THREAD)
        ends = [self.count * part // parts for part in range(parts + 1)]
        with ThreadPoolExecutor(parts - 1) as pool:
            others = [
                pool.submit(self._run_part, work, mark, ends[part], ends[part + 1])
                for part in range(1, parts)
            ]
            self._run_part(work, mark, 0, ends[1])
            for other in others:
                other.result()

    def _run_part(self, work: Work, mark: "Work | None", start: int, stop: int) -> None:
        for first, rows, malformed in self.chunks(start, stop):
            if malformed is not None and mark is None:
                raise self.error(first + int(malformed.argmax()))
            where = slice(first, first + len(rows))
            work(where, rows)
            if malformed is not None and mark is not None:
                mark(where, malformed)

    def as_given(self, row: Array) -> str | bytes:
        """A single frame's row, in the form that the frame came in."""
        frame = row.tobytes()[: self.bits // 8 or (LONG_BYTES if row[0] > 0x7F else SHORT_BYTES)]
        return frame.hex().upper() if self.is_text else frame


class RowBatch(Batch):
    """A uint8 array, which the kernels read where it lies."""

    array: Array

    def __init__(self, array: Array, bits: int, data_alone: bool) -> None:
        self.count, width = array.shape
        self.array, self.bits, self.data_alone, self.kernel = array, bits, data_alone, current()
        if width <= SHORT_BYTES:
            self.width = SHORT_BYTES
        elif self.count < ROWS_TO_SHARE:
            self.at_once = array

    def item(self, row: int) -> object:
        return self.array[row]

    def _run_part(self, work: Work, mark: "Work | None", start: int, stop: int) -> None:
        if self.width == LONG_BYTES or self.bits == 56:
            work(slice(start, stop), self.array[start:stop])
        else:
            super()._run_part(work, mark, start, stop)

    def chunks(self, start: int, stop: int) -> Iterator[Chunk]:
        for first in range(start, stop, CHUNK_ROWS):
            rows = self.array[first : min(first + CHUNK_ROWS, stop)]
            cut_off = None
            if self.bits or self.kernel.any_long(rows):
                cut_off = rows[:, 0] >= (0 if self.bits else 0x80)
            yield first, rows, cut_off


class ObjectBatch(Batch):
    """A list, tuple or array of Python objects."""

    needs_gil = True

    def __init__(self, items: "Sequence[object] | Array", bits: int, data_alone: bool) -> None:
        super().__init__(len(items), bits, data_alone)
        self._items = items

    def item(self, row: int) -> object:
        return self._items[row]

    def fill(self, start: int, job: Packing) -> int:
        items = self._items
        if isinstance(items, np.ndarray):
            items, start = items[start : start + len(job.rows)].tolist(), 0
        if not self.kernel.pack_objects(job, items, start):
            return 0
        # Kernels read only str and bytes. Other buffers get a second try.
        again = list(items[start : start + len(job.rows)])
        for row in np.flatnonzero(job.malformed).tolist():
            again[row] = as_bytes(again[row])
        return self.kernel.pack_objects(job, again, 0)


class StringBatch(Batch):
    """A numpy array of type S or U."""

    array: Array

    def __init__(self, array: Array, bits: int, data_alone: bool) -> None:
        super().__init__(len(array), bits, data_alone)
        self.array = array

    def item(self, row: int) -> object:
        return self.array[row].item()

    def fill(self, start: int, job: Packing) -> int:
        part = self.array[start : start + len(job.rows)]
        values = np.ascontiguousarray(part, part.dtype.newbyteorder("="))[:, None]
        if values.dtype.kind == "S":
            return self.kernel.pack_fixed(job, HOLDS_PADDED, values.view(np.uint8))
        code_points = values.view(np.uint32)
        if code_points.max(initial=0) > 0xFF:  # would otherwise wrap into a hex digit
            code_points = np.minimum(code_points, 0xFF)
        return self.kernel.pack_fixed(job, HOLDS_TEXT, code_points.astype(np.uint8))
