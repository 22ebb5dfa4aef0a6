"""A folder's files as one source: which comes next, and what is to be said of them all."""

import os
from contextlib import suppress
from itertools import accumulate

import numpy as np

from .batches import CaptureBatch
from .errors import CaptureError
from .notes import Skipped
from .parts import Part
from .readings import Reading
from .transport.sources import files_in

_MOST_SENTENCES = 10


def _size(path: str) -> int:
    with suppress(OSError):  # opening it will say why
        return os.path.getsize(path)
    return 0


class Folder:
    def __init__(self, path: "str | os.PathLike[str]") -> None:
        self.name, self.files = os.fsdecode(path), files_in(path)
        if not self.files:
            raise CaptureError(f"{self.name}: the folder holds no files")
        self._starts = [0, *accumulate(map(_size, self.files))]
        self._done = 0
        self._reading = Reading()  # of the last file that had frames
        self._said: dict[str, list[str]] = {}  # a sentence, and the files of which it holds
        self._first_time: float | None = None
        self._earlier: tuple[float, str | None] | None = None  # a file's first time, and its clock

    def _short(self, part: Part) -> str:
        return os.path.relpath(part.origin.name, self.name)

    def placed(self, part: Part) -> dict[str, Skipped]:
        return {
            kind: Skipped(total, [f"{place} of {self._short(part)}" for place in places])
            for kind, (total, places) in part.notes().items()
        }

    def share_read(self, part: Part) -> float | None:
        start, stop = self._starts[min(self._done, len(self.files) - 1) :][:2]
        read = start + (stop - start) * (part.share_read() or 0)
        return read / self._starts[-1] if self._starts[-1] else None

    def see(self, batch: CaptureBatch) -> None:
        if self._first_time is None and len(times := batch.time[~np.isnan(batch.time)]):
            self._first_time = float(times[0])

    def next_file(self, finished: Part) -> str | None:
        reading, sentences = finished.reading(), []
        if finished.frames:
            self._reading, sentences = reading, [*reading.guesses]
        elif finished.detected is None:
            sentences = ["it is empty"]
        if self._first_time is not None:
            start, clock = self._earlier or (self._first_time, reading.clock)
            if clock != reading.clock:
                sentences += ["its times are of another kind than those of the file before it"]
            elif self._first_time < start:
                sentences += ["it is out of time order: it starts before the file before it"]
            self._earlier, self._first_time = (self._first_time, reading.clock), None
        for sentence in sentences:
            if sentence in self._said or len(self._said) < _MOST_SENTENCES:
                self._said.setdefault(sentence, []).append(self._short(finished))
        self._done += 1
        return self.files[self._done] if self._done < len(self.files) else None

    def reading(self, part: Part) -> Reading:
        guesses = [
            f"{files[0]}{f' (and {len(files) - 1:,} more)' if files[1:] else ''}: {sentence}"
            for sentence, files in [*self._said.items()]
        ]
        return (part.reading() if part.frames else self._reading)._replace(guesses=(*guesses,))
