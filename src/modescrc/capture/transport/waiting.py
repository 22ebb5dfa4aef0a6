"""Waiting for pipes and sockets, on each platform.

Every wait is short and is repeated, since nothing else ends a blocked read on all platforms: not
closing the file from another thread, and on Windows not even Ctrl-C.
"""

import io
import os
import select
import sys
import time
from importlib import import_module
from typing import Any

PAUSE = 0.02  # seconds of silence after which a live stream is judged on what it has sent
GLANCE = 0.1  # seconds between looks at whether to stop waiting


def _windows_pipe_is_ready(descriptor: int, seconds: float) -> bool:
    handle = import_module("msvcrt").get_osfhandle(descriptor)
    peek, deadline = import_module("_winapi").PeekNamedPipe, time.monotonic() + seconds
    try:
        while not peek(handle)[0]:
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.002)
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


def reads_its_descriptor(file: Any) -> bool:
    """False of TLS, or a decompressor: it may hold data while its descriptor is silent."""
    raw = file.raw if isinstance(file, io.BufferedReader) else file
    connection = getattr(raw, "_sock", None)  # from socket.makefile()
    is_plain_socket = type(connection).__module__ == "socket" and os.name == "posix"
    return isinstance(raw, io.FileIO) or (is_plain_socket and os.get_blocking(file.fileno()))


def has_buffered(file: Any) -> bool:
    """Whether an earlier reader left bytes in the file's buffer, found without blocking."""
    if not isinstance(file, io.BufferedReader):
        return False
    try:
        was_blocking = os.get_blocking(file.fileno())
        os.set_blocking(file.fileno(), False)
    except (AttributeError, OSError):  # Windows, before Python 3.12
        return False
    try:
        return bool(file.peek(1))
    except OSError:
        return False
    finally:
        os.set_blocking(file.fileno(), was_blocking)
