"""Imports and includes run one way."""

import ast
import graphlib
import importlib.util
import os
import re

from support import ROOT

PACKAGE = ROOT / "src/modescrc"
LAYERS = [
    ["__main__"],
    ["cli"],
    ["capture"],
    ["overlay", "compat", "simulate"],
    ["codec", "correction", "receiver", "framer", "results", "signatures"],
    ["frames"],
    ["_backend"],
]


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


def imports():
    """For each module, the package's modules that it imports."""
    paths = {name_of(path).removesuffix(".__init__"): path for path in PACKAGE.rglob("*.py")}
    found = {name: set() for name in paths if "." in name}
    for name, imported in found.items():
        package = name_of(paths[name]).rpartition(".")[0]
        for node in ast.walk(ast.parse(paths[name].read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                wanted = (f"{base}.{alias.name}" for alias in node.names)
                imported |= {module if module in paths else base for module in wanted}
        imported.intersection_update(found)
    return found


def test_imports_make_no_circle():
    assert len([*graphlib.TopologicalSorter(imports()).static_order()]) > 50


def test_imports_run_down_the_layers():
    depth = {part: place for place, layer in enumerate(LAYERS) for part in layer}
    pairs = {(a.split(".")[1], b.split(".")[1]) for a, some in imports().items() for b in some}
    pairs = {(a, b) for a, b in pairs if a in depth and b in depth}
    assert ("cli", "capture") in pairs
    assert [(a, b) for a, b in pairs if depth[a] > depth[b]] == []


def test_includes_make_no_circle_between_files_or_folders():
    files, folders = {}, {}
    for path in (PACKAGE / "core").rglob("*.[ch]"):
        names = re.findall(r'#\s*include "(.*)"', path.read_text())
        files[str(path)] = {os.path.normpath(path.parent / name) for name in names}
    job = re.compile(r".*core.(\w+)").match
    for path, included in files.items():
        folders.setdefault(job(path)[1], set()).update(job(name)[1] for name in included)
    assert len([*graphlib.TopologicalSorter(files).static_order()]) == len(files)
    order = [*graphlib.TopologicalSorter({a: b - {a} for a, b in folders.items()}).static_order()]
    assert order.index("parity") < order.index("receiver") < order.index("framer")
