"""Lists and columns in, and tables out, on mixed frames."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import modescrc as mc
from harness import BASELINE, OURS
from workloads import IN_CACHE, baseline, mixed, pymodes, syndromes

FORMS = {
    "an Arrow column of hex": pa.array,
    "a pandas column of hex": pd.Series,
    "a polars column of hex": pl.Series,
    "a numpy `S` array of hex": lambda texts: np.array(texts, "S"),
    "a numpy `U` array of hex": np.array,
    "a list of hex": list,
    "a list of `bytes`": lambda texts: [*map(bytes.fromhex, texts)],
    "an array of bits": lambda texts: np.unpackbits(mc.pack(texts), axis=1),
}


def against_baseline(race, row, call, expected=None):
    calls = {BASELINE: baseline(mixed().frames), OURS: call}
    race("columns", row, calls, IN_CACHE, expected=expected)


@pytest.mark.parametrize("form", FORMS)
def test_syndrome(race, form):
    frames = FORMS[form](mc.to_hex(mixed().frames).tolist())
    against_baseline(race, form[0].upper() + form[1:], syndromes(frames))


def test_list_against_pymodes(race):
    rows = mixed().frames
    calls = {"pyModeS's `crc`": pymodes(rows), OURS: syndromes(mc.to_hex(rows).tolist())}
    race("columns", "The list of hex again", calls, IN_CACHE, seconds=1.5)


def test_addresses_in_hex(race):
    heard = mixed()
    addresses = pd.Series([f"{address:06X}" for address in heard.address.tolist()])
    against_baseline(
        race,
        "`verify` with a pandas column of hex addresses",
        lambda: mc.verify(heard.frames, addresses, 0x40).verdict,
        mc.verify(heard.frames, heard.address, 0x40).verdict,
    )


@pytest.mark.parametrize("method", ["to_arrow", "to_pandas", "to_polars"])
def test_table_out(race, method):
    result = mc.Receiver().check(mixed().frames, mixed().time)
    against_baseline(
        race,
        f"`{method}` of a receiver's result",
        partial(getattr(result, method)),
        lambda table: np.array_equal(table["status"].to_numpy(), result.status),
    )
