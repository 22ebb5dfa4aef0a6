"""The code in the examples and the docs."""

import doctest
import re
import sys

import numpy as np
import pytest

import modescrc as mc
from modescrc.capture.frame_writers import as_beast, counters
from support import ROOT, run

pytestmark = pytest.mark.heavy
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>> " in p.read_text()], ids=lambda p: p.name
)
def test_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    heard = mc.simulate.traffic(1000)
    (tmp_path / "capture.beast").write_bytes(
        as_beast(heard.frames, counters(heard.time), heard.errors)
    )
    text = page.read_text().replace("\n```", "\n\n```")
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_have_no_broken_link_or_untested_code(page):
    assert "```python" not in page.read_text()  # only pycon blocks are run
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_ground_station():
    said = run(sys.executable, ROOT / "examples/ground_station.py")
    assert said.count("rejected") == said.count("40: rejected, SWAPPED (it points to 50)") == 1


def test_dask_equals_one_process(tmp_path):
    pytest.importorskip("distributed")
    pa, pq = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    heard = mc.simulate.traffic(6000, rate=20, bit_error_rate=1e-3)
    texts = mc.to_hex(heard.frames).tolist()
    texts[2500] = None
    table = pa.table({"rawmsg": texts, "time": heard.time})
    for part in range(6):
        (folder := tmp_path / f"in/hour={part}").mkdir(parents=True)
        pq.write_table(table.slice(1000 * part, 1000), folder / "part.parquet")

    said = run(sys.executable, ROOT / "examples/dask_archive.py", tmp_path / "in", tmp_path / "out")
    expected = mc.Receiver().check(texts, heard.time)
    parts = [pq.ParquetFile(path).read() for path in sorted(tmp_path.glob("out/*/*"))]
    assert pa.concat_tables(parts).equals(expected.to_arrow())
    assert f"{expected.accepted.sum():,} frames accepted" in said
    afresh = mc.Receiver().check(texts[1000:2000], heard.time[1000:2000])
    assert not np.array_equal(afresh.status, expected.status[1000:2000])  # so the edges mattered
