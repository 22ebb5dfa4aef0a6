"""What `check` and `verify` share, and that each message names the right cause."""

import errno
import io
import json
import os
import sys
import threading
from unittest.mock import Mock

import pytest
from processes import PATIENCE, eventually, interrupt, needs_terminal, sending, started

import modescrc as mc
from modescrc.capture.writing import outputs
from modescrc.capture.writing.threads import WriteBehind
from modescrc.cli import main, watching
from modescrc.cli.check.summary import Summary
from support import MODESCRC, SQUITTER, altitude_reply, sealed

pytestmark = pytest.mark.heavy
LINE, REPLY = f"*{SQUITTER};\n".encode(), altitude_reply(0x4840D6)
LOG = f"icao,bds,reply\n4840D6,,{REPLY}\n".encode()
both = pytest.mark.parametrize("command", ["check", "verify"])


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_bytes(LOG)


@pytest.fixture
def piped(monkeypatch):
    outlet, inlet = os.pipe()
    os.write(inlet, LOG)
    os.close(inlet)
    with open(outlet) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        yield


@pytest.fixture
def full_disk(monkeypatch):
    full = Mock(writelines=Mock(side_effect=OSError(errno.ENOSPC, "full")), tell=int)
    monkeypatch.setattr(outputs, "WriteBehind", lambda _: WriteBehind(full))


@both
@needs_terminal
def test_parquet_never_goes_to_a_terminal(command, capsys):
    screen, terminal = os.openpty()
    assert main([command, "in", "-o", os.ttyname(terminal), "--output-format", "parquet"]) == 2
    assert "garble the terminal" in capsys.readouterr().err
    os.close(screen)
    os.close(terminal)


@both
def test_a_failure_on_the_writing_thread_ends_the_run(command, full_disk, capsys):
    assert main([command, "in", "-o", "out.csv"]) == 2
    assert "out.csv: No space left" in capsys.readouterr().err and os.listdir() == ["in"]


@both
@pytest.mark.parametrize(
    ("format", "fate", "files"), [("parquet", "is lost", 1), ("csv", "without what could not", 2)]
)
def test_an_output_is_called_kept_only_if_it_opens(
    command, piped, full_disk, capsys, format, fate, files
):
    pytest.importorskip("pyarrow")
    assert main([command, "-", "-o", f"out.{format}"]) == 2
    said = capsys.readouterr().err
    assert fate in said and ("is kept" in said) == (format == "csv") and len(os.listdir()) == files


@both
@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.ENOMEM, "no room")])
def test_running_out_of_memory_takes_one_line(command, monkeypatch, capsys, error):
    monkeypatch.setattr(mc.Receiver, "check", Mock(side_effect=error), raising=True)
    monkeypatch.setattr(mc.SwapTally, "add", Mock(side_effect=error))
    assert main([command, "in", "-o", "out.csv"]) == 2
    said = capsys.readouterr().err
    assert "out of memory" in said and said.count("\n") == 1 and os.listdir() == ["in"]


def test_no_room_for_a_thread_is_a_lack_of_memory(monkeypatch, capsys):
    def start(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", start)
    assert main(["check", "in"]) == 2 and "out of memory" in capsys.readouterr().err


def test_a_stalled_reader_is_not_called_a_silent_feed(server, monkeypatch):
    class Stalled(io.BytesIO):
        def writelines(self, pieces):
            eventually(lambda: sys.stderr.getvalue())

    monkeypatch.setattr(watching, "_LATER_SILENCE", 0.3)
    monkeypatch.setattr(watching, "_FIRST_SILENCE", 0.3)
    monkeypatch.setattr(watching.Silence, "notice", once_frames_came(watching.Silence.notice))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Stalled()))
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with sending(server, LINE) as feed:
        assert main(["check", feed, "-o", "-", "--duration", "1.5"]) == 0
    assert "the reader of standard output has stalled" in sys.stderr.getvalue().splitlines()[0]


def once_frames_came(notice):
    """On a busy machine, the feed may well be silent at first."""
    return lambda self, now, stall: stall and notice(self, now, stall)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_signal_ends_the_wait_for_a_named_pipe_to_be_opened(monkeypatch, capsys):
    import signal

    from modescrc.cli import runner

    def opened(*arguments):
        signal.raise_signal(signal.SIGINT)
        return real(*arguments)

    real = outputs.Destination.__init__
    monkeypatch.setattr(outputs.Destination, "__init__", opened)
    monkeypatch.setattr(runner, "_PATIENCE", 0.1)
    os.mkfifo("out.csv")
    assert main(["check", "in", "-o", "out.csv"]) == 130


def test_ctrl_c_works_while_the_reader_of_verdicts_has_stalled(tmp_path):
    (tmp_path / "in").write_bytes(LOG + LOG.splitlines(True)[1] * 20_000)
    with started(*MODESCRC, "verify", "in", "-o", "-") as process:
        assert process.stdout.read(1)
        interrupt(process)
        assert process.wait(PATIENCE) == 130 and b"Traceback" not in process.stderr.read()


@pytest.mark.skipif(os.name == "nt" or not os.path.exists("/dev/fd"), reason="needs /dev/fd")
def test_words_stay_out_of_standard_output_by_any_name():
    flags = "-o", "/dev/fd/1", "--output-format", "hex", "--addresses", "4840D6", "--stats", "9"
    with started(*MODESCRC, "check", "in", *flags) as process:
        frames, words = process.communicate(timeout=PATIENCE)
    assert frames.split() == [REPLY.encode()] and b"1 frame (1 known)" in words


def test_a_guessed_time_is_reported_and_expires_nothing(tmp_path, capsys):
    def check(*flags):
        assert main(["check", "in", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    frames = enumerate([SQUITTER, *[REPLY] * 9])
    lines = (f"{5000 + 25 * number},{frame}\n" for number, frame in frames)
    (tmp_path / "in").write_text("time,frame\n" + "".join(lines))
    assert check()["status"] == check("--ttl", "none")["status"] == {"valid": 1, "known": 9}
    assert check()["warnings"] and not check("--clock", "s")["warnings"]
    assert check("--clock", "s")["status"] == {"valid": 1, "known": 2, "unverified": 7}
    assert main(["check", "in"]) == 0 and "guess, so no address expires" in capsys.readouterr().out


def test_verify_takes_no_rows_for_copies_by_a_guessed_time(tmp_path, capsys):
    def warnings(*flags):
        assert main(["verify", "in", "--json", *flags]) == 1
        return " ".join(json.loads(capsys.readouterr().out)["warnings"])

    swapped = sealed("A000183885E42F31300000", 0x4840D6 ^ 0x500000)
    rows = (f"{time},4840D6,40,{swapped}\n" for time in (5000, 5350, 5350, 5700))
    (tmp_path / "in").write_text("time,icao,bds,reply\n" + "".join(rows))
    assert "more than once" in warnings("--clock", "s")
    assert "--clock" in warnings() and "more than once" not in warnings()


@pytest.mark.parametrize(("turn", "span"), [(2**48, " 5 s, from"), (10**13, "counter went back")])
def test_the_span_across_a_counter_that_wraps_or_restarts(tmp_path, capsys, turn, span):
    stamps = (turn - 24_000_000, turn - 12_000_000, 12_000_000, 36_000_000)
    (tmp_path / "in").write_text("".join(f"@{stamp:012X}{SQUITTER};\n" for stamp in stamps))
    assert main(["check", "in"]) == 0 and span in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "expected"), [("check", {"frames": 2}), ("verify", {"verdict": {"ok": 2}})]
)
def test_a_pattern_and_a_dotted_path(command, expected, tmp_path, capsys):
    def run(line, *flags):
        (tmp_path / "in").write_text(f"{line}\n" * 2)
        assert main([command, "in", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out).items()

    pattern = r"to(?P<address>\w{6})x(?P<frame>\w+)x"
    assert run(f"to4840D6x{REPLY}x", "--pattern", pattern) >= expected.items()
    row = json.dumps({"icao": "4840D6", "sent": {"raw": SQUITTER}, "got": {"raw": REPLY}})
    assert run(row, "--column", "got.raw") >= expected.items()


def test_a_duration_that_cuts_a_file_short_is_a_warning(monkeypatch, capsys):
    def slowly(self, batch, result):
        eventually(lambda: self.reader.stopped)
        add(self, batch, result)

    add = Summary.add
    monkeypatch.setattr(Summary, "add", slowly)
    assert main(["check", "in", "--duration", "0.5", "--json"]) == 0
    assert "--duration ended the run" in json.loads(capsys.readouterr().out)["warnings"][0]


def test_a_json_array_is_read_or_named(tmp_path, capsys):
    (tmp_path / "in").write_text(json.dumps([{"icao": "4840D6", "reply": REPLY}] * 4, indent=2))
    status, said = main(["verify", "in"]), capsys.readouterr()
    assert "JSON array" in said.err if status else "4 ok" in said.out
