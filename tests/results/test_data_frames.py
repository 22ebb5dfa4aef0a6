"""Results as pandas, polars and Arrow tables."""

import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from support import ALL_CALL, COMM_B, MODESCRC, SQUITTER, flipped, plain, run, sealed

pa, pd, pl = map(pytest.importorskip, ("pyarrow", "pandas", "polars"))


def as_lists(result, **options):
    """The columns by each of the three ways, with None for a null."""
    pandas = result.to_pandas(**options).astype(object)
    yield pandas.where(pandas.notna(), None).to_dict("list")
    yield result.to_polars(**options).to_dict(as_series=False)
    yield result.to_arrow(**options).to_pydict()


def test_results_become_data_frames():
    result = mc.Receiver().check([SQUITTER, None])
    for columns in as_lists(result):
        assert columns["frames"] == [SQUITTER, ""]
        assert columns["status"] == [mc.Status.VALID, mc.Status.MALFORMED]
    assert len(mc.verify(COMM_B, 0x4D010D, 0x40).to_pandas()) == 1


def test_labels(kernel):
    result = mc.Receiver().check([SQUITTER, flipped(SQUITTER, 50), ALL_CALL, None])
    for columns in as_lists(result, labels=True):
        assert columns == {
            "status": ["valid", "corrected", "unverified", "malformed"],
            "df": [17, 17, 11, None],
            "address": ["4840D6", "4840D6", "484FDE", None],
            "code": [None, None, 22, None],
            "bds": [None] * 4,
            "corrected": [0, 1, 0, 0],
            "frames": [SQUITTER, SQUITTER, ALL_CALL, None],
        }
    swapped = sealed(COMM_B[:22], 0x4D010D ^ 0x05 << 16)
    for columns in as_lists(mc.verify([swapped, COMM_B], 0x4D010D, 0x40), labels=True):
        assert columns == {"verdict": ["swapped", "no_overlay"], "bds": ["05", None]}


@pytest.mark.heavy
def test_labels_are_what_check_writes(tmp_path):
    frames = mc.to_hex(mc.simulate.traffic(3000, bit_error_rate=0.003, noise=0.1).frames).tolist()
    (tmp_path / "in.txt").write_text("\n".join(frames))
    run(*MODESCRC, "check", tmp_path / "in.txt", "--output", tmp_path / "out.parquet")
    written = pl.read_parquet(tmp_path / "out.parquet").rename({"frame": "frames"}, strict=False)
    labelled = mc.Receiver().check(frames).to_polars(labels=True)
    assert labelled.rows() == written.select(labelled.columns).rows()


@given(st.integers(0, 150), st.sets(st.integers(0, 149), max_size=4), st.booleans())
def test_kernels_write_the_text_that_the_twin_writes(compiled, count, nulls, labels):
    frames = mc.to_hex(mc.simulate.traffic(150, noise=0.3, seed=count).frames[:count]).tolist()
    frames = [None if row in nulls else frame for row, frame in enumerate(frames)]
    for result in mc.Receiver().check(frames), mc.decode_interrogation(frames, errors="mark"):
        found = result.to_arrow(labels=labels)
        found.validate(full=True)
        with mc.use_kernel("python"):
            assert found == result.to_arrow(labels=labels)


def test_a_filtered_series_keeps_its_index():
    table = pd.DataFrame({"raw": [COMM_B, SQUITTER, ALL_CALL, COMM_B], "asked": 0x4D010D})
    table = table.iloc[[3, 1]]
    results = [
        *(call(table["raw"]) for call in (mc.correct, mc.capability, mc.decode_interrogation)),
        mc.Receiver().check(table["raw"]),
        mc.Receiver().check([COMM_B, SQUITTER], table["asked"] * 1.0),
        mc.verify(table["raw"], 0x4D010D, 0x40),
        mc.verify([COMM_B, SQUITTER], table["asked"], 0x40),
    ]
    for result in results:
        assert result.to_pandas().index.tolist() == [3, 1]
    assert table.assign(df=results[3].to_pandas(labels=True)["df"])["df"].tolist() == [20, 17]


def test_changing_a_data_frame_leaves_the_result():
    result = mc.Receiver().check([SQUITTER] * 2)
    before, table = plain(result), result.to_pandas()
    table.loc[0, "df"] = 5
    assert plain(result) == before


@pytest.mark.parametrize("labels", [False, True])
@pytest.mark.parametrize("name", ["to_arrow", "to_pandas", "to_polars"])
def test_no_object_is_made_per_row(extension, name, labels):
    convert = getattr(mc.Receiver().check(mc.simulate.traffic(50_000).frames), name)
    convert(labels=labels)
    tracemalloc.start()
    table = convert(labels=labels)
    blocks = len(tracemalloc.take_snapshot().traces)
    tracemalloc.stop()
    assert len(table) == 50_000
    assert blocks < 2000


def test_an_empty_result_has_its_columns():
    for columns in as_lists(mc.Receiver().check(np.empty((0, 14), np.uint8)), labels=True):
        assert columns == {name: [] for name in mc.Reception._fields}


def test_a_missing_library_is_named(monkeypatch):
    result, column = mc.Receiver().check([SQUITTER, None]), pl.Series([SQUITTER])
    for name in "nanoarrow", "pyarrow":
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=r"to_polars\(\) needs nanoarrow: pip install nanoarrow"):
        result.to_polars()
    with mc.use_kernel("python"), pytest.raises(ImportError, match="pip install nanoarrow"):
        mc.syndrome(column)
    addresses = result.to_pandas(labels=True)["address"]
    assert addresses[0] == "4840D6" and pd.isna(addresses[1])
