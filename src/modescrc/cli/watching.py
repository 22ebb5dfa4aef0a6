"""What a run says as it goes: progress on a terminal, and notices when frames stop flowing."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from io import UnsupportedOperation
from typing import Any, NamedTuple

from ..capture.reader import Reader
from ..capture.reports import SourceReport
from ..capture.writing.destination import is_terminal
from ..capture.writing.outputs import Output
from .terminal import complain, counted, printable

_REDRAW_SECONDS = 0.25
_FIRST_SILENCE, _LATER_SILENCE, _LONGEST_SILENCE = 3.0, 5.0, 600.0
_PORTS = "is this an output port, such as 30005 for Beast or 30002 for AVR?"


class Call(NamedTuple):
    """A call that may stall, waiting for the reader of an output or for one to open."""

    output: Output | None
    since: float


class Silence:
    """Says once that no frames come through from a live source, and why."""

    def __init__(self, source: SourceReport, now: float) -> None:
        self.source, self._since = source, now
        self._frames = self._consumed = 0
        self._limit, self._has_spoken = _FIRST_SILENCE, False

    def _cause(self, stall: Call | None) -> str:
        source = self.source
        if stall and stall.output:
            return f"the reader of {stall.output.name} has stalled, so the input is not being read"
        if source.input.consumed == self._consumed:
            cause = "it is silent"
        elif not source.frames and (sent := source.diagnosis()):
            cause = f"it sends {sent}"
        else:
            size = counted(source.input.consumed - self._consumed, "byte")
            cause = f"it has sent {size} of something else"
        is_receiver = source.frames or source.is_samples or source.other.keys() - {"text"}
        return f"{cause}; {_PORTS}" if source.input.is_feed and not is_receiver else cause

    def notice(self, now: float, stall: Call | None) -> str | None:
        source, waited = self.source, now - self._since
        if source.frames != self._frames:
            self._frames, self._since, self._consumed = source.frames, now, source.input.consumed
            self._limit = max(self._limit, _LATER_SILENCE)
            if self._has_spoken:
                # A receiver that hears few aircraft must not fill the log.
                self._has_spoken, self._limit = False, min(2 * self._limit, _LONGEST_SILENCE)
                return f"frames are coming, after {waited:.0f} s with none"
        elif not source.input.connected:  # which has its own notices
            self._since = now
        elif waited >= self._limit and not self._has_spoken:
            self._has_spoken = True
            is_stalled = stall and now - stall.since > waited / 2  # not just a passing write
            return f"no frames for {waited:.0f} s: {self._cause(stall if is_stalled else None)}"
        return None


class Watch:
    """Works on a timer, since a feed may go quiet and a file's batches come too fast."""

    def __init__(
        self, reader: Reader, progress: Callable[[], tuple[int, int]], writes_to_stdout: bool
    ) -> None:
        self._reader, self._progress = reader, progress
        # Lines of output would run into a progress line.
        self._draws = is_terminal(sys.stderr) and not (writes_to_stdout and is_terminal(sys.stdout))
        self._reports = sys.stderr if writes_to_stdout else sys.stdout  # never among frames
        self._screen, self._cleanup = threading.RLock(), ExitStack()
        self._silence: Silence | None = None
        self._bar: Any = None
        self._is_closed = False
        self._next_drawing = time.monotonic() + _REDRAW_SECONDS
        if not all(map(os.path.isfile, reader.files)):  # only live sources log any notices
            import logging

            logger, handler = logging.getLogger("modescrc"), logging.Handler()
            handler.emit = lambda record: self.say(record.getMessage())  # type: ignore[method-assign]
            logger.addHandler(handler)
            self._cleanup.callback(logger.removeHandler, handler)

    def _clear(self) -> None:
        """Makes room for a line."""
        with self._screen, suppress(OSError):
            if self._bar is not None:
                self._bar.clear()

    def say(self, message: str) -> None:
        """From any thread. A terminal that has hung up must not end the run."""
        with self._screen, suppress(OSError):
            self._clear()
            complain(message)

    def report(self, text: str) -> None:
        """The summary, or a line of statistics. It may stall, so it has a buffer of its own."""
        self._clear()
        stream = self._reports
        stream.flush()
        with ExitStack() as cleanup:
            with suppress(UnsupportedOperation):  # a program has put something else in its place
                own = open(stream.fileno(), "w", -1, stream.encoding, stream.errors, closefd=False)  # noqa: SIM115
                stream = cleanup.enter_context(own)
            print(text, file=stream, flush=True)

    def _draw(self, name: str) -> None:
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(total=1, bar_format=" ", leave=False, dynamic_ncols=True)
            self._cleanup.callback(self._bar.close)
        share, (frames, accepted) = self._reader.share_read(), self._progress()
        style = "[{elapsed}]" if share is None else "{percentage:3.0f}%|{bar}| {remaining} left"
        self._bar.bar_format = f"{{desc}} {style}{{postfix}}"
        self._bar.desc, self._bar.n = printable(name)[-40:], min(share or 0, 1)
        self._bar.set_postfix_str(f"{counted(frames, 'frame')}, {accepted:,} accepted")

    def look(self, now: float, stall: Call | None) -> None:
        if (source := self._reader.current) is None or self._is_closed:
            return
        if source.input.live:
            if self._silence is None or self._silence.source is not source:
                self._silence = Silence(source, now)
            if notice := self._silence.notice(now, stall):
                self.say(f"{source.name}: {notice}")
        if self._draws and now >= self._next_drawing:
            self._next_drawing = now + _REDRAW_SECONDS
            with self._screen, suppress(OSError):
                self._draw(source.name)

    def close(self) -> None:
        with self._screen, suppress(OSError):
            self._bar, self._is_closed = None, True
            self._cleanup.close()
