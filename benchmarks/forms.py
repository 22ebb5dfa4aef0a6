"""Columns in and tables out: mixed rows, against the baseline on as many long frames.

With `survey`, every call in every form, and those that are ten times slower than their like.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import modescrc as mc
from modescrc.cli.timing import race
from workloads import IN_CACHE, baseline, comm_b, mixed, report


def frame_forms(rows):
    texts = mc.to_hex(rows).tolist()
    raw = [*map(bytes.fromhex, texts)]
    return {
        "rows": rows,
        "Arrow": pa.array(texts),
        "pandas": pd.Series(texts),
        "polars": pl.Series(texts),
        "numpy U": np.array(texts),
        "list of bytes": raw,
        "list of str": texts,
        "numpy S": np.array(texts, "S"),
        "bits": np.unpackbits(rows, axis=1),
    }


def rare_frame_forms(rows):
    texts = mc.to_hex(rows).tolist()
    raw, bits = [*map(bytes.fromhex, texts)], np.unpackbits(rows, axis=1)
    return {
        "rows, reversed": rows[::-1].copy()[::-1],
        "rows, by columns": np.asfortranarray(rows),
        "bits, bool": bits.view(np.bool_),
        "bits, by columns": np.asfortranarray(bits),
        "binary digits": ["".join(map(str, row)) for row in bits.tolist()],
        "AVR lines": [f"*{text};\n" for text in texts],
        "hex as bytes": [text.encode() for text in texts],
        "list of bytearray": [*map(bytearray, raw)],
        "list of rows": [*rows],
        "objects": np.array(texts, object),
        "StringDType": np.array(texts, "T"),
        "numpy U, wide": np.array(texts, "U40"),
        "numpy U, reversed": np.array(texts[::-1])[::-1],
        "numpy S, raw": np.array(raw, "S14"),
        "Arrow binary": pa.array(raw),
        "Arrow fixed": pa.array([*map(bytes, rows)], pa.binary(14)),
        "Arrow dictionary": pa.array(texts).dictionary_encode(),
        "Arrow, 512 chunks": pa.chunked_array([texts[i : i + 64] for i in range(0, len(rows), 64)]),
        "pandas objects": pd.Series(texts, dtype=object),
        "pandas category": pd.Series(texts, dtype="category"),
        "polars binary": pl.Series(raw),
        "polars, filtered": pl.Series(texts).repeat_by(2).explode().gather_every(2),
    }


def address_forms(address):
    numbers, texts = address.tolist(), [f"{number:06X}" for number in address.tolist()]
    return {
        "hex, Arrow": pa.array(texts),
        "hex, pandas": pd.Series(texts),
        "hex, polars": pl.Series(texts),
        "hex, numpy U": np.array(texts),
        "hex, list": texts,
        "hex, category": pd.Series(texts, dtype="category"),
        "uint32": address,
        "int64, pandas": pd.Series(numbers),
        "Int64, pandas": pd.Series(numbers, dtype="Int64"),
        "int, polars": pl.Series(numbers),
        "int, list": numbers,
    }


def time_forms(seconds):
    naive = pd.Series(pd.to_datetime(seconds + 1.7e9, unit="s"))
    zoned = naive.dt.tz_localize("UTC").dt.tz_convert("Europe/Amsterdam")
    return {
        "zoned, pandas": zoned,
        "zoned, polars": pl.from_pandas(zoned),
        "zoned, Arrow": pa.array(zoned),
        "zoned, pandas on Arrow": zoned.astype(pd.ArrowDtype(pa.array(zoned).type)),
        "naive, pandas": naive,
        "float64": seconds,
        "Float64, pandas": pd.Series(seconds, dtype="Float64"),
        "int64": seconds.astype(np.int64),
        "list": seconds.tolist(),
    }


def targets():
    heard, base = mixed(), baseline(comm_b().frames)

    def row(label, target, call):
        report(label, target, {"baseline": base, "": call})

    wanted = {"Arrow": 3, "pandas": 3, "polars": 3, "numpy U": 1.5, "list of bytes": 1.5}
    for form, frames in frame_forms(heard.frames).items():
        assert np.array_equal(mc.syndrome(frames), baseline(heard.frames)())
        row(f"syndrome, {form}", wanted.get(form), partial(mc.syndrome, frames))
    expected = mc.verify(heard.frames, heard.address, 0x40).verdict
    for form, address in [*address_forms(heard.address).items()][:5]:
        call = partial(mc.verify, heard.frames, address, 0x40)
        assert np.array_equal(call().verdict, expected)
        row(f"verify, addresses in {form}", 1, call)
    times = time_forms(heard.time)["zoned, pandas"]
    result = mc.Receiver().check(heard.frames, times)
    assert np.array_equal(result.status, mc.Receiver().check(heard.frames, heard.time).status)
    row("Receiver.check, zoned times", 1, partial(mc.Receiver().check, heard.frames, times))
    for name, target in ("to_arrow", 1), ("to_pandas", 0.5), ("to_polars", 0.5):
        row(name, target, getattr(result, name))
        row(f"{name}(labels=True)", None, partial(getattr(result, name), labels=True))


def survey():
    heard = mixed()
    forms = frame_forms(heard.frames) | rare_frame_forms(heard.frames)
    calls = {
        "syndrome": mc.syndrome,
        "encode_dp": partial(mc.encode_dp, address=heard.address, bds=0x40),
        "pack": mc.pack,
        "to_hex": mc.to_hex,
        "verify": partial(mc.verify, address=heard.address, bds=0x40),
        "correct": mc.correct,
        "check": mc.Receiver().check,
        "capability": mc.capability,
        "interrogation": lambda frames: mc.decode_interrogation(frames).bds,
    }
    for name, call in calls.items():
        _survey(name, call, forms)
    _survey("addresses", lambda a: mc.verify(heard.frames, a, 0x40), address_forms(heard.address))
    _survey("times", partial(mc.Receiver().check, heard.frames), time_forms(heard.time))


def _survey(name, call, forms):
    best = race({form: partial(call, value) for form, value in forms.items()}, 1)
    usual = np.median([*best.values()])
    cells = (
        f"{form} {time / IN_CACHE * 1e9:.1f}" + " (A CLIFF)" * bool(time > 10 * usual)
        for form, time in sorted(best.items(), key=lambda item: item[1])
    )
    print(f"{name}, ns a row: {'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    survey() if "survey" in sys.argv else targets()
