"""One run of `check` or `verify`: signals, progress, outputs and the exit status.

The work is done on a thread of its own, and the main thread only watches. So a signal is heard at
once on every platform, and a write that has stalled can be left behind.
"""

import errno
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, Protocol

from ..capture.errors import CaptureError
from ..capture.reader import Reader
from ..capture.writing.destination import is_standard_output
from ..capture.writing.outputs import Output
from ..capture.writing.threads import started
from .os_errors import drop_unwritable_output
from .terminal import complain
from .watching import Call, Watch

INTERRUPTED = 130
_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"  # the last is Ctrl-Break, on Windows
_LOOK_SECONDS = 0.05
_PATIENCE = 1.5  # seconds after a signal, for the reader of an output to take the rest


class Command(Protocol):
    """What `check` and `verify` each bring to a run."""

    reader: Reader
    keeps_damaged: bool  # whether output from a damaged file is worth keeping

    def outputs(self, watch: Watch) -> Iterator[Output]:
        """Opens each in turn."""

    def judged(self) -> Iterator[tuple[Any, Any]]:
        """Each batch of the reader with its result, once they are in the totals."""

    def progress(self) -> tuple[int, int]:
        """The frames so far, and how many were accepted."""

    def failures(self) -> list[Exception]:
        """What went wrong without ending the run."""

    def report(self, seconds: float) -> str:
        """The summary, as text or as JSON."""


@contextmanager
def _handling_signals(handler: Callable[..., None]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # as nohup asks
    may_handle = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in numbers if may_handle}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


class Runner:
    def __init__(self, command: Command, output: str | None, duration: float | None = None) -> None:
        self._command, self._reader = command, command.reader
        self._duration, self._deadline = duration or math.inf, math.inf
        self._watch = Watch(self._reader, command.progress, is_standard_output(output))
        self._outputs: list[Output] = []
        self._signalled_at, self._timed_out = math.inf, False
        self._call_in_progress: Call | None = None
        self._start = time.perf_counter()

    @property
    def _signalled(self) -> bool:
        return self._signalled_at < math.inf

    def _on_signal(self, *_: object) -> None:
        """The source ends as if it had no more, so that totals and outputs agree and are whole.
        A repeat changes nothing: a closing terminal and `timeout` both send theirs twice."""
        self._signalled_at = min(self._signalled_at, time.monotonic())
        self._reader.stop()

    def _call(self, output: Output | None, work: Callable[..., Any], *arguments: Any) -> Any:
        """Notes a call that may wait for the reader of an output."""
        call = self._call_in_progress = Call(output, time.monotonic())
        try:
            return work(*arguments)
        finally:
            if self._call_in_progress is not call:
                raise SystemExit  # of this thread, which the run has gone on without
            self._call_in_progress = None

    def _watched(self, work: Callable[..., None], *arguments: Any) -> None:
        """Does the work on another thread, and raises what it raises."""
        errors: list[BaseException] = []

        def attempt() -> None:
            try:
                work(*arguments)
            except BaseException as error:
                errors.append(error)

        thread = started(attempt)
        thread.join(_LOOK_SECONDS)
        while thread.is_alive():
            now, call = time.monotonic(), self._call_in_progress
            stall = call if call and (call.output is None or call.output.may_stall) else None
            if now >= self._deadline:
                self._timed_out = True
                self._reader.stop()
            if stall and now - max(stall.since, self._signalled_at) > _PATIENCE:
                self._outputs = [output for output in self._outputs if output is not stall.output]
                self._call_in_progress = None
                return
            self._watch.look(now, stall)
            thread.join(_LOOK_SECONDS)
        if errors:
            raise errors[0]

    def _read(self) -> None:
        opening = self._command.outputs(self._watch)
        while output := self._call(None, next, opening, None):  # a named pipe waits for its reader
            self._outputs.append(output)
        self._start, self._deadline = time.perf_counter(), time.monotonic() + self._duration
        try:
            with self._reader:
                for batch, result in self._command.judged():
                    for output in self._outputs:
                        self._call(output, output.write, batch, result)
        except CaptureError as error:
            if not self._command.progress()[0] or error not in self._reader.failures:
                raise

    def _status(self) -> int:
        source = self._reader.current
        if self._signalled and not (
            source and source.input.is_feed
        ):  # for a feed, that is how it ends
            return INTERRUPTED
        if not self._reader.frames and not self._signalled:
            raise self._reader.no_frames()
        if source and not source.input.live and self._timed_out:
            self._reader.remarks.say("--duration ended the run in this file.", source)
        return 2 if self._command.failures() else 0

    def _abandon(self, output: Output) -> None:
        # What came from a pipe or a feed cannot be had again, nor a damaged archive read better.
        is_precious = any(source.input.live for source in self._reader.sources)
        is_precious |= self._command.keeps_damaged and bool(self._reader.failures)
        keep = is_precious and self._command.progress()[0] > 0
        if fate := self._call(output, output.abandon, keep):
            self._watch.say(fate)

    def _report(self, seconds: float) -> None:
        try:
            self._call(None, self._watch.report, self._command.report(seconds))
        except OSError as error:
            if not (self._signalled and error.errno == errno.EIO):  # the terminal has hung up
                raise
            drop_unwritable_output()

    def run(self) -> int:
        """Gives the exit status."""
        with _handling_signals(self._on_signal), closing(self._watch):
            try:
                self._watched(self._read)
                seconds, status = time.perf_counter() - self._start, self._status()
                for output in self._outputs if status == 0 else ():
                    self._watched(self._call, output, output.commit)
            finally:
                for output in self._outputs:
                    self._watched(self._abandon, output)
            self._watch.close()
            self._watched(self._report, seconds)
        for failure in (failures := self._command.failures()):
            complain(str(failure))
        return status or 2 * bool(failures)
