"""`modescrc verify`."""

import csv
import gzip
import io
import json
import os
import re
import signal
import subprocess
import tracemalloc
from itertools import compress

import pytest

import modescrc as mc
from modescrc.capture.formats import records
from modescrc.cli import main
from modescrc.simulate import station_log
from support import MODESCRC, ROOT, SQUITTER, altitude_reply, flipped, run, sealed

A, B, C = FLEET = [0x4840D6, 0x040621, 0x484175]
BROADCAST = "A0A0001000000000000001A89E0D"
LOG = station_log(
    3000,
    FLEET,
    registers=[0x10, 0x40, 0x50],
    swaps={B: (0x40, 0x50, 0.3)},
    ignoring={C: True},
    bit_error_rate=0.002,
)
VERDICTS = [mc.Verdict(v).name.lower() for v in mc.verify(LOG.frames, LOG.address, LOG.bds).verdict]
COUNTS = {name: VERDICTS.count(name) for name in set(VERDICTS)}
ROWS = list(
    zip(LOG.address.tolist(), LOG.bds.tolist(), mc.to_hex(LOG.frames).tolist(), strict=True)
)


def reply(address, register=0):
    return sealed("A000183885E42F31300000", address ^ register << 16)


@pytest.fixture
def verify(tmp_path, capsys, monkeypatch):
    """Runs the command on some lines or bytes, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def call(content, *options, status=0):
        if content is not None:
            data = content if isinstance(content, bytes) else "\n".join([*content, ""]).encode()
            (tmp_path / "log").write_bytes(data)
        found = main(["verify", *(["log"] if content is not None else []), *map(str, options)])
        said = capsys.readouterr()
        assert found == status, said
        return json.loads(said.out) if "--json" in options and said.out else said.out + said.err

    return call


def causes(report):
    return {cause: entry["first"] for cause, entry in report["skipped_by_cause"].items()}


def test_the_report(verify, kernel):
    report = verify(LOG.to_csv(), "--json", status=1)
    assert report["verdict"] == COUNTS and report["rows"] == 3000 and report["skipped"] == 0
    assert report["swapping"] == ["040621"] and report["ignoring_overlay"] == ["484175"]
    asked = (LOG.address == B) & (LOG.bds == 0x40) & (LOG.frames[:, 0] >> 4 == 20 >> 1)
    times = int((mc.syndrome(LOG.frames[asked]) == B ^ 0x500000).sum())
    (swap,), (ignored,) = report["swaps"], report["ignored_overlays"]
    assert [swap[key] for key in ("asked", "sent", "times", "replies")] == [
        "40",
        "50",
        times,
        asked.sum(),
    ]
    assert 0.1 < swap["expected"] < 1 and ignored["claimed"] is True
    assert report["false_alarm_rate"] == 0.01 and report["warnings"] == []


def test_the_report_in_words(verify):
    said = verify(LOG.to_csv(), status=1)
    assert said.endswith("for the whole run, 1 aircraft swaps registers: 040621\n")
    assert "claims it" in said and f"{COUNTS['ok']:,} ok" in said
    said = verify(LOG.to_csv(), "--false-alarm-rate", "1e-300")
    assert "1e-300 for the whole run, no aircraft swaps" in said


def jsonl(form):
    return [
        json.dumps(dict(zip(("icao", "register", "frame"), form(*r), strict=True))) for r in ROWS
    ]


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["ICAO24;BDS;msg", *(f"{a:06x};{b >> 4},{b & 15};{f}" for a, b, f in ROWS)], []),
        (["address,bds,reply", *(f"{a:#x},BDS{b:02X},{f}" for a, b, f in ROWS)], []),
        (["address,bds,reply", *(f"{a},{b},{f}" for a, b, f in ROWS)], []),
        (["address,bds,reply", *(f"{a:X},{b:X}.0,{f}" for a, b, f in ROWS)], []),
        ([f"{f},{b:02X},{a:06X}" for a, b, f in ROWS],
         ["--address-column=2", "--register-column=1"]),
        (["icao,to,x,reply", *(f"ABCDEF,{a:06X},{b:X},{f}" for a, b, f in ROWS)],
         ["--address-column=to", "--register-column=x"]),
        (jsonl(lambda a, b, f: (f"{a:06x}", f"{b:02x}", f)), []),
        (jsonl(lambda a, b, f: (a, b, f)), []),
        (jsonl(lambda a, b, f: (f"{a:06X}" if a == A else int(f"{a:X}"), float(f"{b:X}"), f)), []),
    ],
    ids=["4,0", "0x", "decimal", "no zeros", "no header", "flags", "JSON", "values", "digits"],
)  # fmt: skip
def test_every_spelling_gives_the_same_answer(verify, lines, options):
    report = verify(lines, "--json", *options, status=1)
    assert (report["verdict"], report["swapping"]) == (COUNTS, ["040621"])


@pytest.mark.parametrize("as_digits", [False, True])
def test_parquet(verify, as_digits):
    pa, pq = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    table = LOG.to_arrow()
    if as_digits:  # as pandas leaves a CSV's 40 and 50
        table = table.set_column(2, "bds", pa.array([int(f"{b:X}") for b in LOG.bds]))
    pq.write_table(table, "log.parquet")
    report = verify(None, "log.parquet", "--json", status=1)
    assert (report["verdict"], report["swapping"]) == (COUNTS, ["040621"])
    assert report["sources"][0]["decimal"] == ["address", "register"][: 2 - as_digits]


def test_a_register_column_that_starts_late(verify):
    quiet = json.dumps({"icao": "4840D6", "bds": None, "frame": altitude_reply(A)})
    asked = json.dumps({"icao": "4840D6", "bds": 40, "frame": reply(A, 0x40)})
    assert verify([quiet] * 12_000 + [asked] * 50, "--json")["verdict"] == {"ok": 12_050}


@pytest.mark.parametrize(
    ("header", "options"),
    [
        (["interrogation,reply"], []),
        (["up,down"], ["--interrogation-column", "up"]),
        ([], ["--interrogation-column", "0"]),
    ],
)
def test_interrogations(verify, header, options):
    uplinks = mc.to_hex(mc.encode_interrogation(LOG.address, LOG.bds))
    lines = [f"{uplink},{frame}" for uplink, (_, _, frame) in zip(uplinks, ROWS, strict=True)]
    without_dp = mc.encode_interrogation(A, 0x40, overlay=False, uf=20).hex()
    lines += [f"{without_dp},{reply(A)}", f"{BROADCAST},", f"{BROADCAST},{reply(A)}"]
    lines += [f"not a frame ok,{reply(A)}", f"junk 77,{reply(A)}", f"{without_dp},"]
    report = verify(header + lines, "--json", *options, status=1)
    assert report["verdict"] == COUNTS | {"ok": COUNTS["ok"] + 1, "malformed": 3}
    assert report["swapping"] == ["040621"] and report["broadcasts"] == 2
    first = len(header) + 3004
    assert causes(report) == {
        "bad_interrogation": [f"line {first}", f"line {first + 1}"],
        "no_frame": [f"line {first + 2}"],
    }


@pytest.mark.parametrize("uf", [4, 20])
def test_interrogations_in_spaced_bytes(verify, uf):
    asked = mc.encode_interrogation(A, 0x40, uf=uf).hex(" ")
    lines = ["interrogation,reply", *[f"{asked},{reply(A, 0x40)}"] * 3]
    assert verify(lines, "--json")["verdict"] == {"ok": 3}


def test_with_no_register_replies_are_held_to_plain_ap(verify):
    frames = reply(A), altitude_reply(A), reply(A, 0x40), SQUITTER
    said = verify(["icao24,rawmsg", *(f"4840d6,{frame}" for frame in frames)])
    assert "2 ok, 2 mismatch" in said and "1 of the mismatches" in said
    assert said.endswith("no swap could be seen.\n")


def test_an_overlay_column(verify):
    rows = [(0, "false"), (0x40, "1"), (0, "True"), (0, "perhaps")]
    lines = ["icao,bds,overlay,reply", *(f"4840D6,40,{flag},{reply(A, r)}" for r, flag in rows)]
    report = verify(lines, "--json")
    assert report["verdict"] == {"ok": 2, "no_overlay": 1, "malformed": 1}
    assert causes(report) == {"bad_overlay": ["line 5"]}


def test_a_real_capture(verify, captures):
    report = verify(None, captures / "pymodes_df20.csv", "--address-column", 1, "--json")
    assert report["verdict"] == {"ok": 4997, "mismatch": 3} and report["swapping"] == []


def test_bad_rows_are_counted_with_their_places(verify, kernel):
    good = reply(A, 0x40)
    lines = [
        "icao24,bds,reply",
        f"4840D6,40,{good}",
        f"4840G6,40,{good}",
        f",40,{good}",
        f"4.84E+09,40,{reply(0x4840E6, 0x40)}",
        f"4840D,40,{good}",
        f"40620,40,{reply(0x4062E1, 0x40)}",
        f"4840D6,4x,{good}",
        f"4840D6,6,{good}",
        "4840D6,40,junk",
        f"4840D6,40,{good[:14]}",
        f"40621,40,{reply(0x040621, 0x40)}",
        f"1.23E+47,40,{reply(0x123E45, 0x40)}",
        f"A0075,5,{reply(0x0A0075, 0x05)}",
        f"4840D6,,{reply(A)}",
    ]
    report = verify(lines, "--json")
    assert report["verdict"] == {"ok": 5, "malformed": 9} and report["skipped"] == 9
    assert causes(report) == {
        "bad_address": ["line 3", "line 4"],
        "uncertain_address": ["line 5", "line 6", "line 7"],
        "bad_register": ["line 8"],
        "uncertain_register": ["line 9"],
        "no_frame": ["line 10"],
        "cut_frame": ["line 11"],
    }
    assert report["restored_addresses"] == {"count": 3, "first": ["line 12", "line 13", "line 14"]}
    assert "2 rows with no readable address (line 3; line 4)" in verify(lines)


def test_a_short_address_is_believed_once_borne_out_however_the_source_is_cut(verify, monkeypatch):
    def rows(address):
        sound = reply(address, 0x40)
        return [
            f"{address:X},40,{frame}" for frame in (flipped(sound, 50), sound, flipped(sound, 50))
        ]

    filler = [f"4840D6,40,{reply(A, 0x40)}"] * 2500
    early, late = rows(0x0A0075), rows(0x0B0075)
    lines = ["icao,bds,reply", early[0], *filler, *early[1:], *filler, *late]
    for step in 1 << 19, 3000:
        monkeypatch.setattr(records, "STEP", step)
        report = verify(lines, "--json")
        assert report["verdict"] == {"ok": 5002, "mismatch": 3, "malformed": 1}
        assert causes(report) == {"uncertain_address": ["line 5005"]}


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["who,reply", f"4840D6,{reply(A)}"], [], "the columns are who, reply"),
        ([f"1,4840D6,{reply(A)}"] * 3, [], "the columns are 0, 1, 2"),
        (["icao,reply", f"4840D6,{reply(A)}"], ["--register-column=r"], "are 'icao', 'reply'"),
        (["icao,reply", f"zebra,{reply(A)}"], [], "no row could be judged"),
        ([f"*{reply(A)};"], [], "log: "),
        ([], [], "log: "),
        (["icao,reply"], [], "log: "),
        ([], ["--address-column=0", "--interrogation-column=1"], "leave out --address-column"),
        ([], ["--false-alarm-rate=5"], "above 0 and below 1"),
        ([], ["absent.csv"], "absent.csv: No such file"),
        ([], ["./log"], "given twice"),
        ([], ["-o", "log"], "also an input"),
        ([], ["-o", "verdicts.xlsx"], "cannot tell a format"),
        ([], ["--output-format=csv"], "needs --output"),
    ],
)
def test_bad_input(verify, tmp_path, lines, options, message):
    assert message in verify(lines, *options, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["log"]


def test_the_wrong_column_is_pointed_out(verify):
    lines = ["icao,reply", *[f"ABCDEF,{reply(A)}"] * 20]
    assert "Nearly every reply is a mismatch" in verify(lines)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such name")
def test_sources_and_folders_are_one_run(verify, tmp_path):
    (tmp_path / "logs").mkdir()
    swapped = reply(A, 0x50)
    (tmp_path / "logs/a\x1b[2J.csv").write_text(
        f"icao,bds,reply\n4840D6,40,{swapped}\nx,40,{swapped}\n"
    )
    (tmp_path / "logs/b.csv.gz").write_bytes(
        gzip.compress(f"reply,bds,icao\n{swapped},40,4840D6\n".encode())
    )
    lines = [json.dumps({"address": "4840D6", "bds": "40", "frame": swapped})]
    assert verify(lines, "--json")["swapping"] == verify(None, "logs", "--json")["swapping"] == []
    report = verify(lines, "logs", "--json", status=1)
    assert causes(report) == {"bad_address": ["logs/a\x1b[2J.csv, line 3"]}
    assert [source["format"] for source in report["sources"]] == ["jsonl", "csv", "csv"]
    assert "\x1b" not in verify(lines, "logs", status=1)


def test_empty_files_and_folders(verify, tmp_path):
    (tmp_path / "logs").mkdir()
    assert "logs: the folder has no files" in verify(None, "logs", status=2)
    (tmp_path / "logs/1.csv").touch()
    (tmp_path / "logs/2.csv").write_bytes(LOG.to_csv())
    (tmp_path / "logs/3.csv").write_text("time,icao24,bds,reply\n")
    (tmp_path / "logs/0.txt").write_text("The logs of March\n")
    report = verify(None, "logs", "--json", status=1)
    assert report["verdict"] == COUNTS
    passed_over = [warning.split(": no ")[0] for warning in report["warnings"]]
    assert passed_over == [os.path.join("logs", name) for name in ("0.txt", "1.csv", "3.csv")]


def test_the_sources_after_a_bad_one_are_read(verify, tmp_path):
    (tmp_path / "other").write_text(f"who,reply\n4840D6,{reply(A)}\n")
    (tmp_path / "last").write_bytes(LOG.to_csv())
    said = verify(["icao,reply", f"4840D6,{reply(A)}"], "other", "last", status=2)
    assert "swaps registers: 040621" in said and "modescrc: other: no column is called" in said


@pytest.mark.parametrize(("cell", "register"), [("4", 4), ("4", 0x40), ("4.0", 4), ("4.0", 0x40)])
def test_a_register_of_one_digit_is_read_as_the_first_reply_bears_out(
    verify, monkeypatch, cell, register
):
    sound = reply(A, register)
    frames = [flipped(sound, 50), *[sound] * 5000, reply(A, register ^ 0x44), sound]
    lines = ["icao,bds,reply", f"4840D6,5F,{reply(A, 0x5F)}"]
    lines += [f"4840D6,{cell},{frame}" for frame in frames]
    for step in 1 << 19, 3000:
        monkeypatch.setattr(records, "STEP", step)
        assert verify(lines, "--json")["verdict"] == {"ok": 5002, "swapped": 1, "mismatch": 1}


@pytest.mark.parametrize("register", [0x04, 0x40])
def test_a_register_stored_as_the_number_4(verify, register):
    lines = [json.dumps({"icao": "4840D6", "bds": 4, "reply": reply(A, register)})] * 9
    assert verify(lines, "--json")["verdict"] == {"ok": 9}


def test_a_log_without_its_damaged_replies_is_pointed_out(verify):
    log = station_log(20_000, FLEET, bit_error_rate=0.003)
    header, *lines = log.to_csv().decode().splitlines()
    assert verify([header, *lines], "--json")["warnings"] == []
    kept = mc.verify(log.frames, log.address, log.bds).verdict != mc.Verdict.MISMATCH
    said = verify([header, *compress(lines, kept)], "--json", status=1)["warnings"]
    assert "damaged replies were left out" in said[0]
    faulty = station_log(2000, FLEET, swaps={A: (0x40, 0x50, 0.5)})
    assert verify(faulty.to_csv(), "--json", status=1)["warnings"] == []


def test_copies_of_a_swapped_reply_are_pointed_out(verify):
    def warnings(times):
        lines = [f"{1.7e9 + time},4840D6,40,{reply(A, 0x50)}" for time in times]
        return verify(["time,icao,bds,reply", *lines], "--json", status=1)["warnings"]

    assert warnings([1, 2, 3]) == []
    assert "Swapped replies of 4840D6 come more than once" in warnings([1, 2, 1])[0]


def test_replies_beside_the_wrong_request_are_pointed_out(verify):
    lines = [f"{address:06X},40,{reply(address, 0x60)}" for address in FLEET * 6]
    (warning,) = verify(["icao,bds,reply", *lines], "--json", status=1)["warnings"]
    assert "in the row of its own request" in warning


def test_unreadable_times_matter_only_to_the_output(verify):
    lines = ["time,icao,reply", *(f"{t},4840D6,{reply(A)}" for t in (1.7e9, 1.7e9, "noon"))]
    assert verify(lines, "--json")["warnings"] == []
    assert "1 cannot be read, the first at line 4" in verify(lines, "-o", "out.csv")


def test_a_source_that_breaks_off_is_reported_with_what_it_held(verify, tmp_path):
    said = verify(gzip.compress(LOG.to_csv())[:-3000], "-o", "out.csv", status=2)
    assert "swaps registers: 040621" in said and "modescrc: log: " in said
    assert [path.name for path in tmp_path.iterdir()] == ["log"]


@pytest.mark.parametrize("format", ["csv", "jsonl", "parquet"])
def test_a_verdict_for_each_row(verify, tmp_path, format):
    if format == "parquet":
        pytest.importorskip("pyarrow")
    short = altitude_reply(A)
    lines = [
        "time,icao,bds,reply",
        f"1700000000.25,4840d6,40,{reply(A, 0x40).lower()}",
        f"1700000000.9999999,40621,40,{reply(B, 0x05)}",
        *[""] * 995,
        f",4840D6,,{short}",
        f"1700000003,=cmd(),40,{short}",
        "1700000004,4840D6,40,=1+1",
        "1700000005,FFFFFF,40,",
    ]
    verify(lines, "-o", f"out.{format}")
    names = "place", "time", "frame", "address", "asked", "overlay", "verdict", "sent", "problem"
    late = pytest.approx(1700000001, abs=1e-6)
    expected = [
        {"source": 1, **dict(zip(names, row, strict=True))}
        for row in [
            (2, 1700000000.25, reply(A, 0x40), "4840D6", "40", True, "ok", "40", None),
            (3, late, reply(B, 0x05), "040621", "40", True, "swapped", "05", None),
            (999, None, short, "4840D6", None, False, "ok", None, None),
            (1000, 1700000003, short, None, "40", True, "malformed", None, "bad_address"),
            (1001, 1700000004, None, "4840D6", "40", True, "malformed", None, "no_frame"),
            (1002, 1700000005, None, "FFFFFF", None, False, "broadcast", None, None),
        ]
    ]
    path = tmp_path / f"out.{format}"
    if format == "parquet":
        found = pytest.importorskip("pyarrow.parquet").read_table(path).to_pylist()
    elif format == "jsonl":
        found = [*map(json.loads, path.read_text().splitlines())]
    else:
        types = dict.fromkeys(("source", "place", "time", "overlay"), json.loads)
        found = [
            {name: types.get(name, str)(cell) if cell else None for name, cell in row.items()}
            for row in csv.DictReader(io.StringIO(path.read_text()))
        ]
    assert found == expected


def test_memory_does_not_grow_with_the_log(verify, tmp_path, extension):
    header, body = station_log(20_000, FLEET).to_csv().split(b"\n", 1)
    peaks = []
    for copies in 10, 40:
        (tmp_path / "big.csv").write_bytes(header + b"\n" + body * copies)
        tracemalloc.start()
        report = verify(None, "big.csv", "--json")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert report["verdict"] == {"ok": 20_000 * copies}
    assert peaks[1] < peaks[0] + 5e6  # the rows' cells alone would take 38 MB more


@pytest.mark.heavy
def test_in_a_pipe():
    said = run(*MODESCRC, "verify", "-", "-o", "-", input=LOG.to_csv().decode(), status=1)
    rows = csv.DictReader(said.splitlines()[:3001])
    assert [row["verdict"] for row in rows] == VERDICTS and said.endswith("040621\n")


@pytest.mark.heavy
@pytest.mark.skipif(os.name == "nt", reason="needs signals")
def test_an_interrupted_pipe_keeps_its_report_and_its_output(tmp_path):
    command = *MODESCRC, "verify", "-", "--json", "-o", tmp_path / "out.csv"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        process.stdin.write(station_log(20_000, FLEET).to_csv())  # returns once most is read
        process.stdin.flush()
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 130
        rows = json.loads(process.stdout.read())["rows"]
        assert b"the output so far is kept in" in process.stderr.read()
    (kept,) = tmp_path.glob("out.csv.*.partial")
    assert len(kept.read_text().splitlines()) - 1 == rows > 10_000


@pytest.mark.parametrize("frames", [1, 30_000])
def test_the_demo_ends_by_naming_the_faulty_aircraft(capsys, frames, extension):
    assert main(["demo", "--frames", str(frames)]) == 0
    fleet = mc.simulate.traffic(0, aircraft=max(frames // 1000, 10)).fleet
    said = capsys.readouterr().out
    assert said.endswith(f"swaps registers: {fleet[len(fleet) // 2]:06X}\n")
    default, strict = map(int, re.findall(r"Receiver\(.*\) +[\d,]+ +(\d+)", said))
    assert strict < default or frames == 1
    sent, found = map(int, re.findall(r"(?:Sent|Found) +(\d+)", said))
    assert sent / 2 < found <= sent


def test_the_manual_shows_what_the_command_prints(verify, tmp_path):
    faults = {"swaps": {A: (0x40, 0x50, 0.1)}, "ignoring": {0x4840E1: True}}
    fleet, registers = range(0x4840C0, 0x4840FC), (0x10, 0x40, 0x50)
    log = station_log(60_000, fleet, registers=registers, bit_error_rate=0.002, **faults)
    (tmp_path / "log.csv").write_bytes(log.to_csv())
    assert verify(None, "log.csv", status=1) in (ROOT / "docs/guides/data-parity.md").read_text()
