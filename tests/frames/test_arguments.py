"""Addresses, registers and times that come one a row; and what is passed in place of frames."""

import io
import pickle
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modescrc as mc
from support import COMM_B, SQUITTER, altitude_reply, plain, sealed, squitter

pa, pd, pl = map(pytest.importorskip, ("pyarrow", "pandas", "polars"))

TEXT_COLUMNS = {
    "list": list,
    "U": np.array,
    "S": lambda texts: np.array([text.encode() for text in texts]),
    "StringDType": lambda texts: np.array(texts, "T"),
    "objects": lambda texts: np.array(texts, object),
    "Arrow": pa.array,
    "Arrow dictionary": lambda texts: pa.array(texts).dictionary_encode(),
    "pandas": pd.Series,
    "pandas category": lambda texts: pd.Series(texts, dtype="category"),
    "polars": pl.Series,
}


@pytest.mark.parametrize("make", TEXT_COLUMNS.values(), ids=TEXT_COLUMNS)
def test_addresses_and_registers_in_hex(kernel, make):
    numbers = [0, 0xFFFFFF, 0x00012E, 0x12E456, *range(5, 1 << 24, 250_001)]
    spellings = "{:06X}", "{:06x}", "0x{:06X}", " {:06X}\n"
    addresses = make([spellings[i % 4].format(number) for i, number in enumerate(numbers)])
    registers = make(["40", "4,0", "e1", "0x05"] * 18)
    sent = [0x40, 0x40, 0xE1, 0x05] * 18
    expected = [sealed(COMM_B[:22], a ^ bds << 16) for a, bds in zip(numbers, sent, strict=True)]
    assert mc.to_hex(mc.encode_dp([COMM_B] * 72, addresses, registers)).tolist() == expected


@given(st.text("019aFgG:/@`,x é", max_size=8), st.integers(0, 69))
def test_any_text_is_read_as_the_twin_reads_it(compiled, text, row):
    texts = ["4840D6"] * 70
    texts[row] = text

    def outcome(make):
        try:
            return mc.decode_ap(mc.encode_ap([COMM_B] * 70, make(texts))).tolist()
        except ValueError as error:
            return str(error)

    with mc.use_kernel("python"):
        expected = outcome(list)
    assert isinstance(expected, list) or expected.startswith(f"row {row}: address")
    for make in list, np.array, pa.array, pl.Series:
        assert outcome(make) == expected


NULLS = {
    "Arrow": pa.array,
    "pandas": pd.Series,
    "pandas nullable": lambda values: pd.Series(values).convert_dtypes(),
    "polars": pl.Series,
    "list": list,
}


@pytest.mark.parametrize("make", NULLS.values(), ids=NULLS)
@pytest.mark.parametrize("spell", [int, "{:06X}".format], ids=["int", "hex"])
def test_a_null_address_or_register_names_its_row(kernel, make, spell):
    with pytest.raises((TypeError, ValueError), match=r"row 2: address is missing"):
        mc.verify([COMM_B] * 3, make([spell(1), spell(2), None]), 0x40)
    register = 0x40 if spell is int else "40"
    with pytest.raises((TypeError, ValueError), match=r"row 1: register.* is missing"):
        mc.encode_dp([COMM_B] * 3, 5, make([register, None, register]))


@pytest.mark.parametrize("kind", [pl.Null, pl.String, pl.Binary], ids=str)
def test_a_polars_column_of_nulls_is_malformed_rows(kernel, kind):
    column = pl.Series([None] * 3, dtype=kind)
    assert mc.Receiver().check(column).status.tolist() == [mc.Status.MALFORMED] * 3
    with pytest.raises(mc.FrameError, match=r"row 0: .*missing"):
        mc.syndrome(column)
    with pytest.raises(TypeError, match=r"row 0: register.* is missing"):
        mc.verify([COMM_B] * 3, 5, pl.Series([None] * 3))


def test_a_capture_or_its_batch_in_place_of_frames_says_what_to_do():
    def capture():
        return mc.read(io.BytesIO(SQUITTER.encode()))

    for call in mc.syndrome, mc.Receiver().check:
        with pytest.raises(mc.FrameError, match="for batch in capture"):
            call(capture())
        for batches in next(iter(capture())), list(capture()):
            with pytest.raises(mc.FrameError, match=r"pass its \.frames"):
                call(batches)


def time_columns(seconds):
    naive = pd.Series(pd.to_datetime(seconds, unit="s"))
    zoned = naive.dt.tz_localize("UTC").dt.tz_convert("Europe/Amsterdam")
    return [
        *(naive, naive.to_numpy(), naive.to_numpy().astype("M8[ms]"), zoned, pd.Index(zoned)),
        *(zoned.dt.as_unit("s"), pl.from_pandas(zoned), pa.array(zoned), list(zoned)),
        zoned.astype(pd.ArrowDtype(pa.array(zoned).type)),
        [None if second is None else datetime.fromtimestamp(second, UTC) for second in seconds],
        pd.Series(seconds, dtype="Float64"),
    ]


def test_times_count_real_seconds_across_a_change_of_the_clocks():
    change = 1_711_846_800  # 2024-03-31 01:00 UTC, when Amsterdam's clocks go forward
    seconds = [change - 30, None, change + 29, change + 31]
    frames = [squitter(0x4840D6), *[altitude_reply(0x4840D6)] * 3]
    expected = [mc.Status.VALID, mc.Status.KNOWN, mc.Status.KNOWN, mc.Status.UNVERIFIED]
    for times in time_columns(seconds):
        assert mc.Receiver().check(frames, times).status.tolist() == expected, times


def test_results_can_be_pickled():
    frames = [COMM_B, SQUITTER]
    calls = mc.correct, mc.capability, mc.decode_interrogation, mc.Receiver().check
    for call in *calls, lambda frames: mc.verify(frames, 0x4D010D, 0x40):
        for result in call(frames), call(COMM_B):
            assert plain(pickle.loads(pickle.dumps(result))) == plain(result)
