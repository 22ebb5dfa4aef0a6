"""`modescrc c-source`: write the core as modescrc.c and modescrc.h.

The private headers come first, once each, and then each C file. Joining files takes away the
scope that each had, so its macros are undefined after it, and a file-level name that two of them
use gets the file's name in front. Whatever modescrc.h does not declare is made static.
"""

import argparse
import re
from collections import Counter
from pathlib import Path

from .. import __version__
from ..c_sources import get_include, get_sources

_PREAMBLE = """\
/* modescrc {version}: the C core in one file, written by `modescrc c-source`. Do not edit it.
 * It needs a C11 compiler and no flags, though it is slow without -O2. MIT licence. */
#if defined(__GNUC__) && !defined(__clang__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#pragma GCC optimize("O3") /* the rules rely on a vectoriser, which gcc's -O2 holds back */
#endif

#include "modescrc.h"

#if defined(__GNUC__) || defined(__clang__)
#define MODESCRC_PRIVATE static __attribute__((unused))
#else
#define MODESCRC_PRIVATE static
#endif
"""

_INCLUDE = re.compile(r'^#include "(.+)".*\n', re.M)
_GUARD = re.compile(r"^#ifndef (\w+_H)\n#define \1$", re.M)
_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.S)
_MACRO = re.compile(r"^#define (\w+)", re.M)
# The core starts every file-level declaration in the first column, and no other.
_LOCAL = re.compile(r"^(?=\w).*?\b(?:static|INLINE|typedef)\b[\w *]*?(\w+) ?[(\[=;]", re.M)
_AFTER_BRACE = re.compile(r"^(?:|typedef .*)\} (\w+)", re.M)
_ENUM = re.compile(r"^(?:typedef )?enum[\w ]*\{([^}]*)\}", re.M)
_EXTERNAL = re.compile(
    r"^(?=\w)(?!.*\b(?:static|INLINE|typedef)\b|struct \w+;|ON_EACH_KERNEL)(?:extern )?"
    r"([^=;{\n]*?\b(modescrc_\w+)(?= ?[(\[=;,]))",
    re.M,
)
# Words, and the things in which a word is no name of the file's: comments, literals and members.
_TOKEN = re.compile(_COMMENT.pattern + r"""|"(?:\\.|[^"\n])*"|'\\?.'|(?:\.|->)?\w+""", re.S)


def _expanded(path: Path, headers: dict[Path, str]) -> str:
    """The file's text. Headers with a guard go to `headers`; the others are put in place."""

    def included(line: re.Match[str]) -> str:
        header = (path.parent / line[1]).resolve()
        if header.name == "modescrc.h" or header in headers:
            return ""
        text = _expanded(header, headers)
        if not _GUARD.search(text):
            return text
        headers[header] = text
        return ""

    return _INCLUDE.sub(included, path.read_text("utf-8"))


def _local_names(text: str) -> set[str]:
    code = _COMMENT.sub("", text)
    names = {*_LOCAL.findall(code), *_AFTER_BRACE.findall(code)}
    return names.union(*(re.findall(r"(?:^|,)\s*(\w+)", body) for body in _ENUM.findall(code)))


def _scoped(text: str, prefix: str, clashing: set[str]) -> str:
    renamed = {name: f"{prefix}_{name}" for name in _local_names(text) & clashing}
    text = _TOKEN.sub(lambda token: renamed.get(token[0], token[0]), text)
    return text + "".join(f"#undef {name}\n" for name in sorted(set(_MACRO.findall(text))))


def amalgamation() -> dict[str, str]:
    """The text of each of the two files, by name."""
    core = Path(get_include()).resolve()
    public_header = (core / "modescrc.h").read_text("utf-8")
    public = set(re.findall(r"\w+", _COMMENT.sub("", public_header)))

    headers: dict[Path, str] = {}
    files = {Path(name).resolve(): _expanded(Path(name), headers) for name in get_sources()}
    uses = Counter(name for text in (headers | files).values() for name in _local_names(text))
    clashing = {name for name, count in uses.items() if count > 1}
    sections = headers | {path: _scoped(text, path.stem, clashing) for path, text in files.items()}

    joined = "".join(
        f"\n/* ======== {path.relative_to(core).as_posix()} ======== */\n\n{text}"
        for path, text in sections.items()
    )
    joined = _EXTERNAL.sub(
        lambda found: found[0] if found[2] in public else f"MODESCRC_PRIVATE {found[1]}", joined
    )
    source = _PREAMBLE.format(version=__version__) + joined
    return {"modescrc.c": source, "modescrc.h": public_header}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="made if it is missing")


def run(options: argparse.Namespace) -> int:
    if options.folder.exists() and not options.folder.is_dir():
        raise ValueError(f"{options.folder} is not a folder")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, text in amalgamation().items():
        (options.folder / name).write_bytes(text.encode())
    return 0
