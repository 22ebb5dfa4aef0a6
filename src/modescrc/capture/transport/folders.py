"""Which files of a folder are read, and in what order."""

import os
import re
from typing import Any

# What Spark, Hadoop and desktops leave beside the data, and our own unfinished output.
_NOT_DATA = re.compile(
    r"\..*|_(SUCCESS|(common_)?metadata|temporary|delta_log|(started|committed)_.*)"
    r"|__MACOSX|Thumbs\.db|desktop\.ini|.*\.[0-9a-f]{6}\.partial",
    re.S,
)


def _natural_order(entry: os.DirEntry[str]) -> tuple[list[Any], str]:
    """So that part-9 comes before part-10."""
    runs = re.split(r"([0-9]+)", entry.name)
    return [int(run) if at % 2 else run for at, run in enumerate(runs)], entry.name


def files_in(folder: "str | os.PathLike[str]", above: tuple[str, ...] = ()) -> list[str]:
    """The data files in a folder and in those below it, in the order of their names."""
    if (real := os.path.realpath(folder)) in above:  # a link that leads back up
        return []
    with os.scandir(folder) as found:
        entries = sorted((e for e in found if not _NOT_DATA.fullmatch(e.name)), key=_natural_order)
    files = []
    for entry in entries:
        if entry.is_dir():
            files += files_in(entry.path, (*above, real))
        elif entry.is_file() or not os.path.exists(entry.path):  # a broken link must be heard of
            files.append(entry.path)
    return files
