"""Waiting for batches: interruptions, reading ahead, and progress on a terminal."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from contextvars import copy_context
from queue import Empty, Queue
from typing import Any

from ..capture.reader import Capture, CaptureBatch
from .summary import Summary
from .terminal import printable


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
    ready: Queue[CaptureBatch | Exception | None] = Queue(2)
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


def _progress_bar(capture: Capture) -> Any:
    from tqdm import tqdm

    name = printable(capture.name)[-40:]
    if capture._share_read() is None:
        return tqdm(desc=name, bar_format="{desc} [{elapsed}]{postfix}", leave=False, miniters=0)
    style = "{desc} {percentage:3.0f}%|{bar}| {remaining} left{postfix}"
    return tqdm(desc=name, total=1, bar_format=style, delay=0.5, leave=False, miniters=0)


def batches(capture: Capture, summary: Summary, stop: Interruptions) -> Any:
    """The capture's batches, in a generator to be closed."""
    bar = _progress_bar(capture) if sys.stderr.isatty() else None
    source: Any = capture if capture._origin.live else _read_ahead(capture)
    try:
        with closing(source):
            while True:
                with stop.allowed():
                    batch = next(source, None)
                if batch is None:
                    return
                yield batch
                if bar is not None:
                    counts = f"{summary.frames:,} frames, {summary.accepted:,} accepted"
                    bar.set_postfix_str(counts, refresh=False)
                    bar.update((capture._share_read() or 0) - bar.n)
    finally:
        if bar is not None:
            bar.close()
