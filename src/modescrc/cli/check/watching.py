"""Waiting for batches: interruptions, reading ahead, and progress on a terminal."""

import signal
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, nullcontext
from contextvars import copy_context
from queue import Empty, Queue
from typing import Any

import numpy as np

from ...capture.reader import Capture, CaptureBatch
from ..terminal import printable
from .summary import Summary

_REDRAW_SECONDS = 0.25


class Interruptions:
    """Ctrl-C and SIGTERM take effect only between batches, so that totals and outputs agree."""

    def __init__(self) -> None:
        self._asked = self._waiting = False

    def _handle(self, *_: object) -> None:
        insists, self._asked = self._asked, True
        if self._waiting or insists:
            raise KeyboardInterrupt

    @contextmanager
    def handled(self) -> Iterator[None]:
        on_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if on_main else ()
        before = {number: signal.signal(number, self._handle) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def allowed(self) -> Iterator[None]:
        self._waiting = True
        try:
            if self._asked:
                raise KeyboardInterrupt
            yield
        finally:
            self._waiting = False


def _read_ahead(capture: Capture) -> Iterator[CaptureBatch]:
    """Scan a file on a second core while the first one checks."""
    # Once glibc has freed a block this large, it keeps the batches' memory for reuse. Without
    # that, they fault their pages in again and again.
    np.empty(1 << 24, np.uint8)
    ready: Queue[CaptureBatch | Exception | None] = Queue(4)
    stopped = threading.Event()

    def scan() -> None:
        try:
            while not stopped.is_set() and (batch := next(capture, None)) is not None:
                ready.put(batch)
            ready.put(None)
        except Exception as error:  # raised again below, in its place in the stream
            ready.put(error)

    thread = threading.Thread(target=copy_context().run, args=(scan,), daemon=True)
    thread.start()
    try:
        while (item := ready.get()) is not None:
            if isinstance(item, Exception):
                raise item
            yield item
    finally:
        stopped.set()
        while thread.is_alive():
            try:
                ready.get_nowait()
            except Empty:
                thread.join(0.001)


@contextmanager
def _progress(capture: Capture, summary: Summary) -> Iterator[None]:
    """Drawn on a timer, since a feed may go quiet and a file's batches come too fast."""
    from tqdm import tqdm

    name, done = printable(capture.name)[-40:], threading.Event()
    is_file = capture._share_read() is not None
    style = "{percentage:3.0f}%|{bar}| {remaining} left" if is_file else "[{elapsed}]"

    def draw() -> None:
        if done.wait(_REDRAW_SECONDS):
            return
        with tqdm(
            desc=name, total=1, bar_format=f"{{desc}} {style}{{postfix}}", leave=False
        ) as bar:
            while not done.is_set():
                bar.n = min(capture._share_read() or 0, 1)
                bar.set_postfix_str(f"{summary.frames:,} frames, {summary.accepted:,} accepted")
                done.wait(_REDRAW_SECONDS)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def batches(
    capture: Capture, summary: Summary, stop: Interruptions
) -> Generator[CaptureBatch, None, None]:
    source: Any = capture if capture._origin.live else _read_ahead(capture)
    with closing(source), _progress(capture, summary) if sys.stderr.isatty() else nullcontext():
        while True:
            with stop.allowed():
                batch = next(source, None)
            if batch is None:
                return
            yield batch
