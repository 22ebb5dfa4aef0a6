"""Pipes and feeds, in ways that hold on every platform."""

import os
import signal
import socket
import threading
from contextlib import ExitStack

import pytest
from reading import FRAMES, gather

import modescrc as mc
from modescrc.capture.hints import Hints
from modescrc.capture.reader import Reader

LINES = "".join(f"*{frame};\n" for frame in FRAMES).encode()


@pytest.fixture(params=["pipe", "unbuffered pipe", "feed", "socket"])
def live(request):
    """A capture, and the file at its other end."""
    with ExitStack() as stack:
        enter = stack.enter_context
        if "pipe" in request.param:
            outlet, inlet = os.pipe()
            source = enter(os.fdopen(outlet, "rb", -1 if request.param == "pipe" else 0))
            yield enter(mc.read(source)), enter(os.fdopen(inlet, "wb", 0))
        elif request.param == "socket":
            near, far = map(enter, socket.socketpair())
            capture, sink = enter(mc.read(enter(near.makefile("rb")))), far.makefile("wb", 0)
            far.close()  # once its file is closed too
            yield capture, enter(sink)
        else:
            server = enter(socket.create_server(("127.0.0.1", 0)))
            capture = enter(mc.read(f"tcp://127.0.0.1:{server.getsockname()[1]}", reconnect=False))
            with server.accept()[0] as far:
                sink = far.makefile("wb", 0)
            yield capture, enter(sink)


def test_frames_come_at_once_and_the_end_is_seen(live):
    capture, sink = live
    for frame in FRAMES[:3]:
        sink.write(f"*{frame};\n".encode())
        assert mc.to_hex(next(capture).frames).tolist() == [frame]
    sink.write(LINES)
    sink.close()
    assert gather(capture)[0] == FRAMES


def test_ctrl_c_ends_a_read_that_is_waiting(live):
    """Raised on another thread, as on Windows, the signal breaks into no system call."""
    capture, sink = live
    sink.write(LINES)
    next(capture)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            list(capture)
    finally:
        signal.signal(signal.SIGINT, before)


def test_stop_ends_a_read_that_is_waiting(live):
    threading.Timer(0.05, live[0].stop).start()
    assert list(live[0]) == []


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_stop_ends_the_wait_for_a_named_pipes_writer(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = Reader([tmp_path / "pipe"], Hints())
    threading.Timer(0.05, reader.stop).start()
    assert list(reader) == [] and str(reader.no_frames()).endswith("nothing came")


def test_closing_ends_the_thread_that_reads_ahead(extension, tmp_path):
    (tmp_path / "in").write_bytes(LINES * 10_000)
    with Reader([tmp_path / "in"], Hints(), read_ahead=True) as reader:
        next(reader)
    assert reader.current.input.file.closed and not list(reader)
    assert reader.current.input.consumed < len(LINES) * 10_000
