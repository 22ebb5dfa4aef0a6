"""`modescrc check` on files."""

import csv
import gzip
import json
import os
import sys

import numpy as np
import pytest

import modescrc as mc
from modescrc.capture.writing.frame_writers import as_beast
from modescrc.cli import main
from support import ALL_CALL, SQUITTER, altitude_reply, flipped, rows_of, sealed

REPLY, DP = altitude_reply(0x4840D6), sealed("A0" + "11" * 10, 0x0840D6)
FRAMES = [SQUITTER, flipped(SQUITTER, 50), flipped(SQUITTER, 50, 60), ALL_CALL, DP, REPLY]
COUNTERS = np.array([1, 2, 3, 4, 5, 100], np.uint64) * np.uint64(12_000_000)
BEAST = as_beast(rows_of(FRAMES), COUNTERS, np.arange(24, 30, dtype=np.uint8))


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_bytes(BEAST)

    def call(*arguments, status=0):
        assert main(["check", *arguments]) == status
        return capsys.readouterr()

    return call


def test_the_summary(kernel, check):
    found = json.loads(check("in", "--json").out)
    assert {key: found[key] for key in ("frames", "df", "status", "aircraft", "skipped")} == {
        "frames": 6,
        "df": {"4": 1, "11": 1, "17": 3, "20": 1},
        "status": {"valid": 1, "corrected": 1, "corrupt": 1, "unverified": 3},
        "aircraft": 1,
        "skipped": 0,
    }
    assert "2 of 6 frames" in check("in").out


@pytest.mark.parametrize(
    ("flags", "status", "count"),
    [
        ("--max-bits 2", "corrected", 2),
        ("--ttl none", "known", 1),
        ("--ttl 100", "known", 1),
        ("--ttl none --min-sightings 2", "unverified", 3),
        ("--addresses 484FDE,4840d6", "known", 2),
        ("--data-parity 4,0", "dp_candidate", 1),
        ("--data-parity 50,40", "dp_candidate", 1),
        ("in", "valid", 2),
    ],
)
def test_flags(check, flags, status, count):
    assert json.loads(check("in", *flags.split(), "--json").out)["status"][status] == count


@pytest.mark.parametrize("kind", ["csv", "jsonl", "parquet"])
def test_results_for_each_frame(check, kind):
    parquet = kind == "parquet" and pytest.importorskip("pyarrow.parquet")
    check("in", "--data-parity", "40", "--output", f"out.{kind}")
    with open(f"out.{kind}") as file:
        read = {"csv": csv.DictReader, "jsonl": lambda lines: map(json.loads, lines)}.get(kind)
        rows = list(read(file)) if read else parquet.read_table("out.parquet").to_pylist()
    assert [",".join("" if v is None else str(v) for v in row.values()) for row in rows[1:5]] == [
        f"2.0,{SQUITTER},17,corrected,4840D6,,,1,25",
        f"3.0,{FRAMES[2]},17,corrupt,,,,0,26",
        f"4.0,{ALL_CALL},11,unverified,484FDE,22,,0,27",
        f"5.0,{DP},20,dp_candidate,4840D6,,40,0,28",
    ]
    assert next(mc.read(f"out.{kind}")).time.tolist() == [1, 2, 3, 4, 5, 100]
    assert sorted(os.listdir()) == ["in", f"out.{kind}"]


@pytest.mark.parametrize("kind", ["beast", "avr"])
def test_accepted_frames_keep_their_times_and_signals(check, kind):
    check("in", "--ttl", "none", "--output", "out", "--output-format", kind)
    (batch,) = capture = mc.read("out")
    assert capture.format == kind and mc.to_hex(batch.frames).tolist() == [SQUITTER] * 2 + [REPLY]
    assert (batch.time.tolist(), batch.signal.tolist()) == ([1, 2, 100], [24, 25, 29])


def test_clock_times_become_counters_with_their_intervals(check, tmp_path):
    (tmp_path / "log").write_text(f"1714114801.25 {SQUITTER}\n1714114803 {SQUITTER}\n")
    check("log", "-o", "out.avr")
    assert np.diff(next(mc.read("out.avr")).time) == pytest.approx(1.75, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("in missing", "missing: No such file"),
        ("empty", "no frames found: it is empty"),
        ("alive", "no frames found: read as avr, it has only 2 keep-alives"),
        ("in --output link --output-format avr", "also an input"),
        ("in --plot in", "also an input"),
        ("in --output out.xyz", "cannot tell a format"),
        ("in --output nowhere/out.csv", "nowhere/out.csv: No such file"),
        ("in --output out.parquet", "needs pyarrow"),
        ("in --output out.csv --plot out.png", "needs matplotlib"),
        ("in --output 127.0.0.1:30004 --output-format beast", "tcp://HOST:PORT"),
        ("in --output udp://127.0.0.1:30004", "tcp://HOST:PORT"),
        ("in --listen=", "--listen needs a port"),
        ("in --max-bits 3", "max_bits 3"),
        ("in --addresses 12", "6 hex digits"),
        ("tcp://127.0.0.1", "tcp://host:port"),
    ],
)
def test_failures_take_one_line_and_leave_nothing(check, tmp_path, monkeypatch, arguments, cause):
    for module in "pyarrow", "matplotlib.figure":
        monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "empty").touch()
    (tmp_path / "alive").write_bytes(b"*0000;\n*0000;\n")
    os.link("in", "link")
    error = check(*arguments.split(), status=2).err
    assert cause in error and error.count("\n") == 1
    assert sorted(os.listdir()) == ["alive", "empty", "in", "link"]
    assert (tmp_path / "in").read_bytes() == BEAST


def test_a_damaged_archive_reports_what_was_read(check, tmp_path):
    (tmp_path / "in.gz").write_bytes(gzip.compress(BEAST)[:-5])
    (tmp_path / "out.csv").write_text("from before")
    said = check("in.gz", "--json", "--output", "out.csv", status=2)
    assert json.loads(said.out)["frames"] == 6 and "gzip archive is damaged" in said.err
    assert (tmp_path / "out.csv").read_text() == "from before"


def test_zeroed_parity_is_explained(check, tmp_path):
    (tmp_path / "zeroed").write_text(f"{SQUITTER[:22]}000000\n" * 20)
    assert "end in 000000" in check("zeroed").out
    assert "000000" not in check("in").out


@pytest.mark.heavy
def test_a_plot_and_a_name_that_stays_text(check, tmp_path):
    pytest.importorskip("matplotlib")
    if os.name == "nt":
        pytest.skip("Windows allows no such name")
    name = "$\\frac{$ <b>\x1b[2J"
    (tmp_path / name).write_bytes(BEAST * 900)
    assert "\x1b" not in check(name, "--plot", "out.svg").out
    drawn = (tmp_path / "out.svg").read_text()
    assert "Repairs by bit position" in drawn and "corrected" in drawn and "<b>" not in drawn
