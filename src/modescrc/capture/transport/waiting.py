"""Waiting for pipes and sockets, on each platform.

Every wait is short and is repeated, since nothing else ends a blocked read on all platforms: not
closing the file from another thread, and on Windows not even Ctrl-C.
"""

import io
import os
import select
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

PAUSE = 0.02  # seconds of silence after which a live stream is judged on what it has sent
GLANCE = 0.1  # seconds between looks at whether to stop waiting


def _windows_pipe_is_ready(descriptor: int, seconds: float) -> bool:
    handle = import_module("msvcrt").get_osfhandle(descriptor)
    peek, deadline = import_module("_winapi").PeekNamedPipe, time.monotonic() + seconds
    nap = 1e-4  # short at first: a pipe holds 4 KiB, and a radio fills that in under 1 ms
    try:
        while not peek(handle)[0]:
            if time.monotonic() >= deadline:
                return False
            time.sleep(nap := min(1.5 * nap, 0.002))
    except BrokenPipeError:  # the writer has gone, so a read ends at once
        pass
    return True


def is_ready(file: Any, seconds: float = PAUSE) -> bool | None:
    """Whether a read would return at once. None if there is no way to tell."""
    try:
        if sys.platform == "win32" and not hasattr(file, "recv"):  # its select is for sockets
            return _windows_pipe_is_ready(file.fileno(), seconds)
        if sys.platform in ("win32", "darwin"):  # no poll, and one that fails on devices
            return bool(select.select([file], [], [], seconds)[0])
        poll = select.poll()  # select stops at descriptor 1023
        poll.register(file, select.POLLIN)
        return bool(poll.poll(1000 * seconds))
    except (AttributeError, OSError, TypeError, ValueError):
        return None


def _raw(file: Any) -> Any:
    return file.raw if isinstance(file, io.BufferedReader) else file


def waitable(file: Any) -> Any:
    """What `is_ready` can ask about an open file.

    None for TLS, or a decompressor: it may hold data while its descriptor is silent.
    """
    connection: Any = getattr(_raw(file), "_sock", None)  # from socket.makefile()
    if type(connection).__module__ == "socket" and connection.gettimeout() is None:
        return connection
    return file if isinstance(_raw(file), io.FileIO) else None


def has_buffered(file: Any) -> bool:
    """Whether an earlier reader left bytes in the file's buffer, found without blocking."""
    if not isinstance(file, io.BufferedReader):
        return False
    try:
        if connection := getattr(file.raw, "_sock", None):
            was_blocking, set_blocking = True, connection.setblocking
        else:
            was_blocking = os.get_blocking(file.fileno())
            set_blocking = partial(os.set_blocking, file.fileno())
        set_blocking(False)
    except (AttributeError, OSError):  # a pipe on Windows, before Python 3.12
        return False
    try:
        return bool(file.peek(1))
    except OSError:
        return False
    finally:
        set_blocking(was_blocking)


def opened_unless(is_stopped: Callable[[], bool], opener: Callable[[], Any]) -> Any:
    """Opens on another thread, since no look-up, connection or named pipe can be interrupted."""
    outcome: list[Any] = []

    def attempt() -> None:
        try:
            outcome.append(opener())
        except BaseException as error:
            outcome.append(error)
        if outcome[0] is None and hasattr(outcome[1], "close"):  # nobody is waiting any more
            outcome[1].close()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    try:
        while thread.is_alive() and not is_stopped():
            thread.join(GLANCE)
    finally:
        outcome.append(None)
    if outcome[0] is None or isinstance(outcome[0], BaseException):
        raise outcome[0] or InterruptedError
    return outcome[0]
