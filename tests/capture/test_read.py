"""`modescrc.read` on files as people save them."""

import bz2
import gzip
import io
import json
import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import FRAMES, HEARD, gather, load

import modescrc as mc
from modescrc.capture.writing.frame_writers import as_avr, as_beast, counters
from support import SQUITTER

TIMES = [1714114801.25 + second for second in range(40)]
BEAST = as_beast(HEARD.frames, counters(HEARD.time), np.full(40, 0x1A, np.uint8))


def lines(form, heading=""):
    rows = (form.format(f=f, t=t, i=i) for i, (f, t) in enumerate(zip(FRAMES, TIMES, strict=True)))
    return heading + "\n".join(rows) + "\n"


CLEAN = {
    "avr": lines("*{f};"),
    "bare": lines("{f}"),
    "bare with a header": lines("{f}", "rawmsg\n"),
    "log": lines("{t}   {f}"),
    "log of avr": lines("{t} *{f};"),
    "csv": lines('{t},"{f}",Zürich'),
    "csv with a header": lines("{i},Zürich,{f},{t}", "row,station,rawmsg,time\n"),
    "csv with upper-case names": lines("{i},{t},{f}", "ID,TIME,MSG\n"),
    "csv with units": lines("{t},{f}", "time,frame\ns,hex\n"),
    "csv without times": lines("{i},{f}"),
    "csv of avr": lines("*{f};,{t}"),
    "csv with look-alikes": lines("1234567890{i:04},{t},{f}"),
    "csv with a payload": lines("58C382D690C8AC,{f},{t}", "me,Data,ts\n"),
    "tsv": lines("{t}\tsome words, here\t{f}"),
    "semicolons and decimal commas": lines("{t};-3.5;{f}").replace(".", ","),
    "quoted delimiters": lines('"a, ""b"", c",{t}, {f} '),
    "csv that ends avr with a time": lines("*{f};{t}"),
    "avr, then a time": lines("*{f}; {t}"),
    "a word, a time and avr": lines("rx1 {t} *{f};"),
    "bracketed": lines("[{t}] *{f};"),
    "two to a line": lines("*{f};").replace(";\n*8", "; *8"),
    "spaced bytes": "".join(bytes.fromhex(f).hex(" ") + "\n" for f in FRAMES),
    "binary digits": "".join(f"{int(f, 16):0{4 * len(f)}b}\n" for f in FRAMES),
    "beast in a cell": "".join(
        f"{i},1a3{len(f) // 14 + 1}{0:014}{f}\n" for i, f in enumerate(FRAMES)
    ),
    "gr-air-modes": lines("{f} 000000 0.0123 {t}"),
    "jsonl": lines('{{"meta": {{"frame": "x"}}, "rawmsg": "{f}", "timestamp": {t}}}'),
    "rtl_adsb": lines("*{f};\nDF=17 CA=5\nPI=0x576098\n--------------"),
    "console": lines("*{f};\nCRC: 000000\n  MB: 58C382D690C8AC\n", "Gain: 49.6\n"),
}
SAVED = {
    "as it is": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be, no bom": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "title": lambda text: f"Capture 20240426070001, roof antenna\n\n{text}".encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2 of utf-16": lambda text: bz2.compress(text.encode("utf-16")),
    "xz in two parts": lambda text: (
        lzma.compress(text[:99].encode()) + lzma.compress(text[99:].encode())
    ),
}


@pytest.mark.parametrize("name", CLEAN)
def test_files_as_people_save_them(kernel, name):
    times = TIMES if "1714114801" in CLEAN[name] else [None] * 40
    for way, save in SAVED.items():
        frames, found_times, capture = load(save(CLEAN[name]))
        assert (frames, found_times, capture.skipped) == (FRAMES, times, {}), way


class Trickle(io.RawIOBase):
    def __init__(self, data, sizes):
        self.data, self.sizes = io.BytesIO(data), iter(sizes * len(data))

    def read(self, size):
        return self.data.read(min(size, next(self.sizes, 1)))


@given(
    st.sampled_from([BEAST, gzip.compress(BEAST), *(s(CLEAN["csv"]) for s in SAVED.values())]),
    st.lists(st.integers(1, 50), min_size=1, max_size=5),
)
def test_reads_may_end_at_any_byte(data, sizes):
    assert gather(mc.read(Trickle(data, sizes)))[:2] == load(data)[:2]


@pytest.mark.parametrize("write", [as_beast, as_avr])
def test_a_file_of_many_buffers(compiled, write, tmp_path):
    heard = mc.simulate.traffic(150_000)
    (tmp_path / "big").write_bytes(write(heard.frames, counters(heard.time), heard.errors))
    batches = list(mc.read(tmp_path / "big"))
    assert len(batches) > 2 and (np.concatenate([b.frames for b in batches]) == heard.frames).all()


@given(
    st.sampled_from([as_beast, as_avr]),
    st.lists(
        st.tuples(
            st.binary(min_size=14, max_size=14) | st.just(b"\x1a" * 14) | st.just(b"\x9a\x1a" * 7),
            st.integers(0, 2**48 - 1) | st.sampled_from([0, 0x1A1A1A1A1A1A, 0xFF004D4C4154]),
            st.sampled_from([0, 0, 0x1A, 255]),
        ),
        min_size=1,
        max_size=20,
    ),
)
def test_writing_then_reading_loses_nothing(kernel, write, records):
    frames, counter, signal = zip(*records, strict=True)
    rows = mc.pack(
        mc.to_hex(frames if not any(map(bytes.isalnum, frames)) else [SQUITTER] * len(frames))
    )
    data = write(rows, np.array(counter, np.uint64), np.array(signal, np.uint8))
    batches = list(mc.read(io.BytesIO(data), warn=False))
    assert (np.concatenate([batch.frames for batch in batches]) == rows).all()
    assert tuple(value for batch in batches for value in batch._counter) == counter
    assert tuple(value for batch in batches for value in batch.signal) == signal


def test_bad_lines_are_counted_and_placed(kernel):
    rows = CLEAN["csv"].splitlines()
    rows[0], rows[5], rows[6] = rows[0][:20], f"{TIMES[5]},2.8E+13,x", f"noon,{FRAMES[6]},x"
    with pytest.warns(mc.CaptureWarning, match="1 no_frame .first at line 1"):
        frames, times, capture = load("\n".join(rows))
    assert frames == FRAMES[1:5] + FRAMES[6:] and times[4] is None
    assert capture.skipped == {"no_frame": (1, ["line 1"]), "spreadsheet_number": (1, ["line 6"])}
    assert capture.bad_times == (1, ["line 7"])


@pytest.mark.parametrize("header", ["n,rawmsg", "n,hex"])
def test_rows_with_no_frame_just_under_the_header_are_not_headings(header):
    text = lines("{i},{f}", f"A title\n{header}\n1,\n2,\n")
    frames, _, capture = load(text, column=header[2:], warn=False)
    assert frames == FRAMES and capture.other == {"text": 2}
    assert capture.skipped == {"no_frame": (2, ["line 3", "line 4"])}


@pytest.mark.parametrize("signal", ["8437", "84B7"])
def test_a_file_of_airspy_lines_alone(kernel, signal):
    frames, times, capture = load(lines(f"*{{f}};01312D00;0A;{signal};"))
    assert (frames, times, capture.format) == (FRAMES, [1.0] * 40, "avr")


def test_beast_that_starts_and_ends_inside_a_record(kernel):
    frames, _, capture = load(BEAST[5:-3], warn=False)
    assert frames == FRAMES[1:-1] and set(capture.skipped) == {"stray_bytes", "cut_record"}


def test_overrides():
    both = lines(f"{{f}},{SQUITTER},{{i}}", "a,b,n\n")
    assert load(both, column="a")[0] == load(both, column=0)[0] == FRAMES
    assert load(both, column="B", time_column="2")[:2] == ([SQUITTER] * 40, list(range(40)))
    assert load(lines('{{"x": "{f}", "y": "{f}"}}'), column="y")[0] == FRAMES
    assert load(lines("{f}", "x\n"), column="x")[0] == FRAMES
    assert load(bytes(999) + BEAST[:17], format="beast", warn=False)[2].format == "beast"
    assert load("20001838123456\n" * 5, format="log")[0] == ["20001838123456"] * 5
    with pytest.raises(ValueError, match="format must be one of"):
        load(both, format="xml")


IQ = np.random.default_rng(0).normal(127, 20, 3 << 20).astype(np.uint8).tobytes()


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (IQ, {}, "I/Q samples"),
        ("MSG,3,1,1,4840D6,1,2024/04/26,07:00:01.000,,,37000\n" * 9, {}, "BaseStation"),
        ("MSG,3,,,4840D6,,,,,,,37000\n" * 9, {}, "BaseStation"),
        ("1714114801,2.80001E+13\n" * 9, {}, "spreadsheet"),
        ("DF17 from 4840D6\n  ME: 58C382D690C8AC\n" * 9, {}, "no frames found.*text that starts"),
        ("20240426070001,12345678901234\n" * 9, {}, "no frames found"),
        ("20240426070001\n" * 9, {}, "no frames found"),
        (json.dumps([{"frame": SQUITTER}] * 3), {}, "JSON document"),
        (b"PK\x03\x04" + CLEAN["avr"].encode(), {}, "zip archive"),
        (lines("{f},{f}"), {}, "columns 0 and 1 could both"),
        (lines("{f},{f}", "frame,rawmsg\n"), {}, "'frame' and 'rawmsg' could both"),
        (CLEAN["csv with a header"], {"column": "hex"}, "no single column.*'rawmsg'"),
        ("x" * (2**20 + 1) + "\n", {}, "line 1 is over 1 MiB"),
        ("x" * (2**20 + 1) + "\n" + CLEAN["avr"], {}, "line 1 is over 1 MiB"),
        (CLEAN["avr"] + "0" * (2**20 + 1) + "\n", {}, "line 41 is over 1 MiB"),
        (b"PAR1 and no more", {}, "Parquet"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_what_cannot_be_read_says_why(data, options, cause):
    with pytest.raises((mc.CaptureError, ImportError), match=cause):
        load(data, **options)


def test_a_line_of_exactly_1_mib_is_only_a_bad_line():
    assert load(CLEAN["avr"] + "x" * 2**20 + "\n" + CLEAN["avr"], warn=False)[0] == FRAMES * 2


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
@pytest.mark.parametrize("damage", ["cut", "header", "garbage"])
def test_a_damaged_archive_gives_what_it_can_and_fails(module, damage):
    whole = module.compress(CLEAN["avr"].encode())
    second = {"cut": whole[:40], "header": whole[:12] + bytes(9) + whole[21:], "garbage": b"junk"}
    frames = []
    with pytest.raises(mc.CaptureError, match="archive is damaged"):
        for batch in mc.read(io.BytesIO(whole + second[damage])):
            frames += mc.to_hex(batch.frames).tolist()
    assert frames[:40] == FRAMES


def test_open_files(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(BEAST))
    for opener in open, gzip.open:
        with opener(tmp_path / "a.gz", "rb") as file:
            assert gather(mc.read(file))[0] == FRAMES and not file.closed
    with pytest.raises(TypeError, match="binary mode"):
        list(mc.read(io.StringIO("text")))
    with pytest.raises(FileNotFoundError):
        mc.read(tmp_path / "missing")
    assert load(b"")[0] == []


@pytest.mark.parametrize("time_type", ["float64", "timestamp[ns]", "int64", "string"])
def test_parquet(tmp_path, time_type):
    pa, pq = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    times = (
        TIMES if time_type in ("float64", "string") else [int(t * 4) * 250_000_000 for t in TIMES]
    )
    columns = {"icao24": ["4840d6"] * 40, "rawmsg": [None, *FRAMES[1:]]}
    pq.write_table(pa.table(columns | {"mintime": pa.array(times).cast(time_type)}), tmp_path / "a")
    for source in tmp_path / "a", io.BytesIO(gzip.compress((tmp_path / "a").read_bytes())):
        frames, found_times, capture = gather(mc.read(source, warn=False))
        assert frames == FRAMES[1:] and found_times == pytest.approx(TIMES[1:], abs=1e-6)
        assert capture.skipped == {"no_frame": (1, ["row 1"])}
