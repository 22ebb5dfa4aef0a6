"""Which column of a table, or key of a JSON line, holds the frames, and which the times."""

import math
import re
from typing import NamedTuple, TypeAlias

from .._backend import backend
from .errors import CaptureError

Choice: TypeAlias = str | int | None

FRAME = rb"(?:0x)?(?:[0-9a-f]{14}){1,2}"
AVR = rb"(?:[*:]|[@%][0-9a-f]{12}|<[0-9a-f]{14})(?:(?:[0-9a-f]{14}){1,2};?|[0-9a-f]{4};)"
FRAME_NAMES = ("rawmsg", "frame", "message", "msg", "data")
_TIME_NAMES = ("time", "timestamp", "ts", "t", "datetime", "utc", "epoch", "mintime", "date")
_FRAME_CELL = re.compile(rb"%s|%s" % (FRAME, AVR), re.I)
_EPOCHS = 1e8, 5e9  # 1973 to 2128


class Column(NamedTuple):
    name: str  # empty where there is no header
    cells: list[bytes]  # a sample


def holds_frame(cell: bytes) -> bool:
    return bool(_FRAME_CELL.fullmatch(cell))


def is_date(cell: bytes) -> bool:
    """Such as 20240426070001, which is also 14 hex digits."""
    return (
        bool(re.fullmatch(rb"(?:19|20)\d{12}", cell))
        and backend().scanning.parse_time(cell) < _EPOCHS[1]
    )


def are_numbers(frames: list[bytes]) -> bool:
    """About one real frame in a hundred has no letter in it, so three running is no chance."""
    return all(map(bytes.isdigit, frames)) and (len(frames) >= 3 or all(map(is_date, frames)))


def _label(columns: list[Column], index: int) -> str:
    return ascii(columns[index].name) if columns[index].name else str(index)


def _chosen(columns: list[Column], choice: str | int) -> int:
    names = [column.name for column in columns]
    if isinstance(choice, str):
        for spellings, wanted in (names, choice), ([*map(str.lower, names)], choice.lower()):
            if spellings.count(wanted) == 1:
                return spellings.index(wanted)
    if str(choice).isdecimal() and int(choice) < len(columns):
        return int(choice)
    labels = ", ".join(_label(columns, index) for index in range(len(columns)))
    raise CaptureError(f"no single column is called {choice!a}; the columns are {labels}")


def frame_column(columns: list[Column], choice: Choice) -> int | None:
    if choice is not None:
        return _chosen(columns, choice)
    frames = [[*filter(holds_frame, column.cells)] for column in columns]
    found = [index for index, cells in enumerate(frames) if cells]
    named = [index for index in found if columns[index].name.lower() in FRAME_NAMES]
    lettered = [index for index in found if not all(map(bytes.isdigit, frames[index]))]
    found = named or lettered or [index for index in found if not are_numbers(frames[index])]
    most = max((len(frames[index]) for index in found), default=0)
    found = [index for index in found if 4 * len(frames[index]) > most]  # not a few shifted rows
    if len(found) > 1:
        raise CaptureError(
            f"columns {_label(columns, found[0])} and {_label(columns, found[1])} could both be "
            "the frames; choose one with --column (column= in Python), by name or counting from 0"
        )
    return found[0] if found else None


def _mostly(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def time_column(columns: list[Column], frames_at: int, choice: Choice) -> int | None:
    if choice is not None:
        return _chosen(columns, choice)
    parse = backend().scanning.parse_time
    others = [index for index in range(len(columns)) if index != frames_at]
    cells = {index: [*filter(None, columns[index].cells)][:20] for index in others}
    times = {index: [parse(cell) for cell in cells[index]] for index in others}
    readable = [index for index in others if _mostly([not math.isnan(t) for t in times[index]])]

    names = {index: columns[index].name.lower() for index in others}
    named = [index for name in _TIME_NAMES for index in others if names[index] == name]
    named += [index for index in others if re.search(r"(?<![a-z])time|time$", names[index])]
    epochs = [i for i in readable if _mostly([_EPOCHS[0] < t < _EPOCHS[1] for t in times[i]])]
    # Small whole numbers may be row numbers. Seconds with a fraction come first in a log,
    # and last in the four columns of gr-air-modes.
    seconds = [
        index
        for index in readable
        if not names[index]
        and (index == 0 or (frames_at, index, len(columns)) == (0, 3, 4))
        and any(re.search(rb"[.,]", cell) for cell in cells[index])
    ]
    # A named column that cannot be read is still taken, so that its times are reported as bad.
    return next(
        iter([index for index in named if index in readable] + epochs + seconds + named), None
    )
