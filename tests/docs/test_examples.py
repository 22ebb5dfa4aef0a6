"""The code in the examples and the docs."""

import doctest
import re
import sys

import pytest

import modescrc as mc
from modescrc.capture.writing.frame_writers import as_beast, counters
from support import ROOT, run

pytestmark = pytest.mark.heavy
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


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
