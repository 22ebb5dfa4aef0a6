"""Ending a run early, by a signal or by --duration."""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...capture.reader import Capture

# SIGBREAK is Ctrl-Break on Windows, which has no SIGHUP.
_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"
_PATIENCE = 1.5  # seconds for a stopped source to end by itself


class Stop:
    """Ends the source as if it had no more, so that totals and outputs agree and are whole.

    What cannot be ended so, such as a write to a stalled pipe, gets a KeyboardInterrupt.
    """

    def __init__(self, duration: float | None) -> None:
        self.signalled = False
        self._deadline = None if duration is None else time.monotonic() + duration
        self._asked_at: float | None = None
        self._blocked_at: float | None = None
        self._capture: Capture | None = None
        self._forcing = self._handles = False

    @property
    def asked(self) -> bool:
        return self._asked_at is not None

    def applies_to(self, capture: Capture) -> None:
        self._capture = capture
        if self.asked:
            capture.stop()

    def _ask(self) -> None:
        self._asked_at = self._asked_at or time.monotonic()
        if self._capture:
            self._capture.stop()

    def _handle(self, *_: object) -> None:
        if self._forcing:
            self._forcing = False
            if self._blocked_at is not None:
                raise KeyboardInterrupt
            return
        # A repeat changes nothing: a closing terminal and `timeout` both send theirs twice.
        self.signalled = True
        self._ask()
        if self._blocked_at is not None and self._capture is None:
            raise KeyboardInterrupt

    def look(self) -> None:
        """Called often, from another thread."""
        now, blocked_at = time.monotonic(), self._blocked_at
        if self._deadline is not None and now >= self._deadline:
            self._ask()
        is_stuck = blocked_at and now - max(blocked_at, self._asked_at or now) > _PATIENCE
        # --duration waits for a slow reader of the output, but not for a source to open.
        if is_stuck and self._handles and (self.signalled or self._capture is None):
            self._forcing = True
            if hasattr(signal, "pthread_kill"):  # which also breaks into a system call
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
            else:
                _thread.interrupt_main(signal.SIGTERM)

    @contextmanager
    def handling_signals(self) -> Iterator[None]:
        self._handles = threading.current_thread() is threading.main_thread()
        numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
            numbers.remove(signal.SIGHUP)  # as nohup asks
        before = {n: signal.signal(n, self._handle) for n in numbers if self._handles}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def blocking(self) -> Iterator[None]:
        """Around what may wait for ever, and can be broken off."""
        self._blocked_at = time.monotonic()
        try:
            yield
        finally:
            self._blocked_at = None

    @contextmanager
    def opening(self) -> Iterator[None]:
        """The same, with no source to end: a signal breaks it off at once."""
        self._capture = None
        with self.blocking():
            if self.signalled:
                raise KeyboardInterrupt
            yield
