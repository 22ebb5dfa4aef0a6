"""Scanning a file on a second core, while the first one checks."""

import threading
from collections.abc import Callable, Generator
from contextlib import closing
from contextvars import copy_context
from queue import Queue
from typing import TypeVar

Item = TypeVar("Item")


def read_ahead(
    items: Generator[Item, None, None], stop: Callable[[], None]
) -> Generator[Item, None, None]:
    """`stop` makes the items end soon. It is called if their reader leaves early."""
    ready: Queue[Item | None] = Queue(4)
    failures: list[BaseException] = []

    def produce() -> None:
        try:
            with closing(items):
                for item in items:
                    ready.put(item)
        except BaseException as error:  # raised again below, in its place in the stream
            failures.append(error)
        ready.put(None)

    threading.Thread(target=copy_context().run, args=(produce,), daemon=True).start()
    try:
        while (item := ready.get()) is not None:
            yield item
    except BaseException:
        stop()
        while ready.get() is not None:
            pass
        raise
    if failures:
        raise failures[0]
