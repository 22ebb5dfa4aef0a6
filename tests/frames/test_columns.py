"""Arrow, pandas and polars columns."""

import itertools
import string
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from support import COMM_B, SQUITTER, assert_matches_twin, plain, random_rows, remainder, run

pa, pd, pl = map(pytest.importorskip, ("pyarrow", "pandas", "polars"))

TEXTS = mc.to_hex(random_rows(150)).tolist()
for row in 3, 11, 64, 149:
    TEXTS[row] = None
TEXTS[20], TEXTS[21] = "junk", f"*{COMM_B.lower()};"
EXPECTED = [mc.INVALID if t in (None, "junk") else remainder(t.strip("*;")) for t in TEXTS]
RAW = [None if t in (None, "junk") else bytes.fromhex(t.strip("*;")) for t in TEXTS]

NEARLY_FRAMES = ["", SQUITTER[:14], SQUITTER[:27] + "g", COMM_B + "0", COMM_B[:-1]]

COLUMNS = {
    "string": pa.array(TEXTS),
    "large string": pa.array(TEXTS, pa.large_string()),
    "string view": pa.array(TEXTS, pa.string_view()),
    "binary": pa.array(RAW),
    "large binary": pa.array(RAW, pa.large_binary()),
    "binary view": pa.array(RAW, pa.binary_view()),
    "hex as binary": pa.array(TEXTS).cast(pa.binary()),
    "fixed size": pa.array([raw and raw.ljust(14, b"\0") for raw in RAW], pa.binary(14)),
    "dictionary": pa.array(TEXTS).dictionary_encode(),
    "chunked": pa.chunked_array([TEXTS[:7], [], TEXTS[7:90], TEXTS[90:]], pa.string()),
    "StringDType": np.array(TEXTS, np.dtypes.StringDType(na_object=None)),
    "StringDType, strided": np.array([t or "é" for t in TEXTS], "T")[::-1].repeat(2)[::-2],
    "StringDType, long": np.array([(t or "").center(i % 90) for i, t in enumerate(TEXTS)], "T"),
    "pandas": pd.Series(TEXTS),
    "pandas objects": pd.Series(TEXTS, dtype=object),
    "pandas python strings": pd.Series(TEXTS, dtype="string[python]"),
    "pandas category": pd.Series(TEXTS, dtype="category"),
    "pandas index": pd.Index(TEXTS),
    "polars": pl.Series(TEXTS),
    "polars binary": pl.Series(RAW),
    "polars categorical": pl.Series(TEXTS, dtype=pl.Categorical),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_columns_whole_and_sliced(kernel, name):
    for part in slice(None), slice(5, 133), slice(9, 9):
        assert mc.syndrome(COLUMNS[name][part], errors="mark").tolist() == EXPECTED[part]
    with pytest.raises(mc.FrameError, match="row 6:"):
        mc.syndrome(COLUMNS[name][5:])


@given(
    st.integers(0, 300),
    st.booleans(),
    st.dictionaries(st.integers(0, 299), st.sampled_from(NEARLY_FRAMES), max_size=2),
    st.sampled_from([None, 56, 112]),
)
def test_strings_that_lie_end_to_end(compiled, count, all_long, odd, bits):
    rows = random_rows(count, count)
    rows[:, 0] |= 0x80 if all_long else 0
    texts = [odd.get(i, t.lower() if i % 3 else t) for i, t in enumerate(mc.to_hex(rows).tolist())]
    views = pa.array(texts, pa.string_view())
    columns = [pa.array(texts, kind) for kind in (pa.string(), pa.large_string(), pa.binary())]
    for column in *columns, views, pl.from_arrow(views).reverse(), np.array(texts, "S28"):
        assert_matches_twin(lambda c=column: mc.correct(c, 0, bits=bits, errors="mark"))


def test_a_stream_takes_digits_and_nothing_else(compiled):
    stream = bytearray((SQUITTER * 5).encode())
    edges = itertools.product(range(len(stream)), b"/09:@AFG`afg\x10\xb0")
    for place, character in *edges, *((c % len(stream), c) for c in range(256)):
        changed = stream[:place] + bytes([character]) + stream[place + 1 :]
        found = mc.syndrome(np.frombuffer(changed, "S28"), errors="mark")
        text = changed[place // 28 * 28 :][:28].decode("latin-1")
        is_digit = chr(character) in string.hexdigits
        assert (found[place // 28] != mc.INVALID) == is_digit
        if is_digit:
            assert found[place // 28] == remainder(text if text[0] > "7" else text[:14])


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.string_view()], ids=str)
def test_a_digit_in_the_wrong_row_is_not_moved_back(kernel, kind):
    column = pa.array([SQUITTER] * 20 + [COMM_B + "A", COMM_B[1:]], kind)
    assert mc.syndrome(column, errors="mark").tolist() == [0] * 20 + [mc.INVALID] * 2


def test_views_over_many_buffers(compiled):
    rows = random_rows(60_000)
    texts = mc.to_hex(rows).tolist()
    views = pa.array(texts, pa.string_view())
    assert len(views.buffers()) > 5
    for column in views, pa.chunked_array([views]), pl.Series(texts):
        assert (mc.syndrome(column[777:]) == mc.syndrome(rows[777:])).all()


@pytest.mark.parametrize("make", [pa.array, pd.Series, pl.Series])
def test_every_function_takes_a_column(make):
    frames, addresses = TEXTS[22:60], list(range(38))
    calls = [
        *(mc.parity, mc.decode_ap, mc.decode_pi, mc.decode_uplink, mc.pack, mc.to_hex),
        *(mc.encode_pi, mc.correct, mc.decode_interrogation, mc.overlay_capable),
        lambda column: mc.Receiver().check(column, make(addresses)),
        lambda column: mc.encode_dp(column, make(addresses), make(["40"] * 38)),
        lambda column: mc.verify(column, make(addresses), 0x40),
    ]
    for call in calls:
        assert plain(call(make(frames))) == plain(call(frames))


@pytest.mark.parametrize("make", [pa.array, pd.Series, pl.Series])
def test_no_object_is_made_per_row(extension, make):
    column = make([SQUITTER] * 200_000)
    mc.syndrome(column[:9])
    tracemalloc.start()
    mc.syndrome(column)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(column)


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        (pa.array([1, 2]), "type int64"),
        (pa.table({"rawmsg": [SQUITTER]}), "one column"),
        (pd.DataFrame({"rawmsg": [SQUITTER]}), "one column"),
        (pa.array([None, None]), "row 0: .*missing"),
    ],
)
def test_what_is_no_column_of_frames(frames, cause):
    with pytest.raises(mc.FrameError, match=cause):
        mc.syndrome(frames)


def test_a_null_address_is_an_error():
    with pytest.raises((TypeError, ValueError), match="address"):
        mc.encode_ap([COMM_B] * 2, pa.array([1, None]))


@pytest.mark.heavy
def test_pandas_without_pyarrow():
    code = "import sys; sys.modules['pyarrow'] = None; import pandas, modescrc\n"
    code += f"print(modescrc.syndrome(pandas.Series(['{SQUITTER}', None]), errors='mark').tolist())"
    assert f"[0, {mc.INVALID}]" in run(sys.executable, "-c", code)


@pytest.mark.heavy
def test_import_loads_nothing_heavier_than_numpy():
    code = "import sys, numpy; before = set(sys.modules); import modescrc\n"
    code += "modescrc.syndrome\n"  # the names load on first use
    code += "new = {name.split('.')[0] for name in set(sys.modules) - before}\n"
    code += "print([n for n in new - sys.stdlib_module_names if 'cython' not in n])"
    assert run(sys.executable, "-c", code) == "['modescrc']\n"
