"""Scanning a file on a second core, while the first one checks."""

import threading
from collections.abc import Generator
from contextvars import copy_context
from queue import Empty, Queue

from ...capture.reader import Capture, CaptureBatch


def read_ahead(capture: Capture) -> Generator[CaptureBatch, None, None]:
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
        thread.join()
    finally:
        stopped.set()
        while thread.is_alive():
            capture.stop()
            try:
                ready.get_nowait()
            except Empty:
                thread.join(0.001)
