"""Commands as processes, and feeds on loopback, in ways that also work on Windows."""

import os
import signal
import subprocess
import threading
import time
from contextlib import contextmanager
from queue import Queue

import pytest

PATIENCE = 30  # seconds before a test gives up; it measures nothing
ON_WINDOWS = os.name == "nt"
needs_terminal = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")


@contextmanager
def started(*command, **options):
    options = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | options
    options["creationflags"] = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    with subprocess.Popen([*map(str, command)], bufsize=0, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def interrupt(process, name="SIGINT"):
    """Ctrl-Break is all that Windows can send to one process for it to handle."""
    if not ON_WINDOWS:
        return process.send_signal(getattr(signal, name))
    try:
        process.send_signal(signal.CTRL_BREAK_EVENT)
    except (OSError, SystemError):
        pytest.skip("needs a console")


def next_line(stream):
    """Windows cannot select on a pipe, so a thread does the waiting."""
    lines = Queue()
    threading.Thread(target=lambda: lines.put(stream.readline()), daemon=True).start()
    return lines.get(timeout=PATIENCE)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def url(listener):
    return f"tcp://127.0.0.1:{listener.getsockname()[1]}"


@contextmanager
def sending(server, *steps):
    """Sends bytes and waits for seconds, in turn, and then stays connected."""
    done = threading.Event()

    def send():
        with server.accept()[0] as connection:
            for step in steps:
                connection.sendall(step) if isinstance(step, bytes) else time.sleep(step)
            done.wait(PATIENCE)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield url(server)
    finally:
        done.set()
        thread.join()
