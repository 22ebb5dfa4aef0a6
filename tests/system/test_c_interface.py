"""What can be told of the C library with no compiler."""

import re
from pathlib import Path

import modescrc as mc
from building import CORE
from modescrc.cli import main

HEADER = re.sub(r"/\*.*?\*/|^#.*?$", "", (CORE / "modescrc.h").read_text(), flags=re.S | re.M)
PXD = re.sub(r"#.*", "", (CORE.parent / "__init__.pxd").read_text())


def signatures(text):
    text = re.sub(r"\bbint\b", "bool", text).replace("ctypedef", "typedef").replace("(void)", "()")
    found = re.findall(r"^ *(\w[\w *]*modescrc_\w+\([^)]*\))", text, re.M)
    return {"".join(signature.split()) for signature in found}


def test_cython_declares_what_the_header_does():
    assert signatures(PXD) == signatures(HEADER) and len(signatures(HEADER)) > 25
    keywords = {"typedef", "extern", "C", "bool"}
    assert set(re.findall(r"[A-Za-z]\w*", HEADER)) - set(re.findall(r"\w+", PXD)) <= keywords


def test_the_header_has_the_version_of_the_package():
    major, minor, patch = map(int, mc.__version__.split(".")[:3])
    defined = f"#define MODESCRC_VERSION {10_000 * major + 100 * minor + patch}\n"
    assert defined in (CORE / "modescrc.h").read_text()


def test_no_two_sources_give_the_same_object_file():
    names = [Path(source).name for source in mc.get_sources()]
    assert len(set(names)) == len(names) > 20


def test_c_source_overwrites_only_its_own_files(tmp_path):
    for name in "modescrc.h", "mine.c":
        (tmp_path / name).write_text("old")
    assert main(["c-source", str(tmp_path)]) == 0
    assert (tmp_path / "modescrc.h").read_text() == (CORE / "modescrc.h").read_text()
    assert (tmp_path / "mine.c").read_text() == "old"
    assert re.findall('#include "(.*)"', (tmp_path / "modescrc.c").read_text()) == ["modescrc.h"]


def test_c_source_needs_a_folder(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["c-source", str(tmp_path / "file")]) == 2
    assert "is not a folder" in capsys.readouterr().err
