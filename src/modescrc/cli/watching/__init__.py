"""Reading sources for a command: progress on a terminal, notices, and ending early."""

import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, Protocol

from ...capture.reader import Capture
from ..terminal import complain, counted, printable
from .read_ahead import read_ahead
from .silence import Silence
from .stopping import Stop

_LOOK_SECONDS = 0.05
_REDRAW_SECONDS = 0.25


class Totals(Protocol):
    @property
    def frames(self) -> int: ...
    @property
    def accepted(self) -> int: ...


class Watch:
    """Works on a timer, since a feed may go quiet and a file's batches come too fast."""

    def __init__(self, summary: Totals, output: str | None, duration: float | None = None) -> None:
        self._summary, self.stop = summary, Stop(duration)
        # Lines of output would run into a progress line.
        self._shows_progress = sys.stderr.isatty() and not (output == "-" and sys.stdout.isatty())
        self._screen = threading.RLock()
        self._capture: Capture | None = None
        self._silence: Silence | None = None
        self._bar: Any = None
        self._next_drawing = time.monotonic() + _REDRAW_SECONDS

    def say(self, message: str) -> None:
        """On a line of its own. A terminal that has hung up must not end the run."""
        with self._screen, suppress(OSError):
            if self._bar is not None:
                self._bar.clear()
            complain(message)

    def _draw(self, capture: Capture) -> None:
        share = capture._share_read()
        style = "[{elapsed}]" if share is None else "{percentage:3.0f}%|{bar}| {remaining} left"
        if self._bar is None:
            from tqdm import tqdm

            name, style = printable(capture.name)[-40:], f"{{desc}} {style}{{postfix}}"
            self._bar = tqdm(desc=name, total=1, bar_format=style, leave=False, dynamic_ncols=True)
        frames, accepted = self._summary.frames, self._summary.accepted
        self._bar.n = min(share or 0, 1)
        self._bar.set_postfix_str(f"{counted(frames, 'frame')}, {accepted:,} accepted")

    def _look(self) -> None:
        now = time.monotonic()
        with self._screen, suppress(OSError):
            if self._capture is None:
                return
            if self._silence and (notice := self._silence.notice(self._summary.frames, now)):
                self.say(f"{self._capture.name}: {notice}")
            if self._shows_progress and now >= self._next_drawing:
                self._next_drawing = now + _REDRAW_SECONDS
                self._draw(self._capture)

    @contextmanager
    def running(self) -> Iterator[None]:
        """While it lasts, a signal ends the source being read, and sets `stop.signalled`."""
        done = threading.Event()

        def look() -> None:
            while not done.wait(_LOOK_SECONDS):
                self.stop.look()
                self._look()

        thread = threading.Thread(target=look, daemon=True)
        thread.start()
        try:
            with self.stop.handling_signals():
                yield
        finally:
            done.set()
            thread.join()

    @contextmanager
    def _library_notices(self) -> Iterator[None]:
        import logging

        say, logger = self.say, logging.getLogger("modescrc")

        class Notices(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                say(record.getMessage())

        logger.addHandler(handler := Notices())
        try:
            yield
        finally:
            logger.removeHandler(handler)

    @contextmanager
    def _following(self, capture: Capture) -> Iterator[None]:
        with ExitStack() as cleanup:
            if capture._origin.live:
                self._silence = Silence(capture, self._summary.frames, time.monotonic())
                cleanup.enter_context(self._library_notices())
            self._capture = capture
            try:
                yield
            finally:
                with self._screen, suppress(OSError):
                    bar, self._bar, self._capture, self._silence = self._bar, None, None, None
                    if bar is not None:
                        bar.close()

    def batches(self, capture: Capture) -> Generator[Any, None, None]:
        self.stop.applies_to(capture)
        source = capture if capture._origin.live else read_ahead(capture)
        with closing(source), self._following(capture):
            while True:
                with self.stop.blocking():
                    batch = next(source, None)
                if batch is None:
                    return
                yield batch
