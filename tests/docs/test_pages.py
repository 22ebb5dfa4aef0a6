"""What the pages point to exists, and what exists has its place in them."""

import re

import pytest

import modescrc as mc
from modescrc.cli import _COMMANDS
from support import ROOT

DOCS, PACKAGE = ROOT / "docs", ROOT / "src/modescrc"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("**/*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text("utf-8"), flags=re.M | re.S)


def links(page):
    """The file and the anchor of each link within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [path for path, _ in links(page) if not path.exists()] == []
    assert [(path, at) for path, at in links(page) if at and at not in anchors(path)] == []


def test_the_index_lists_every_page():
    listed = [path for path, _ in links(DOCS / "index.md")]
    assert sorted([DOCS / "index.md", *listed]) == PAGES[1:]


def test_the_reference_lists_every_public_name():
    assert set(mc.__all__) <= set(re.findall(r"`(\w+)`", prose(DOCS / "reference/python.md")))


def test_every_command_is_described():
    described = re.findall(r"^\| `([\w-]+)", prose(DOCS / "reference/commands.md"), re.M)
    assert described == list(_COMMANDS)


def test_the_architecture_names_real_files():
    page = prose(DOCS / "internals/architecture.md")
    named = set(re.findall(r"`([\w./]+(?:/|\.pyx?|\.[ch]|\.toml))`", page))
    files = [path for top in (PACKAGE, ROOT / "tests") for path in top.rglob("*")]
    paths = "\n".join(path.as_posix() + "/" * path.is_dir() for path in files) + "\n"
    assert len(named) > 20
    assert [name for name in named if f"/{name}\n" not in paths] == []
