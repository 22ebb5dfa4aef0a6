"""How Sphinx builds the manual: `make docs`.

The pages are plain Markdown, with no directives, so that they read well anywhere. The two that need
directives get them here: the contents come from the links of index.md, and the Python reference
from the names in reference/python.md.
"""

import importlib
import inspect
import re
from enum import Enum

from sphinx.ext.autodoc.mock import mock

import modescrc

project = "modescrc"
release = modescrc.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = html_copy_source = False
myst_heading_anchors = 3

default_role = "py:obj"
autosummary_generate = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = napoleon_use_rtype = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
autodoc_mock_imports = ["dask", "pandas"]  # the build does without the extras

CONSTANTS = {  # which cannot have docstrings
    "INVALID": "Stands for a missing address or syndrome, as in a malformed row.",
    "MIX": "The share of each downlink format in `traffic`, by default.",
    "REGISTERS": "The registers that the Comm-B replies of `traffic` carry.",
    "ERRATA": "Sentences on the errors in the printed procedure, which are corrected here.",
}


def with_contents(page):
    """A hidden table of contents for each section, which fills the side bar."""
    for section in page.split("\n## ")[1:]:
        caption, entries = section.partition("\n")[0], re.findall(r"\[(.*?)\]\((.*?)\)", section)
        lines = "".join(f"{title} <{path}>\n" for title, path in entries)
        page += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}```\n"
    return page


def as_rst(text):
    return f"```{{eval-rst}}\n{text}\n```\n"


def entry(module, name):
    value = getattr(module, name)
    if not callable(value):
        shown = f"   :value: {value!r}\n" * (name != "ERRATA")
        return f".. py:data:: {name}\n{shown}\n   {CONSTANTS[name]}\n"
    if not inspect.isclass(value):
        return f".. autofunction:: {name}\n"
    if issubclass(value, BaseException):
        return f".. autoexception:: {name}\n"
    if issubclass(value, Enum):
        return f".. autoclass:: {name}()\n"
    if hasattr(value, "_fields"):  # a result, which users never make. Its docstring has the fields
        hidden = f"   :exclude-members: {', '.join(value._fields)}\n"
        shared = "   :inherited-members:\n" * (value is modescrc.Reception)  # once for all results
        return f".. autoclass:: {name}()\n   :members:\n{hidden}{shared}"
    signature = "()" * (name in ("Capture", "Device"))  # users call neither
    return f".. autoclass:: {name}{signature}\n   :members:\n"


def entries(module, names):
    """A table with a line for each name, and then each in full."""
    summary = "".join(f"   {name}\n" for name in names if callable(getattr(module, name)))
    head = f".. currentmodule:: {module.__name__}\n\n.. autosummary::\n   :signatures: none\n\n"
    return as_rst("\n".join([head + summary, *(entry(module, name) for name in names)]))


def as_section(item):
    """From an item of the list: a title, a colon, and names."""
    return f"## {item[1]}\n\n{described(re.findall(r'`(.*?)`', item[2]))}\n"


def described(names):
    if callable(getattr(modescrc, names[0], None)):
        return entries(modescrc, names)
    with mock(autodoc_mock_imports):
        modules = [importlib.import_module(f"modescrc.{name}") for name in names]
    return "\n".join(f"### `{m.__name__}`\n\n{entries(m, m.__all__)}" for m in modules)


def add_directives(app, name, source):
    if name == "index":
        source[0] = with_contents(source[0])
    elif name == "reference/python":
        source[0] = re.sub(r"^- (.*?):(.*\n(?:  .*\n)*)", as_section, source[0], flags=re.M)


def setup(app):
    app.connect("source-read", add_directives)
