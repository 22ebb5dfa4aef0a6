"""What the operating system's errors mean for a command."""

import errno
import os
import sys
from contextlib import suppress
from typing import IO, Any


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a pipe whose reader has gone as an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def send_nowhere(file: IO[Any]) -> None:
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), file.fileno())


def drop_unwritable_output() -> None:
    """Or Python would complain as it flushes on its way out."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            send_nowhere(stream)


def described(error: OSError) -> str:
    """The cause, and the mend where there is a plain one."""
    cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{cause}; the disk is full, so free some space or write to another disk"
    if error.errno == errno.EFBIG:
        return f"{cause}; write to a disk that takes larger files, or split the input"
    return str(cause)
