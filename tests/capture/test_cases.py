"""Files in the shapes that users have, from the folder `cases` beside MODESCRC_CAPTURES."""

import json
import os
import warnings
from pathlib import Path

import numpy as np
import pytest

import modescrc as mc
from modescrc.cli import main

CASES = Path(os.environ.get("MODESCRC_CAPTURES", "none")).absolute().parent / "cases"
if not (os.environ.get("MODESCRC_CAPTURES") and CASES.is_dir()):
    pytest.skip("set MODESCRC_CAPTURES to the folder beside `cases`", allow_module_level=True)
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))


@pytest.fixture(params=EXPECTED["files"])
def case(request, extension):
    for ending, module in (".parquet", "pyarrow"), (".zst", "zstandard"):
        if request.param.endswith(ending):
            pytest.importorskip(module)
    return str(CASES / request.param), EXPECTED["files"][request.param]


def assert_expected(frames, times, statuses, warned, wanted):
    assert frames == EXPECTED["frames"] * wanted.get("repeats", 1)
    if wanted.get("guess"):
        never_expiring = mc.Receiver(ttl=None).check(frames).status
        assert warned and statuses == [mc.Status(s).name.lower() for s in never_expiring]
    elif wanted["times"] is None:
        assert np.isnan(times).all()
    else:
        times = [times[0], times[-1]] if "repeats" in wanted else times
        assert times == pytest.approx(wanted["times"], abs=1e-6, rel=0)


def test_through_check(case, tmp_path, capsys):
    path, wanted = case
    flags = "--json", "-o", str(tmp_path / "out.jsonl"), *wanted.get("arguments", ())
    assert main(["check", path, *flags]) == wanted.get("exit", 0)
    (output,) = tmp_path.iterdir()
    rows = [*map(json.loads, output.read_text("utf-8").splitlines())]
    frames, times, statuses = ([row[key] for row in rows] for key in ("frame", "time", "status"))
    warned = json.loads(capsys.readouterr().out)["warnings"]
    assert_expected(frames, np.array(times, float).tolist(), statuses, warned, wanted)


def test_through_read(case):
    path, wanted = case
    words = [word.removeprefix("--") for word in wanted.get("arguments", ())]
    pairs = zip(words[::2], [*words[1::2], True], strict=False)
    options = {name.replace("-", "_"): value for name, value in pairs}
    receiver, frames, times, statuses, status = mc.Receiver(), [], [], [], 0
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        try:
            for batch in mc.read(path, **options):
                frames += mc.to_hex(batch.frames).tolist()
                times += batch.time.tolist()
                judged = receiver.check(batch.frames, batch.time).status
                statuses += [mc.Status(s).name.lower() for s in judged]
        except mc.CaptureError:
            status = 2
    assert status == wanted.get("exit", 0)
    assert_expected(frames, times, statuses, warned, wanted)
