"""Scanning a file on a second core, while the first one checks."""

import threading
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from contextvars import copy_context
from queue import Empty, Queue
from typing import TypeVar

from .waiting import GLANCE

Item = TypeVar("Item")


def read_ahead(
    items: Generator[Item, None, None], stop: Callable[[], None]
) -> Generator[Item, None, None]:
    """`stop` makes the items end soon. It is called if their reader leaves early."""
    ready: Queue[Item | BaseException | None] = Queue(4)

    def produce() -> None:
        try:
            with closing(items):
                for item in items:
                    ready.put(item)
            ready.put(None)
        except BaseException as error:  # raised again below, in its place in the stream
            ready.put(error)

    def take() -> Item | BaseException | None:
        while True:
            with suppress(Empty):
                return ready.get(timeout=GLANCE)

    threading.Thread(target=copy_context().run, args=(produce,), daemon=True).start()
    try:
        while (item := take()) is not None and not isinstance(item, BaseException):
            yield item
    except BaseException:
        stop()
        while (item := take()) is not None and not isinstance(item, BaseException):
            pass
        raise
    if item is not None:
        raise item
