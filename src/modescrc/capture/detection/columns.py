"""Which column of a table, or key of a line, holds the frames, and which the rest."""

import re

from ..errors import CaptureError
from ..hints import Hints, Wanted
from .findings import Certainty, Chosen, ColumnSample, label
from .time_columns import best_times
from .time_parts import Stretches, TimeReader
from .time_values import is_date

HEX = rb"(?:0x)?(?:[0-9a-f]{14}){1,2}"
AVR = rb"(?:[*:]|[@%][0-9a-f]{12}|<[0-9a-f]{14})(?:(?:[0-9a-f]{14}){1,2};?|[0-9a-f]{4};)"
SPACED = rb"[0-9a-f]{2}(?: [0-9a-f]{2}){6}(?:(?: [0-9a-f]{2}){7})?"
OTHER_SPELLINGS = (  # bits, a Beast record, and bytes between colons or dashes
    rb"(?:[01]{56}){1,2}|(?:0x)?1a3(?:2(?:[0-9a-f]{2}){14,28}|3(?:[0-9a-f]{2}){21,42})|"
    + SPACED.replace(b" ", b"[:-]")
)

_NAMES = ("rawmsg", "rawmessage", "frame", "message", "msg", "data")
_LESSER_NAMES = ("reply",)
_PLAIN_CELL = re.compile(rb"%s|%s" % (HEX, AVR), re.I)
_FRAME_CELL = re.compile(
    rb"%s|(?:#MDS)?%s(?:(?<=;)[^*@%%<(]*(?:\(.*\))?)?|%s|%s" % (HEX, AVR, SPACED, OTHER_SPELLINGS),
    re.I,
)


def holds_frame(cell: bytes) -> bool:
    return bool(_FRAME_CELL.fullmatch(cell))


def _letters(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())


def names_frames(name: str) -> bool:
    return _letters(name) in _NAMES + _LESSER_NAMES


def _are_decimal(frames: list[bytes]) -> bool:
    return all(frame.replace(b" ", b"").isdigit() and len(frame) < 56 for frame in frames)


def are_numbers(frames: list[bytes]) -> bool:
    """About one real frame in a hundred has no letter in it, so three running is no chance."""
    return _are_decimal(frames) and (len(frames) >= 3 or all(map(is_date, frames)))


def _listed(columns: list[ColumnSample]) -> str:
    return "the columns are " + ", ".join(label(columns, at) for at in range(len(columns)))


def _chosen(columns: list[ColumnSample], choice: str | int) -> int:
    names = [column.name for column in columns]
    if isinstance(choice, str):
        for spellings, wanted in (names, choice), ([*map(str.lower, names)], choice.lower()):
            if spellings.count(wanted) == 1:
                return spellings.index(wanted)
    if str(choice).isdecimal() and int(choice) < len(columns):
        return int(choice)
    raise CaptureError(f"no single column is called {choice!a}; {_listed(columns)}")


def _wanted_column(columns: list[ColumnSample], wanted: Wanted, free: list[int]) -> int | None:
    if wanted.choice is not None:
        return _chosen(columns, wanted.choice)
    found = (
        at for name in wanted.names for at in free if _letters(columns[at].name) == _letters(name)
    )
    if (index := next(found, None)) is None and wanted.required:
        raise CaptureError(f"no column holds the {wanted.what}; {_listed(columns)}")
    return index


def _are_payloads(cells: list[bytes], frames: list[bytes]) -> bool:
    payloads = {frame.rstrip(b";")[-20:-6].lower() for frame in frames if len(frame) >= 28}
    return 2 * sum(cell.lower() in payloads for cell in cells) > len(cells)


def _frame_column(columns: list[ColumnSample], free: list[int]) -> int | None:
    frames = {at: [*filter(holds_frame, columns[at].cells)] for at in free}
    names = {at: _letters(columns[at].name.rpartition(".")[2]) for at in free}
    found = [at for at in free if frames[at]]
    found = [at for at in found if not any(_are_payloads(frames[at], frames[i]) for i in found)]
    if any(names[at].startswith("rawm") for at in found):  # OpenSky's "message" is the payload
        found = [at for at in found if names[at] != "message"]
    found = (
        [at for at in found if names[at] in _NAMES]
        or [at for at in found if names[at] in _LESSER_NAMES]
        or [at for at in found if not _are_decimal(frames[at])]
        or [at for at in found if not are_numbers(frames[at])]
    )
    most = max((len(frames[at]) for at in found), default=0)
    found = [at for at in found if 4 * len(frames[at]) > most]  # not a few shifted rows
    found = [at for at in found if any(map(_PLAIN_CELL.fullmatch, frames[at]))] or found
    if len(found) > 1:
        raise CaptureError(
            f"columns {label(columns, found[0])} and {label(columns, found[1])} could both be "
            "the frames; choose one with --column (column= in Python), by name or counting from 0"
            ", or take them all with --pattern"
        )
    return found[0] if found else None


def choose(
    columns: list[ColumnSample],
    hints: Hints,
    trust_names: bool = False,
    stretches: Stretches | None = None,
) -> Chosen | None:
    """None if no column holds frames. With `trust_names`, one that is named so will do."""
    frames, times = (
        None if choice is None else _chosen(columns, choice)
        for choice in (hints.column, hints.time_column)
    )
    given = [_chosen(columns, w.choice) for w in hints.wanted or () if w.choice is not None]
    free = [at for at in range(len(columns)) if at not in (frames, times, *given)]
    cells = [_wanted_column(columns, wanted, free) for wanted in hints.wanted or ()]
    free = [at for at in free if at not in cells]
    if frames is None:
        frames = _frame_column(columns, free)
    if frames is None and (trust_names or hints.wanted is not None):
        frames = next((at for at in free if names_frames(columns[at].name)), None)
    if frames is None:
        return None
    others = sorted({*free, *([] if times is None else [times])} - {frames})
    reader = TimeReader(columns, others, stretches)
    if times is None:
        found = best_times(reader, columns[frames], hints)
    elif (found := reader.read(times, hints, is_chosen=True)).certainty == Certainty.CERTAIN:
        found = found._replace(certainty=Certainty.STATED)
    labels = [column.name or str(at) for at, column in enumerate(columns)]
    return Chosen(labels, [column.key for column in columns], frames, found, cells)
