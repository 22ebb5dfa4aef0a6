"""Sources in turn, as one stream of batches: the one policy for folders and damage."""

import math
import os
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import cache
from itertools import accumulate, groupby
from typing import Self

import numpy as np

from .._backend.interface.scanning import BEAST_RATE
from ..receiver import Receiver
from .batches import CaptureBatch, restore_parity
from .errors import CaptureError, NoFramesError, cause_of
from .formats import batches_of
from .formats.sigmf import data_file
from .hints import Hints
from .notes import Skipped as Skipped  # pickles of the first release name it here
from .reports import Remarks, SourceReport, merged
from .timeline import DAILY, DAY, Span
from .transport.folders import files_in
from .transport.read_ahead import read_ahead
from .transport.sources import Source, open_source


def _listed(sources: Sequence[Source], format: str | None) -> list[tuple[Source, str | None]]:
    """Each file or feed, and the folder in which it was found."""
    listed: list[tuple[Source, str | None]] = []
    for source in sources:
        if not isinstance(source, str | os.PathLike) or source == "-" or not os.path.isdir(source):
            listed.append((source, None))
        elif files := files_in(source):
            listed += [(file, os.fsdecode(source)) for file in files]
        else:
            raise CaptureError(f"{os.fsdecode(source)}: the folder has no files")
    # The two files of a SigMF recording are one source.
    paths = {os.fsdecode(source) for source, _ in listed if isinstance(source, str | os.PathLike)}
    return [
        (data or source, folder)
        for source, folder in listed
        if (data := data_file(source, format)) not in paths
    ]


def _size(source: Source) -> int:
    with suppress(OSError, TypeError, ValueError):  # opening it will say why
        return os.path.getsize(source)  # type: ignore[arg-type]
    return 0


class Reader:
    """An iterator of batches, under `read`, `check` and `verify` alike.

    A source that is empty, or a folder's file that holds no frames, is worth a warning. Any other
    bad source ends the reading only if that loses nothing and the user named it. Otherwise it
    joins `failures`, the rest are read, and the first failure is raised at the end.

    `receiver` judges what is found in radio samples, and is a new strict one by default.
    `read_ahead` scans files on a second thread. Without `spans`, a lone source's is not measured.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        hints: Hints,
        *,
        reconnect: bool = True,
        receiver: Receiver | None = None,
        read_ahead: bool = False,
        spans: bool = True,
    ) -> None:
        self.hints, self._reconnect, self._reads_ahead = hints, reconnect, read_ahead
        self._receiver = cache(lambda: Receiver(strict=True) if receiver is None else receiver)
        self._listed = _listed(sources, hints.format)
        self._starts = [0, *accumulate(_size(source) for source, _ in self._listed)]
        self._keeps_spans = spans or len(self._listed) > 1  # which tell the order of files
        self._begun = 0
        self.remarks = Remarks(minds_order=hints.wanted is None)  # no receiver sees a table's rows
        self._batches, self._busy = self._run(), threading.Lock()
        self.files = [os.fsdecode(s) for s, _ in self._listed if isinstance(s, str | os.PathLike)]
        self.sources: list[SourceReport] = []
        self.failures: list[CaptureError] = []
        self.frames = 0
        self.stopped = self.closed = False

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> CaptureBatch:
        try:
            with self._busy:
                batch = None if self.closed else next(self._batches)
        except CaptureError:
            if not self.closed:
                raise
        finally:
            if self.closed:
                self._let_go()
        if self.closed or batch is None:
            raise StopIteration
        return batch

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def stop(self) -> None:
        """Ends any wait, and delivers what has arrived. For any thread, or a signal handler."""
        self.stopped = True

    def close(self) -> None:
        self.stopped = self.closed = True
        self._let_go()

    def _let_go(self) -> None:
        if self._busy.acquire(blocking=False):  # or else the reading thread will, on its way out
            try:
                self._batches.close()
                if self.current:
                    self.current.input.close()
            finally:
                self._busy.release()

    @property
    def current(self) -> SourceReport | None:
        return self.sources[-1] if self.sources else None

    def share_read(self) -> float | None:
        """Of all the files' bytes. None where the source has no size."""
        if not (source := self.current) or source.input.size is None:
            return None
        share = source.share_read or source.input.consumed / max(source.input.size, 1)
        start, stop = self._starts[self._begun - 1 : self._begun + 1]
        return (start + (stop - start) * share) / self._starts[-1] if self._starts[-1] else share

    def reports(self) -> list[SourceReport]:
        """As `sources`, but a folder of nothing but Parquet files is one data set."""
        reports = []
        for folder, group in groupby(self.sources, lambda source: source.folder):
            files = [*group]
            formats = {file.format for file in files if file.input.consumed}
            reports += [merged(files)] if folder and formats == {"parquet"} else files
        return reports

    def warnings(self) -> list[str]:
        """About the sources that have ended."""
        return self.remarks.sentences()

    def no_frames(self) -> CaptureError:
        """The first failure, or else why no source had any."""
        if self.failures:
            return self.failures[0]
        if not self.sources:
            return CaptureError(f"{', '.join(self.files[:1])}: no frames found: nothing came")
        first, count = self.sources[0], len(self.sources)
        others = f"; nor in any other of the {count:,} sources" * (count > 1)
        return CaptureError(f"{first.name}: {first.lack()}{others}")

    def open_next(self) -> bool:
        """Whether there was another source that could be opened."""
        while self._begun < len(self._listed) and not self.stopped:
            source, folder = self._listed[self._begun]
            self._begun += 1
            try:
                input = open_source(source, self._reconnect, lambda: self.stopped)
            except (CaptureError, OSError) as error:  # a logger may have moved it since the start
                self._fail(error, str(source), folder)
                continue
            if self.hints.clock == "arrival" and input.size is not None:
                input.close()
                raise ValueError(
                    f"{input.name}: the clock 'arrival' is for feeds and pipes, not files"
                )
            self.sources.append(SourceReport(input.name, input, folder))
            return True
        return False

    def _fail(self, error: Exception, name: str, folder: str | None) -> None:
        named = CaptureError(f"{name}: {cause_of(error)}")
        if self.frames or folder:
            self.failures.append(named)
        elif isinstance(error, CaptureError):
            raise named from error.__cause__
        else:
            raise error

    def _run(self) -> Generator[CaptureBatch, None, None]:
        # Once glibc has freed a block this large, it keeps the batches' memory for reuse. Without
        # that they fault their pages in again and again, which takes longer than the scan.
        np.empty(1 << 24, np.uint8)
        before = None  # the last source that had frames
        is_open = self.sources or self.open_next()
        while is_open:
            source = self.sources[-1]
            try:
                yield from self._read(source, before)
            except (CaptureError, OSError, ImportError) as error:
                source.refusal = str(error)
                if isinstance(error, NoFramesError) and (source.folder or self.stopped):
                    self.remarks.say(f"{error}.", source)
                else:
                    self._fail(error, source.name, source.folder)
            # A data set has a file for each partition, even for one with no rows.
            is_partition = source.folder and source.format == "parquet" and not source.notes
            if source.frames:
                before = source
                self.remarks.add(source)
            elif not (source.refusal or is_partition):
                self.remarks.say(f"{source.lack()}.", source)
            source.describe = None if source.folder else source.describe  # it may hold 64 KiB
            is_open = self.open_next()
        refused = any(source.refusal for source in self.sources)
        if self.failures or (refused and not (self.frames or self.stopped)):
            raise self.no_frames()

    def _read(self, source: SourceReport, before: SourceReport | None) -> Iterator[CaptureBatch]:
        clock = clock_before = before.reading.clock if before else None
        end_before = before.span.end if before and before.span else math.nan
        hints = self.hints._replace(follows_gps=clock_before == "gps")
        batches = batches_of(source, hints, self._receiver)
        if self._reads_ahead and not source.input.live:
            batches = read_ahead(batches, self.stop)
        periods = dict.fromkeys(DAILY, DAY) | {"counter": 2**48 / (hints.tick_rate or BEAST_RATE)}
        with closing(source.input), closing(batches):
            for batch in batches:
                if not len(batch) and batch._others is None:
                    continue
                if hints.clock == "arrival":
                    batch.time[:] = batch._arrival
                if hints.stripped_parity:
                    restore_parity(batch.frames)
                if self._keeps_spans:
                    if not source.span or batch._clock != clock:  # later stamps may overturn it
                        clock = batch._clock
                        source.span = Span(last=end_before) if clock == clock_before else Span()
                    period = periods.get(clock or "")
                    batch._unwrapped = source.span.add(np.asarray(batch.time), period)
                batch._source = source
                source.frames += len(batch)
                self.frames += len(batch)
                yield batch
