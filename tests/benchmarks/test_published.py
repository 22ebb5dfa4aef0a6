"""The docs' speed figures are those of the saved run."""

import json
import runpy
from types import SimpleNamespace

import pytest

from support import ROOT

publish = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/publish.py")))


@pytest.mark.parametrize("page", [publish.README, publish.PERFORMANCE], ids=lambda page: page.name)
def test_the_docs_agree_with_the_saved_run(page):
    text, run = page.read_text("utf-8"), publish.read_runs([publish.PUBLISHED])
    assert text == publish.filled(text, *run), "run benchmarks/publish.py"


def test_a_saved_run_becomes_tables(tmp_path):
    def case(table, name, seconds):
        info = {"table": table, "row": "work", "count": 1000, "unit": "frame", "figures": {}}
        return {"group": table, "name": name, "stats": {"min": seconds}, "extra_info": info}

    cases = [case("placed", "the baseline", 12e-6), case("placed", "modescrc", 5e-6)]
    cases.append(case("new", "modescrc", 1e-3))
    path = tmp_path / "run.json"
    path.write_text(json.dumps({"machine_info": {"modescrc": {}}, "benchmarks": cases}), "utf-8")
    page = "<!-- speed: placed -->\nstale\n<!-- end -->\n<!-- speed: others -->\n<!-- end -->\n"
    text = publish.filled(page, *publish.read_runs([path]))
    assert "| Against the baseline |" in text and "| work | 200 | 2.4x |" in text
    assert "## New" in text and "| work | 1.00 |" in text and "stale" not in text


@pytest.mark.parametrize(
    ("value", "shown"),
    [(999.6, "1,000"), (1234.0, "1,230"), (0.04567, "0.0457"), (12345, "12,345")],
)
def test_figures_keep_three_digits(value, shown):
    assert publish.number(value) == shown
