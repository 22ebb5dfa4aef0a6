"""What the operating system's errors mean for a command."""

import errno
import os
import sys
from contextlib import suppress

OUT_OF_MEMORY = "out of memory; free some, or raise this process's limit"


def drop_unwritable_output() -> None:
    """Or Python would complain as it flushes on its way out."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


def is_from_starting_a_thread(error: Exception) -> bool:
    """A thread that finds no room for its stack fails with a plain RuntimeError."""
    from threading import Thread
    from traceback import walk_tb

    *_, (frame, _) = walk_tb(error.__traceback__)
    return frame.f_code is Thread.start.__code__


def described(error: OSError) -> str:
    """The cause, and the mend where there is a plain one."""
    cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{cause}; the disk is full, so free some space or write to another disk"
    if error.errno == errno.EFBIG:
        return f"{cause}; write to a disk that takes larger files, or split the input"
    return OUT_OF_MEMORY if error.errno == errno.ENOMEM else str(cause)
