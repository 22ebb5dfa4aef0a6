"""Every public function and class explains itself, with an example that runs."""

import doctest
import importlib
import inspect
import re
import typing
from enum import Enum

import numpy as np
import pytest

import modescrc as mc

pytestmark = pytest.mark.heavy
MODULES = ["", ".simulate", ".compat.pymodes", ".compat.dask", ".overlay.conformance"]
NEEDS = {"dask": "dask.dataframe", "pymodes": "pyModeS", "pandas": "pandas", "polars": "polars"}
NEEDS |= {"arrow": "pyarrow"}


def members(kind):
    """Its public methods and properties, and the class of ours that defines each."""
    for owner in kind.__mro__:
        if owner.__module__.startswith("modescrc") and not getattr(owner, "_is_protocol", False):
            for name, member in vars(owner).items():
                if name[0] != "_" and (callable(member) or isinstance(member, property)):
                    yield f"{owner.__name__}.{name}", member


def public():
    found = {}
    for suffix in MODULES:
        try:
            module = importlib.import_module("modescrc" + suffix)
        except ImportError:
            assert suffix == ".compat.dask"
            continue
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                found[f"{suffix}.{name}".lstrip(".")] = value
                found.update(members(value) if inspect.isclass(value) else ())
    return found


PUBLIC = public()
CALLABLES = [name for name, value in PUBLIC.items() if callable(value)]


def sections(value):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__ or ""), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    heads = re.findall(r"^(\S[^:\n]*?)(?: :.*)?$", section, re.M)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def function_of(value):
    """What a user's call of it runs, or None for a class that only the package makes."""
    if not inspect.isclass(value):
        return value
    is_made_for_users = hasattr(value, "_fields") or issubclass(value, Enum) or value is mc.Capture
    is_plain = getattr(value, "_is_protocol", False) or "__init__" not in vars(value)
    return None if is_made_for_users or is_plain else value.__init__


def test_the_public_names_are_found():
    expected = {"encode_dp", "Receiver.check", "Result.to_pandas", "Reception.accepted", "read"}
    assert expected | {"simulate.modulate", "overlay.conformance.run"} <= set(PUBLIC)


def test_every_property_says_what_it_is():
    assert [name for name, value in PUBLIC.items() if not value.__doc__] == []


@pytest.mark.parametrize("name", CALLABLES)
def test_it_has_the_sections(name):
    value = PUBLIC[name]
    found, function = sections(value), function_of(value)
    assert "Examples" in found
    if function is None:
        columns = getattr(value, "__members__", None) or getattr(value, "_fields", ())
        if value is mc.Interrogation:  # it has dozens of subfields
            columns = "address", "bds", "overlay"
        inherited = mc.Reception._fields if value is mc.FoundFrames else ()
        assert set(columns) - set(inherited) <= entries(found.get("Attributes", ""))
        return
    signature = inspect.signature(function)
    parameters = set(signature.parameters) - {"self"}
    assert entries(found.get("Parameters", "")) == parameters
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    assert "Raises" in found or not parameters or is_error
    assert {"Returns", "Yields"} & set(found) or signature.return_annotation is None


@pytest.mark.parametrize("name", [name for name in CALLABLES if function_of(PUBLIC[name])])
def test_help_shows_real_types(name):
    signature = inspect.signature(function_of(PUBLIC[name]))
    hints = {key: p.annotation for key, p in signature.parameters.items() if key != "self"}
    for key, hint in (hints | {"return": signature.return_annotation}).items():
        assert hint is not typing.Any and hint is not inspect.Signature.empty, key
        if isinstance(hint, str):  # a name that could not be used yet, and no private alias
            words = set(re.findall(r"(?<![\w.])[A-Z]\w*", hint))
            assert words <= {*mc.__all__, "None", "Iterator", "Iterable", "Self"}, key


@pytest.mark.parametrize("name", CALLABLES)
def test_its_examples_run(name, tmp_path, monkeypatch):
    text = PUBLIC[name].__doc__ or ""
    for word, module in NEEDS.items():
        if word in name:
            pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(text, {"mc": mc, "np": np}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed
