"""`modescrc check` on folders, several files and samples, and what its summary says of them."""

import gzip
import json
import os
import sys
from collections import Counter

import numpy as np
import pytest

import modescrc as mc
from modescrc.cli import main
from modescrc.cli.check.rates import Histogram
from support import SQUITTER, altitude_reply, flipped, sealed, squitter

REPLY, NOON = altitude_reply(0x4840D6), 1_714_132_800  # on 2024-04-26


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    """Writes `files`, and gives what a check says, on one line."""
    monkeypatch.chdir(tmp_path)

    def call(arguments, files=None, status=0):
        for name, content in (files or {}).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        assert main(["check", *arguments.split()]) == status
        said = capsys.readouterr()
        assert not status or said.out or said.err.count("\n") == 1
        return " ".join((said.out + said.err).split())

    return call


def log(*seconds):
    return "time,rawmsg\n" + "".join(f"{NOON + second},{SQUITTER}\n" for second in seconds)


def test_a_folder_is_read_in_order_past_files_with_no_frames(check, tmp_path):
    files = {"d/10.csv": log(30), "d/9.csv": log(0, 1), "d/9b": "", "d/README": "About these.\n"}
    found = json.loads(check("d --json -o out --output-format time-hex", files))
    assert (tmp_path / "out").read_text() == "".join(
        f"{NOON + second}.0,{SQUITTER}\n" for second in (0, 1, 30)
    )
    assert [source["frames"] for source in found["sources"]] == [2, 0, 1, 0]
    empty, prose = found["warnings"]
    assert "9b: no frames found: it is empty" in empty and "README: no frames found" in prose
    assert "also an input" in check("d -o d/9.csv", status=2)


def test_an_empty_file_among_several_is_a_warning(check, tmp_path):
    said = check("empty a empty -o out.hex", {"a": log(0), "empty": ""})
    assert "Warning: empty: no frames found: it is empty." in said
    assert (tmp_path / "out.hex").read_text() == f"{SQUITTER}\n"
    assert "nor in any other of the 2" in check("empty empty", status=2)
    (tmp_path / "bare").mkdir()
    assert "the folder has no files" in check("bare", status=2)


def test_a_partitioned_data_set_is_one_source(check, tmp_path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    # No database has this zone, as on a system that has no database.
    times = arrow.array([NOON, NOON + 3600], arrow.timestamp("s", "Mars/Olympus"))
    table = arrow.table({"hour": [9, 10], "time": times, "rawmsg": [SQUITTER] * 2})
    parquet.write_to_dataset(table, tmp_path / "set", ["hour"])
    found = json.loads(check("set --json"))
    assert (found["frames"], len(found["sources"]), found["warnings"]) == (2, 1, [])
    assert (found["span"]["start"], found["span"]["end"]) == (NOON, NOON + 3600)


def test_the_sources_after_a_damaged_one_are_read_and_the_output_is_kept(check, tmp_path):
    files = {"a.gz": gzip.compress(log(0, 1).encode())[:-3], "b": log(2)}
    said = check("a.gz b -o out.hex", files, status=2)
    assert "3 of 3 frames" in said and "a.gz: the gzip archive is damaged" in said
    (kept,) = tmp_path.glob("out*")
    assert kept.name in said and kept.read_text() == f"{SQUITTER}\n" * 3


@pytest.mark.parametrize(
    ("format", "lines"),
    [("plain", "*{};\n*{};\n"), ("hex", "{}\n{}\n"), ("time-hex", "1.25,{}\n,{}\n")],
)
def test_plain_outputs(kernel, check, tmp_path, format, lines):
    heard = f"@000000E4E1C0{flipped(SQUITTER, 40)};\n*{flipped(SQUITTER, 40, 50)};\n*{REPLY};\n"
    check(f"in -o out --output-format {format} --addresses 4840D6", {"in": heard})
    assert (tmp_path / "out").read_text() == lines.format(SQUITTER, REPLY)


def test_the_summary_names_columns_clock_and_span(check):
    said = check("a b", {"a": log(0, 60), "b": log(5400)})
    assert "frames from rawmsg, times from time" in said and "seconds since 1970" in said
    assert "1 h 30 min, from 2024-04-26 12:00:00 to 2024-04-26 13:30:00 UTC" in said
    assert "Warning" not in said
    assert "out of time order: a starts at 2024-04-26 12:00:00, 1 h 30 min before" in check("b a")


def test_times_of_day_run_on_past_midnight(check):
    files = {
        "a": f"23:59:50 {SQUITTER}\n00:00:05 {SQUITTER}\n",
        "b": f"00:00:20 {SQUITTER}\n",
    }
    said = check("a b", files)
    assert "30 s, from 23:59:50 to 00:00:20" in said and "order" not in said


def test_a_file_too_short_to_show_gps_stamps_follows_the_one_before(check):
    def stamped(*milliseconds):
        stamps = (ms // 1000 << 30 | ms % 1000 * 10**6 for ms in milliseconds)
        return "".join(f"@{stamp:012X}{SQUITTER};\n" for stamp in stamps)

    files = {
        "d/1": stamped(*range(43_200_000, 43_230_000, 7)),
        "d/2": "",
        "d/3": stamped(43_231_000),
    }
    span = json.loads(check("d --json", files))["span"]
    assert span == {"clock": "gps", "start": 43_200, "end": 43_231}


def test_a_file_that_is_mostly_not_understood(check):
    line, junk = f"*{SQUITTER};\n", f"*{SQUITTER[:20]};\n"
    assert "Most of in was not understood" in check("in", {"in": line + junk * 9})
    said = check("in", {"in": line * 9 + junk})
    assert "not understood" not in said and "Skipped 1 line" in said
    record = bytes.fromhex(f"1A33 000000000001 20 {SQUITTER}")
    assert "more stray bytes" in check("in --format beast", {"in": record * 9 + bytes(9999)})


def test_clock_and_stripped_parity_reach_the_reader(check):
    files = {
        "in": f"mlat_timestamp,frame\n1000,{SQUITTER[:22]}000000\n3000,{SQUITTER[:22]}000000\n"
    }
    assert "Give --stripped-parity" in check("in", files)
    found = json.loads(check("in --clock 1000 --stripped-parity --json"))
    assert (found["accepted"], found["span"]["start"], found["span"]["end"]) == (2, 1, 3)


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        ("*.csv", "not expanded here" if os.name == "nt" else "remove the quotes"),
        ("*.tsv", "no file matches"),
        ("localhost:30005", "write tcp://localhost:30005"),
        ("udp://localhost:30005", "a feed is written tcp://host:port"),
        ("a.csv -o no/out.csv", "the folder no does not exist, so create it"),
        ("a.csv -o .", "is a folder"),
        ("a.csv --clock arrival", "arrival"),
    ],
)
def test_each_slip_gets_its_mend(check, arguments, mend):
    assert mend in check(arguments, {"a.csv": log(0)}, status=2)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("format", ["csv", "parquet", "beast"])
def test_a_full_disk(check, format):
    if format == "parquet":
        pytest.importorskip("pyarrow")
    said = check(f"in -o /dev/full --output-format {format}", {"in": log(0)}, status=2)
    assert "/dev/full: No space left" in said and "free some space" in said


@pytest.mark.skipif(os.name == "nt", reason="Windows lets few users make links")
def test_a_folder_is_read_past_files_that_are_damaged_or_gone(check, tmp_path):
    files = {"d/1.gz": gzip.compress(log(0).encode())[:12], "d/2": log(1), "d/4": log(2)}
    check("d/2", files)
    (tmp_path / "d/3").symlink_to("moved")
    said = check("d -o out.hex", status=2)
    assert "Accepted 2 of 2" in said and "d/1.gz: the gzip archive is damaged" in said
    assert "d/3: No such file" in said
    assert [kept.read_text() for kept in tmp_path.glob("out.hex.*")] == [f"{SQUITTER}\n" * 2]
    assert "archive is damaged" in check("e", {"e/1.gz": files["d/1.gz"]}, status=2)


def test_strict_counts_its_reasons_and_passes_on_only_what_it_trusts(kernel, check, tmp_path):
    impossible, stranger = sealed("26001838", 0x4840D6), flipped(squitter(0xABCDEF), 60)
    frames = [SQUITTER, impossible, stranger, impossible, REPLY]
    assert "Implausible" not in check("in", {"in": "\n".join(frames)})
    said = check("in --strict -o out.hex")
    assert "Implausible impossible fields (2), unsupported repair (1)" in said
    assert (tmp_path / "out.hex").read_text().split() == [SQUITTER, REPLY]
    totals = json.loads(check("in --strict --json -o out.csv"))
    assert (totals["accepted"], totals["status"]["implausible"]) == (2, 3)
    assert totals["implausible"] == {"impossible fields": 2, "unsupported repair": 1}
    assert f",{impossible},4,implausible,4840D6," in (tmp_path / "out.csv").read_text()
    assert "Implausible none" in check("out.hex --strict")


def test_the_plot_knows_every_status(check, tmp_path, monkeypatch):
    monkeypatch.setitem(pytest.importorskip("matplotlib").rcParams, "svg.fonttype", "none")
    from modescrc.cli.check import plot

    check("in --strict --plot p.svg", {"in": flipped(SQUITTER, 60)})
    assert ">implausible<" in (tmp_path / "p.svg").read_text()
    assert len({plot._COLOURS[status] for status in mc.Status}) == len(mc.Status)


@pytest.mark.parametrize(("format", "rate"), [("cu8", 2e6), ("cs16", 2.4e6), ("cf32", 8e6)])
def test_samples_in_an_archive_with_their_last_one_cut_off(kernel, check, tmp_path, format, rate):
    frames, times = [SQUITTER, SQUITTER, REPLY], [0.001, 0.002, 0.003]
    samples = mc.simulate.modulate(frames, times, rate=rate, format=format, duration=0.004)
    files = {"in.gz": gzip.compress(samples.tobytes()[:-1], 1)}
    said = check(f"in.gz --format {format} --rate {rate} -o out.jsonl", files)
    assert "Accepted 3 of 3" in said and "Skipped 1 cut-off sample" in said
    rows = [*map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())]
    assert [row["frame"] for row in rows] == frames and all(row["signal"] for row in rows)
    assert [row["time"] for row in rows] == pytest.approx(times, abs=1e-5)


def test_repairs_in_samples_are_counted_by_their_size(check, tmp_path, monkeypatch):
    monkeypatch.setitem(pytest.importorskip("matplotlib").rcParams, "svg.fonttype", "none")
    samples = mc.simulate.modulate([SQUITTER] * 300, np.arange(1, 301) * 3.001e-4, snr=9)
    flags = "in --format cu8 --rate 2.4e6"
    totals = json.loads(check(f"{flags} --json -o o.jsonl --plot p.svg", {"in": samples.tobytes()}))
    rows = map(json.loads, (tmp_path / "o.jsonl").read_text().splitlines())
    sizes = Counter(str(row["corrected"]) for row in rows if row["corrected"])
    assert totals["repairs"] == sizes and len(sizes) > 2
    assert f"{sizes.total() - sizes['1'] - sizes['2']} of more" in check(flags)
    assert f">{sizes.total()} repairs" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        ("in", "pass --format cu8 --rate"),
        ("in --format cu8", "--rate 2.4e6"),
        ("in --format cu8 --rate 2.4", "such as --rate 2.4e6"),
        ("in --rate 2.4e6", "pass --format"),
        ("in --format cu8 --rate 6e6", "the rate or the format may be wrong"),
        ("in --format cf32 --rate 2.4e6", "may be wrong; they look like cu8"),
        ("empty --format cu8 --rate 2.4e6", "it is empty"),
    ],
)
def test_samples_that_give_no_frames_get_one_line(check, arguments, mend):
    samples = mc.simulate.modulate([SQUITTER] * 2, [0.001, 0.002], duration=0.004)
    assert mend in check(arguments, {"in": samples.tobytes(), "empty": ""}, status=2)


def test_a_histogram_keeps_gaps_and_leaves_out_far_off_times():
    times = NOON + np.concatenate([np.arange(0, 3600, 0.01), np.arange(7200, 10800, 0.02)])
    times[[5, 6, 7]] = 0, np.nan, 1e300
    histogram = Histogram(1 / 64)
    for some in np.array_split(times, 20):
        histogram.add(some, np.full(len(some), mc.Status.KNOWN, "u1"))
    edges, counts, left_out = histogram.binned()
    rates, starts = counts[:, mc.Status.KNOWN] / np.diff(edges), edges[:-1] - NOON
    assert left_out == 1 and counts.sum() == len(times) - 3
    assert rates[starts < 3550] == pytest.approx(100, rel=0.02)
    assert not rates[(starts >= 3600) & (starts < 7150)].any()
    assert rates[starts >= 7200] == pytest.approx(50, rel=0.02)


@pytest.mark.heavy
def test_the_plot_shows_an_outage_and_needs_no_time_zones(check, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib.figure")
    for module in "zoneinfo", "tzdata", "dateutil.zoneinfo":
        monkeypatch.setitem(sys.modules, module, None)
    check("in --plot out.svg", {"in": log(*range(3600), *range(7200, 10800))})
    drawn = (tmp_path / "out.svg").read_text()
    assert all(words in drawn for words in ("frames a second", "13:30", "no frames for"))
    check("in --plot out.svg", {"in": f"{SQUITTER}\n"})
    assert "there are no times" in (tmp_path / "out.svg").read_text()
