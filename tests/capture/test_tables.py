"""Awkward Parquet, and tables read with every row and further cells."""

import io
import json
from datetime import date, time
from decimal import Decimal

import pytest
from reading import FRAMES, beast, gather, load

import modescrc as mc
from modescrc._backend.interface.scanning import Note
from modescrc.capture.hints import Hints, Wanted
from modescrc.capture.reader import Reader
from support import COMM_B, SQUITTER

pa, pq = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))

START = 1700000000
MILLISECONDS = [250 * i for i in range(40)]
TIMES = [START + ms / 1000 for ms in MILLISECONDS]
EPOCH_MS = pa.array([START * 1000 + ms for ms in MILLISECONDS])


def parquet(*columns, **options):
    file = io.BytesIO()
    names, arrays = zip(*columns, strict=True)
    pq.write_table(pa.Table.from_arrays([*map(pa.array, arrays)], [*names]), file, **options)
    return file.getvalue()


def test_other_columns_do_not_matter(kernel):
    far = pa.array([[2**31 - 1]] * 40, pa.list_(pa.date32()))
    data = parquet(
        ("x", far),
        ("x", range(40)),
        ("valid_to", pa.array([2**31 - 1] * 40, pa.date32())),
        ("raw", [{"msg": "a", "time": 1}] * 40),
        ("raw.msg", FRAMES),
        ("seen", pa.array([2**62] * 40, pa.timestamp("ms", "Mars/Olympus"))),
        ("tags", pa.array([[("a", 1)]] * 40, pa.map_(pa.string(), pa.int8()))),
        ("blob", [b"\xff\0"] * 40),
        ("nothing", [None] * 40),
        ("flag", [True] * 40),
        ("timestamp", far),
        ("time", ["x"] * 40),
        ("time", TIMES),
        row_group_size=7,
    )
    assert load(data)[:2] == (FRAMES, TIMES)
    with pytest.raises(mc.CaptureError, match="'tags' is nested"):
        load(data, time_column="tags")


def test_a_dotted_path_reaches_into_a_struct():
    rows = [{"rx": {"n": 1, "at": t}, "hex": f} for f, t in zip(FRAMES, TIMES, strict=True)]
    data = parquet(("n", range(40)), ("m", [None, *rows[1:]]))
    found = load(data, column="m.hex", time_column="m.rx.at", warn=False)
    assert found[:2] == (FRAMES[1:], TIMES[1:])
    with pytest.raises(mc.CaptureError, match=r"nested: name a member, such as 'm\.(rx|hex)'"):
        load(data, column="m")


@pytest.mark.parametrize(
    ("columns", "start"),
    [
        ([("when", EPOCH_MS.cast(pa.timestamp("ms", "Mars/Olympus")))], START),
        ([("when", EPOCH_MS.cast(pa.timestamp("ms", "+05:30")))], START),
        ([("time", pa.array(MILLISECONDS, pa.timestamp("ms")))], 0),
        ([("dt", pa.array(MILLISECONDS, pa.duration("ms")))], 0),
        ([("time_ms", pa.array(MILLISECONDS, pa.uint16()))], 0),
        ([("ts", EPOCH_MS)], START),
        ([("ts", [Decimal(str(t)) for t in TIMES])], START),
        ([("ts", [20231114221320000 + ms for ms in MILLISECONDS])], START),
        ([("at", pa.array(MILLISECONDS, pa.time32("ms")))], 0),
        ([("__index_level_0__", EPOCH_MS.cast(pa.timestamp("ms", "Asia/Tokyo")))], START),
        (
            [
                ("date", pa.array([1699920000_000] * 40, pa.timestamp("ms"))),
                ("at", EPOCH_MS.cast(pa.timestamp("ms"))),
            ],
            START,
        ),
        (
            [
                ("date", pa.array([1699920000_000] * 40, pa.timestamp("ms"))),
                ("time", pa.array(MILLISECONDS, pa.duration("ms"))),
            ],
            1699920000,
        ),
        (
            [
                ("date", [date(2023, 11, 14)] * 40),
                ("time", [time(22, 13, 20 + ms // 1000, ms % 1000 * 1000) for ms in MILLISECONDS]),
            ],
            START,
        ),
    ],
)
def test_times_of_every_type(kernel, columns, start):
    frames, times, _ = load(parquet(*columns, ("rawmsg", FRAMES)))
    assert (frames, times) == (FRAMES, [start + ms / 1000 for ms in MILLISECONDS])


def test_rows_that_lack_a_frame_or_a_time():
    when = pa.array([None, 1000, 2000, None], pa.timestamp("ms"))
    data = parquet(("rawmsg", [SQUITTER, None, COMM_B, "*7700;"]), ("time", when))
    frames, times, capture = load(data, warn=False)
    assert (frames, times, capture.other) == ([SQUITTER, COMM_B], [None, 2], {"mode_ac": 1})
    assert load(parquet(("hex", [None] * 999 + FRAMES)), warn=False)[0] == FRAMES


@pytest.mark.parametrize(("blank", "bad"), [(None, 0), (0, 1), (-1, 1), (float("inf"), 1)])
def test_a_blank_among_epoch_times(kernel, blank, bad):
    cells = [beast(frame, 9).hex() for frame in FRAMES]
    _, times, capture = load(parquet(("time", [blank, *TIMES[1:]]), ("frame", cells)), warn=False)
    assert (times, capture.bad_times.total) == ([None, *TIMES[1:]], bad)


def test_durations_that_do_not_rise_are_no_times():
    lags = pa.array([ms % 750 for ms in MILLISECONDS], pa.duration("ms"))
    assert load(parquet(("lag", lags), ("rawmsg", FRAMES)))[1] == [None] * 40


@pytest.mark.parametrize(
    "cells",
    [
        pa.array(FRAMES).dictionary_encode(),
        pa.array(FRAMES, pa.large_string()),
        pa.array(FRAMES, pa.binary()),
        pa.array(map(bytes.fromhex, FRAMES)),
        pa.array([bytes.fromhex(frame).ljust(14, b"\0") for frame in FRAMES], pa.binary(14)),
        pa.array(map(beast, FRAMES)),
        pa.array([f" *{frame};\n" for frame in FRAMES]),
    ],
    ids=lambda cells: str(cells.type),
)
def test_frames_of_every_type(kernel, cells):
    assert load(parquet(("n", range(40)), ("payload", cells)))[0] == FRAMES


def test_a_partitioned_data_set_is_one_source(tmp_path):
    table = pa.table({"rawmsg": FRAMES, "mintime": TIMES, "hour": [i // 3 for i in range(40)]})
    pq.write_to_dataset(table, tmp_path, partition_cols=["hour"])
    pq.write_table(table.slice(0, 0), tmp_path / "no_rows.parquet")
    list(reader := Reader([tmp_path], Hints()))
    assert len(reader.sources) == 15 and [whole.frames for whole in reader.reports()] == [40]
    frames, times, capture = gather(mc.read(tmp_path))
    assert (frames, times, capture.format) == (FRAMES, TIMES, "parquet")
    assert capture.reading[:3] == ("rawmsg", "mintime", "epoch")


def read_table(source, wanted):
    return Reader([source], Hints(wanted=(*wanted,)))


WANTED = Wanted("addresses", None, ("icao24",), True), Wanted("registers", None, ("bds",))
ROWS = [
    {"icao24": "ABCDEF", "asked": SQUITTER, "reply": None, "n": 5},
    {"icao24": "4840D6", "asked": SQUITTER, "reply": COMM_B, "n": 4196697},
    {"icao24": None, "asked": SQUITTER, "reply": "2.8E+13", "n": None},
    {"icao24": "x" * 40, "asked": SQUITTER, "reply": COMM_B, "n": -1},
]
CSV = "".join(",".join(str(value or "") for value in row.values()) + "\n" for row in ROWS)


@pytest.mark.parametrize(
    ("data", "first", "numbers"),
    [
        (("ICAO24,asked,reply,n\n" + CSV).encode(), 2, False),
        ("\n".join(map(json.dumps, ROWS)).encode(), 1, True),
        (parquet(*((key, [row[key] for row in ROWS]) for key in ROWS[0])), 1, True),
    ],
    ids=["csv", "jsonl", "parquet"],
)
def test_every_row_with_its_cells(kernel, data, first, numbers):
    table = read_table(io.BytesIO(data), [*WANTED, Wanted("", 1), Wanted("", "n")])
    batches = list(table)

    def whole(pick):
        return [value for batch in batches for value in pick(batch).tolist()]

    assert [name and name.lower() for name in table.current.found] == ["icao24", None, "asked", "n"]
    assert whole(lambda b: b.place) == [first + row for row in range(4)]
    assert whole(lambda b: b.fault) == [Note.NO_FRAME, 0, Note.SPREADSHEET_NUMBER, 0]
    assert whole(lambda b: mc.to_hex(b.frames)) == ["0" * 14, COMM_B] * 2
    assert whole(lambda b: b.cells[0]) == [b"ABCDEF", b"4840D6", b"", b"x" * 32]
    assert whole(lambda b: b.cells[3]) == [b"5", b"4196697", b"", b"-1"]
    assert whole(lambda b: b.is_number[3])[:2] == [numbers] * 2 and batches[0].cells[1] is None


def test_a_first_row_with_no_frame_is_no_header():
    text = f"ABCDEF,,x\n4840D6,{COMM_B},x\n"
    (batch,) = read_table(io.BytesIO(text.encode()), [Wanted("addresses", 0)])
    assert batch.cells[0].tolist() == [b"ABCDEF", b"4840D6"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"a,reply\n1,{COMM_B}\n".encode(), "no column holds the addresses; .*'a', 'reply'"),
        (beast(COMM_B), "not a table"),
        (f"*{COMM_B};\n".encode(), "not a table"),
    ],
)
def test_what_is_no_such_table(data, cause):
    with pytest.raises(mc.CaptureError, match=cause):
        list(read_table(io.BytesIO(data), WANTED))
