"""The bytes of each output: C against its twin, and both against Python's own formatting."""

import io
import json
import math

import numpy as np
import pytest

import modescrc as mc
from modescrc._backend import backend
from modescrc._backend.interface.emit import Form, Records, ResultColumns
from modescrc.capture.batches import CaptureBatch
from modescrc.capture.writing import receptions, tables
from modescrc.capture.writing.frame_writers import counters
from support import ALL_CALL, SQUITTER, random_rows, rows_of

EDGES = [0.0, 0.1, 0.3, 1e-4, 9.999e-5, 5e-324, 1e15, 1e16, 1e22, 2.0**50 + 0.25, 2.0**50 + 0.75]
EDGES += [math.nan, math.inf, 1.7976931348623157e308, 2.2250738585072014e-308]
EDGES += [2.0**power for power in range(-14, 56)] + [10.0**power for power in range(-5, 18)]


def joined(pieces):
    return b"".join(map(bytes, pieces))


def times_of_every_kind(count):
    rng = np.random.default_rng(count)
    fractions = rng.integers(0, 2**52, count, "u8") & 2**64 - 1 << rng.integers(0, 52, count, "u8")
    return np.concatenate([
        (fractions | rng.integers(1005, 1080, count, "u8") << 52).view("f8"),
        rng.integers(0, 2**48) / 12e6 + rng.integers(0, 99999, count).cumsum() / 12e6,
        np.round(1.7e9 + np.arange(count) * 0.0013, 6),
        -np.round(rng.random(count) * 10.0 ** rng.integers(-3, 14, count), 3),
    ])  # fmt: skip


def random_results(count):
    rng = np.random.default_rng(count)

    def sometimes(values, none):
        return np.where(rng.random(count) < 0.3, none, values)

    return ResultColumns(
        sometimes(rng.permutation(times_of_every_kind(count))[:count], np.nan),
        random_rows(count),
        rng.integers(0, 25, count, "u1"),
        rng.integers(0, len(mc.Status), count, "u1"),
        sometimes(
            rng.integers(0, 2**24, count, "u4") >> rng.integers(0, 24, count, "u4"), 2**32 - 1
        ),
        sometimes(rng.integers(0, 80, count, "i1"), -1),
        sometimes(rng.integers(0, 256, count, "i2"), -1),
        rng.integers(0, 3, count, "i1"),
        sometimes(rng.integers(0, 256, count, "u1"), 0),
    )


def test_times_are_written_as_repr_writes_them(compiled):
    edges = np.array(EDGES)
    with np.errstate(over="ignore"):
        near = [edges, -edges, np.nextafter(edges, 0), np.nextafter(edges, np.inf)]
    times = np.concatenate([*near, times_of_every_kind(15_000)])
    none = np.zeros(len(times), "u1")
    records = Records(times, np.zeros((len(times), 14), "u1"), none, none, none == 0)
    lines = bytes(backend().emit.frame_records(records, Form.TIME_HEX)).decode().splitlines()
    expected = [repr(time) if math.isfinite(time) else "" for time in times.tolist()]
    assert [line.partition(",")[0] for line in lines] == expected


@pytest.mark.parametrize("count", [0, 1, 63, 130, 4099])
def test_every_form_matches_the_twin(compiled, count):
    rows = random_results(count)
    rows.frames[np.arange(0, count, 3), np.arange(0, count, 3) % 14] = 0x1A
    stamps = np.random.default_rng(1).choice(np.array([0, 0x1A, 0x1A1A00ABCDEF], "u8"), count)
    records = Records(rows.time, rows.frames, stamps, rows.signal, rows.status < 6)

    def written():
        emit = backend().emit
        tables = [joined(emit.table_lines(rows, is_json)) for is_json in (False, True)]
        return tables + [bytes(emit.frame_records(records, form)) for form in Form]

    found = written()
    with mc.use_kernel("python"):
        assert found == written()


def test_known_lines(kernel):
    columns = [17, 11], [8, 3], [0x00AB0C, 2**32 - 1], [-1, 22], [4, -1], [1, 0], [0, 26]
    rows = ResultColumns(
        np.array([1.5, np.nan]), rows_of([SQUITTER, ALL_CALL]), *map(np.array, columns)
    )
    assert joined(backend().emit.table_lines(rows, False)).decode() == (
        f"1.5,{SQUITTER},17,implausible,00AB0C,,04,1,\n,{ALL_CALL},11,unverified,,22,,0,26\n"
    )
    assert joined(backend().emit.table_lines(rows, True)).decode().splitlines()[1] == (
        f'{{"time":null,"frame":"{ALL_CALL}","df":11,"status":"unverified","address":null,'
        '"code":22,"bds":null,"corrected":0,"signal":26}'
    )
    records = Records(rows.time, rows.frames, np.array([0x1A, 0]), rows.signal, np.ones(2, bool))
    assert bytes(backend().emit.frame_records(records, Form.BEAST)) == bytes.fromhex(
        f"1A33 00000000001A1A 00 {SQUITTER} 1A32 000000000000 1A1A {ALL_CALL}"
    )
    assert bytes(backend().emit.frame_records(records, Form.AVR)).decode() == (
        f"@00000000001A{SQUITTER};\n<0000000000001A{ALL_CALL};\n"
    )


@pytest.mark.parametrize("start", [-5, 0, 99.5, 2**48 / 12e6 - 1, 1.7e9, 73 * 2**48 / 12e6 - 1])
def test_times_become_counters_modulo_their_period(start):
    times = start + np.arange(200) * 0.0123457
    expected = [max(round(time % (2**48 / 12e6) * 12e6), 1) for time in times.tolist()]
    assert counters(times).tolist() == expected
    times[:3], own = (np.nan, np.inf, start), np.zeros(200, "u8")
    own[2] = 77
    assert counters(times, own).tolist() == [0, 0, 77, *expected[3:]]


def as_parquet(rows, sizes):
    writer = receptions.writer("parquet")
    file = io.BytesIO()
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        some = ResultColumns(*(column[end - size : end] for column in rows))
        result = mc.Reception(*(getattr(some, name) for name in mc.Reception._fields))
        file.writelines(writer.pieces(CaptureBatch(some.frames, some.time, some.signal), result))
    file.writelines(writer.ending)
    return file


@pytest.mark.parametrize("sizes", [[], [1], [9, 0, 700, 1], [3] * 70])
def test_parquet_holds_what_json_lines_hold(kernel, monkeypatch, sizes):
    parquet = pytest.importorskip("pyarrow.parquet")
    monkeypatch.setattr(tables, "_GROUP_ROWS", 101)
    monkeypatch.setattr(tables, "_MOST_PIECES", 7)
    rows = random_results(sum(sizes))
    rows.bds[:150], rows.signal[:150] = -1, 7  # a group with none, and one with no nulls
    rows.status[rows.status == mc.Status.MALFORMED] = 0  # no capture gives such a row
    file = as_parquet(rows, sizes)
    with mc.use_kernel("python"):
        expected = [*map(json.loads, backend().emit.table_lines(rows, True))]
    table = parquet.read_table(file)
    assert table.to_pylist() == expected
    assert " ".join(map(str, table.schema.types)) == (
        "double string uint8 string string uint8 string uint8 uint8"
    )
    assert pytest.importorskip("polars").read_parquet(file.getvalue()).to_dicts() == expected


def test_parquet_is_compressed_and_a_thin_feed_gives_few_groups():
    parquet, rows = pytest.importorskip("pyarrow.parquet"), random_results(600)
    layout = parquet.read_metadata(as_parquet(rows, [1] * 600))
    assert layout.num_row_groups == 1
    assert {layout.row_group(0).column(at).compression for at in range(9)} == {"ZSTD"}
    limits = layout.row_group(0).column(0).statistics
    assert (limits.min, limits.max) == (np.nanmin(rows.time), np.nanmax(rows.time))
    assert limits.null_count == np.isnan(rows.time).sum()
