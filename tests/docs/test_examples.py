"""The code in the examples and the docs."""

import doctest
import re
import shlex
import sys

import pytest

import modescrc as mc
from modescrc.capture.writing.frame_writers import as_beast, counters
from support import MODESCRC, ROOT, run

pytestmark = pytest.mark.heavy
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TAKES_FILES_FROM = {"README.md": ["docs/tutorial.md", "docs/guides/data-parity.md"]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S)


def run_python(page):
    text = page.read_text("utf-8").replace("\n```", "\n\n```")
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert not failed
    return tried


def run_commands(page):
    """Each must print what the page shows, in which `...` stands for anything."""
    sessions = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M)
    for command, shown in sessions:
        program, *arguments = shlex.split(command, comments=True)
        assert program == "modescrc", "a command that cannot be run here belongs in an sh block"
        printed = run(*MODESCRC, *arguments, status=int("Swapping" in shown))
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    return len(sessions)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:pycon|console)")], ids=lambda p: p.name
)
def test_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for library in re.findall(r">>> import (dask|pyModeS)", text := page.read_text("utf-8")):
        pytest.importorskip(library)
    for library in re.findall(r"\.to_(pandas|polars)\(", "".join(blocks(page, "pycon"))):
        pytest.importorskip(library)
    if page.parent.name == "guides" and "capture.beast" in text:  # it stands for the reader's own
        heard = mc.simulate.traffic(1000)
        beast = as_beast(heard.frames, counters(heard.time), heard.errors)
        (tmp_path / "capture.beast").write_bytes(beast)
    for other in TAKES_FILES_FROM.get(page.name, ()):
        run_python(ROOT / other)
    assert run_python(page) + run_commands(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_have_no_untested_python(page):
    assert blocks(page, "python") == []  # only pycon blocks are run


def test_the_ground_station():
    said = run(sys.executable, ROOT / "examples/ground_station.py")
    assert said.count("rejected") == said.count("40: rejected, SWAPPED (it points to 50)") == 1
