"""What macOS and Windows do differently, by mocks of what their documentation says."""

import errno
import io
import os
import select
import socket
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from modescrc.capture.transport import sources, waiting
from modescrc.capture.writing import destination
from modescrc.cli import main
from support import SQUITTER


def test_keep_alive_on_macos_and_where_an_option_is_refused(monkeypatch):
    def set_option(level, option, value):
        if option == socket.TCP_KEEPINTVL:
            raise OSError(errno.ENOPROTOOPT, "Protocol not available")
        options[level, option] = value

    options = {}
    for name, number in ("TCP_KEEPINTVL", 0x101), ("TCP_KEEPCNT", 0x102):
        monkeypatch.setattr(socket, name, number, raising=False)
    monkeypatch.delattr(socket, "TCP_KEEPIDLE", raising=False)
    monkeypatch.setattr(socket, "TCP_KEEPALIVE", 0x10, raising=False)
    monkeypatch.setattr(socket, "create_connection", lambda *_: Mock(setsockopt=set_option))
    sources.open_source("tcp://127.0.0.1:1", False).close()
    assert options == {
        (socket.SOL_SOCKET, socket.SO_KEEPALIVE): 1,
        (socket.IPPROTO_TCP, 0x10): 30,
        (socket.IPPROTO_TCP, socket.TCP_KEEPCNT): 3,
    }


def test_on_windows_a_feed_never_blocks_where_ctrl_c_cannot_reach(monkeypatch):
    def wait(readers, writers, others, seconds):
        waits.append(seconds)
        if len(waits) == 3:  # Python runs the handler once a call has returned
            raise KeyboardInterrupt
        return [], [], []

    waits, connection = [], Mock()
    monkeypatch.setattr(socket, "create_connection", lambda *_: connection)
    feed = sources.open_source("tcp://127.0.0.1:1", False)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(select, "select", wait)
    with pytest.raises(KeyboardInterrupt):
        feed.read(99)
    assert max(waits) < 0.5 and not connection.recv_into.called


@pytest.mark.parametrize(
    ("peeked", "ready"),
    [(lambda _: (0, 0), False), (lambda _: (5, 0), True), (BrokenPipeError, True), (OSError, None)],
)
def test_on_windows_a_pipe_is_peeked_into(monkeypatch, peeked, ready):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    monkeypatch.setitem(sys.modules, "_winapi", Mock(PeekNamedPipe=Mock(side_effect=peeked)))
    assert waiting.is_ready(SimpleNamespace(fileno=lambda: 3), 0.005) is ready


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 2)])
def test_on_windows_a_closed_pipe_is_an_invalid_argument(
    tmp_path, monkeypatch, capsys, platform, status
):
    class Closed(io.BytesIO):
        def writelines(self, pieces):
            raise OSError(errno.EINVAL, "Invalid argument")

    (tmp_path / "in").write_text(SQUITTER)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Closed()))
    monkeypatch.setattr(
        "modescrc.capture.writing.destination.sys",
        SimpleNamespace(platform=platform, stdout=sys.stdout),
    )
    assert main(["check", str(tmp_path / "in"), "-o", "-"]) == status
    assert bool(capsys.readouterr().err) == bool(status)


def test_on_windows_the_null_device_is_no_terminal(tmp_path, monkeypatch):
    with open(os.devnull, "wb") as nowhere:
        claiming = SimpleNamespace(isatty=lambda: True, fileno=nowhere.fileno)
        assert not destination.is_terminal(claiming)
    (tmp_path / "in").write_text(SQUITTER)
    assert main(["check", str(tmp_path / "in"), "-o", os.devnull, "--output-format", "beast"]) == 0
