"""`modescrc check` as a process: pipes, signals, feeds on loopback, and a real decoder."""

import json
import os
import select
import socket
import threading
import time
from contextlib import ExitStack, suppress

import pytest
from processes import (
    ON_WINDOWS,
    PATIENCE,
    eventually,
    interrupt,
    needs_terminal,
    next_line,
    sending,
    started,
    url,
)

import modescrc as mc
from modescrc.capture.transport.waiting import is_ready
from modescrc.cli import main, watching
from support import MODESCRC, SQUITTER, altitude_reply, flipped, squitter, tool

pytestmark = pytest.mark.heavy
LINE = f"*{SQUITTER};\n".encode()


def test_a_thin_feed_flows_reconnects_and_ends_on_ctrl_c(server):
    with started(*MODESCRC, "check", url(server), "--json", "--output", "-") as process:
        with server.accept()[0] as first:
            first.sendall(f"*{flipped(SQUITTER, 70)};\n".encode())
            assert next_line(process.stdout) == LINE  # with nothing sent after it
            first.sendall(LINE[:9])
        with server.accept()[0] as second:
            second.sendall(LINE)
            assert next_line(process.stdout) == LINE
            interrupt(process)
            *notices, summary = process.communicate(timeout=PATIENCE)[1].splitlines()
    assert process.returncode == 0 and b"trying again" in notices[0]
    assert (json.loads(summary)["frames"], json.loads(summary)["skipped"]) == (2, 1)


def test_waits_grow_until_data_comes(server, monkeypatch):
    waits, capture = [], mc.read(url(server))

    def sleep(seconds):
        waits.append(seconds)
        if len(waits) == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr(time, "sleep", sleep)
    server.accept()[0].close()
    server.close()
    with pytest.raises(KeyboardInterrupt):
        next(capture)
    assert waits == [0.25, 0.5, 1, 2]


def test_a_feed_that_drops_inside_its_first_record(server):
    with started(*MODESCRC, "check", url(server), "--json", "--output", "-") as process:
        with server.accept()[0] as first:
            first.sendall(LINE[:9])
        with server.accept()[0] as second:
            second.sendall(LINE)
            assert next_line(process.stdout) == LINE
            interrupt(process, "SIGTERM")
            summary = process.communicate(timeout=PATIENCE)[1].splitlines()[-1]
    assert json.loads(summary)["skipped"] == 1


def test_a_feed_that_refuses(capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert main(["check", url(closed)]) == 2
    assert "cannot connect" in capsys.readouterr().err


def test_an_interrupted_run_leaves_nothing_under_the_final_name(tmp_path):
    with started(*MODESCRC, "check", "-", "--output", tmp_path / "out.avr") as process:
        process.stdin.write(LINE)
        eventually(lambda: any(path.stat().st_size for path in tmp_path.iterdir()))
        interrupt(process, "SIGTERM")
        assert process.wait(PATIENCE) == 130 and b"1 of 1 frames" in process.stdout.read()
    assert [(path.suffix, path.read_bytes()) for path in tmp_path.iterdir()] == [(".partial", LINE)]


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "in").write_bytes(LINE * 100_000)
    with started(*MODESCRC, "check", tmp_path / "in", "--output", "-") as process:
        assert next_line(process.stdout) == LINE
        process.stdout.close()
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")


@needs_terminal
def test_running_counts_on_a_terminal():
    screen, terminal = os.openpty()
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 100))
    with started(*MODESCRC, "check", "-", stderr=terminal) as process:
        process.stdin.write(LINE * 3)
        shown = bytearray()

        def counted():
            shown.extend(os.read(screen, 999) if select.select([screen], [], [], 0)[0] else b"")
            return b"3 frames, 3 accepted" in shown

        assert eventually(counted)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize("ending", ["SIGHUP", "SIGTERM", "SIGINT"])
def test_a_signal_leaves_a_feed_its_whole_output(server, tmp_path, ending):
    parquet = pytest.importorskip("pyarrow.parquet")
    command = *MODESCRC, "check", url(server), "--output", tmp_path / "out.parquet"
    with started(*command) as process:
        with server.accept()[0] as connection:
            connection.sendall(LINE * 3)
        assert b"trying again" in next_line(process.stderr)  # so all three have been read
        for _ in range(2):
            interrupt(process, ending)
        assert b"3 of 3 frames" in process.communicate(timeout=PATIENCE)[0]
    assert parquet.read_table(tmp_path / "out.parquet")["frame"].to_pylist() == [SQUITTER] * 3


@pytest.mark.parametrize("clock", [[], ["--clock", "arrival"]])
def test_a_feed_with_no_times_expires_by_arrival_and_ends_on_time(server, capsys, clock):
    reply, began = f"*{altitude_reply(0x4840D6)};\n".encode(), time.time()
    flags = "--ttl", "0.2", "--duration", "1.2", "-o", "-", "--output-format", "jsonl", *clock
    with sending(server, LINE + reply, 0.7, reply) as feed:
        assert main(["check", feed, *flags]) == 0
    rows = [*map(json.loads, capsys.readouterr().out.splitlines())]
    assert [row["status"] for row in rows] == ["valid", "known", "unverified"]
    assert all(began <= row["time"] <= time.time() if clock else not row["time"] for row in rows)


@pytest.mark.parametrize(
    ("sent", "words"), [(b"", "it is silent"), (b"HTTP/1.1 400 Bad Request\r\n", "HTTP/1.1 400")]
)
def test_a_feed_with_no_frames_says_so(server, capsys, monkeypatch, sent, words):
    monkeypatch.setattr(watching, "_FIRST_SILENCE", 0.3)
    with sending(server, sent) as feed:
        assert main(["check", feed, "--duration", "0.8"]) == 2
    notice, failure = capsys.readouterr().err.splitlines()
    assert words in notice and "30005" in notice and "no frames found" in failure


def test_a_receiver_that_hears_nothing_is_not_taken_for_a_wrong_port(server, capsys, monkeypatch):
    monkeypatch.setattr(watching, "_FIRST_SILENCE", 0.3)
    with sending(server, b"*0000;\n" * 3) as feed:
        assert main(["check", feed, "--duration", "0.8"]) == 2
    assert capsys.readouterr().err.splitlines()[0].endswith("it sends only 3 keep-alives")


def test_the_plot_shows_that_a_feed_fell_silent(server, tmp_path, monkeypatch):
    monkeypatch.setitem(pytest.importorskip("matplotlib").rcParams, "svg.fonttype", "none")
    from modescrc.cli.check import plot

    monkeypatch.setattr(plot, "_LEAST_SILENCE", 0.1)
    with sending(server, LINE * 99) as feed:
        assert main(["check", feed, "--duration", "1.5", "--plot", str(tmp_path / "p.svg")]) == 0
    assert "no frames for" in (tmp_path / "p.svg").read_text()


def test_a_frame_in_piped_samples_comes_out_before_100_ms_more_have_gone_in():
    flags = "--format", "cu8", "--rate", "2.4e6", "-o", "-", "--output-format", "plain"
    with started(*MODESCRC, "check", "-", *flags) as check:
        for frame in SQUITTER, altitude_reply(0x4840D6):
            samples = mc.simulate.modulate([frame], [0.001], duration=0.05).tobytes()
            assert check.stdin.write(samples) == len(samples)
            assert next_line(check.stdout) == f"*{frame};\n".encode()


@pytest.mark.parametrize("kind", ["feed", "waiting feed", "pipe", *["socket"] * (not ON_WINDOWS)])
def test_closing_from_another_thread_ends_a_blocked_read(server, kind):
    with ExitStack() as stack:
        source = url(server)
        if kind == "pipe":
            source, _ = map(stack.enter_context, map(open, os.pipe(), ("rb", "wb")))
        elif kind == "socket":
            near, _ = map(stack.enter_context, socket.socketpair())
            source = stack.enter_context(near.makefile("rb"))
        capture, batches = mc.read(source), []
        if kind == "waiting feed":
            capture._reader.current.input._delay = 2 * PATIENCE
            server.accept()[0].close()
        reader = threading.Thread(target=lambda: batches.append(list(capture)), daemon=True)
        reader.start()
        time.sleep(0.1)
        capture.close()
        reader.join(PATIENCE)
        assert batches == [[]]


@pytest.mark.skipif(ON_WINDOWS, reason="a pipe cannot be made non-blocking there before 3.12")
def test_what_an_earlier_reader_left_in_a_buffer_is_not_waited_for():
    outlet, inlet = os.pipe()
    os.write(inlet, b"a greeting\n" + LINE)
    with open(outlet, "rb") as pipe, open(inlet, "wb"):
        pipe.readline()
        assert len(next(mc.read(pipe))) == 1 and os.get_blocking(outlet)


def test_ctrl_c_works_while_the_reader_of_a_pipe_has_stalled(tmp_path):
    (tmp_path / "in").write_bytes(LINE * 100_000)
    with started(*MODESCRC, "check", tmp_path / "in", "--output", "-") as process:
        assert next_line(process.stdout) == LINE
        interrupt(process)
        assert process.wait(PATIENCE) == 130 and b"Traceback" not in process.stderr.read()


@needs_terminal
def test_a_terminal_gets_no_binary_and_notices_on_lines_of_their_own(server):
    screen, terminal = os.openpty()
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 100))
    command, shown = (*MODESCRC, "check", url(server)), bytearray()

    def shows(words):
        shown.extend(os.read(screen, 999) if select.select([screen], [], [], 0)[0] else b"")
        return words in shown

    with started(*command, "-o", "-", "--output-format", "beast", stdout=terminal) as process:
        assert process.wait(PATIENCE) == 2 and b"garble the terminal" in process.stderr.read()
    with started(*command, stderr=terminal):
        with server.accept()[0]:
            eventually(lambda: shows(b"0 accepted"))
        eventually(lambda: shows(b"trying again"))
    assert b" \rmodescrc: tcp://" in shown  # the progress line was blanked first
    os.close(screen)
    os.close(terminal)


@pytest.fixture
def dump1090():
    with ExitStack() as stack:
        names = "ri", "ro", "sbs", "bi", "bo"
        held = {name: stack.enter_context(socket.create_server(("127.0.0.1", 0))) for name in names}
        ports = {name: listener.getsockname()[1] for name, listener in held.items()}
    flags = [word for name, port in ports.items() for word in (f"--net-{name}-port", port)]
    command = (
        tool("dump1090-mutability"),
        "--net-only",
        "--net-bind-address",
        "127.0.0.1",
        "--quiet",
    )
    with started(*command, *flags), ExitStack() as stack:

        def attempt(name):
            with suppress(ConnectionRefusedError):
                return socket.create_connection(("127.0.0.1", ports[name]))

        yield ports, lambda name: stack.enter_context(eventually(lambda: attempt(name)))


@pytest.mark.parametrize(
    ("written", "inlet", "outlet"), [("beast", "bi", "ro"), ("avr", "ri", "bo")]
)
def test_through_dump1090(dump1090, tmp_path, written, inlet, outlet):
    ports, connect = dump1090
    frames = [squitter(0x1A1A00 + number) for number in range(30)]
    lines = (f"<0000001A{n:04X}1A{flipped(frame, 60)};\n" for n, frame in enumerate(frames))
    (tmp_path / "damaged").write_text("".join(lines))
    assert main(["check", str(tmp_path / "damaged"), "-o", str(tmp_path / f"a.{written}")]) == 0

    sender, feed = connect(inlet), f"tcp://127.0.0.1:{ports[outlet]}"
    flags = "--max-bits", "0", "--output", "-", "--output-format", "jsonl"
    with started(*MODESCRC, "check", feed, *flags) as process:
        # dump1090 forwards only to those already connected, and from an aircraft's second frame.
        def heard_back():
            sender.sendall((tmp_path / f"a.{written}").read_bytes() * 2)
            return is_ready(process.stdout, 0.3)

        eventually(heard_back)
        heard_back()
        seen = {}
        while len(seen) < len(frames):
            row = json.loads(next_line(process.stdout))
            seen[row["frame"]] = row["status"]
    assert seen == dict.fromkeys(frames, "valid")
