"""The columns of lines that are no table: JSON objects, and logs of words and keys."""

import json
import re
from collections.abc import Iterator
from itertools import islice, zip_longest

from ..._backend.interface.scanning import AFTER_KEY, VALUE, WORD, Syntax
from ..hints import Hints
from .columns import AVR, HEX, SPACED, choose, holds_frame, names_frames
from .findings import ColumnSample, Detected, Times
from .text_sample import WRAPPING, TextSample
from .time_names import Role, role_of

_DEEPEST, _MOST_ITEMS = 8, 32  # of a JSON line's objects, and in each of its arrays
_KEYED = re.compile(rb"(?<!\w)([A-Za-z_]\w*)(?=(%s)(%s))" % (AFTER_KEY, VALUE))
_FRAME = re.compile(
    rb"(?=[^:])%s(?<=;)|(?<![0-9a-z])(?:%s|(?<!\d[:.])%s)(?![0-9a-z])" % (AVR, HEX, SPACED), re.I
)
_MINUS = re.compile(rb"(?<![-\w])-")  # the scanner leaves it out, but a level is no time
_MOST_WORDS, _ANY_WORD = 200, "any word"


def _values(value: object, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], bytes]]:
    """With the keys that lead to each, outer ones first. What holds others is itself empty."""
    items = [*enumerate(value[:_MOST_ITEMS])] if isinstance(value, list) else []
    members = [*value.items()] if isinstance(value, dict) else items
    for key, inner in members:
        is_empty = inner is None or isinstance(inner, dict | list)
        yield (*path, str(key)), b"" if is_empty else ascii(inner).strip("' ").encode()
    for key, inner in members if len(path) < _DEEPEST else ():
        yield from _values(inner, (*path, str(key)))


def json_lines(text: TextSample, hints: Hints) -> Detected | None:
    records = []
    for line in text.rows:
        try:
            record = json.loads(line.strip(WRAPPING + b",").decode(errors="replace"))
        except (ValueError, RecursionError):
            continue
        records += [dict(_values(record))] if isinstance(record, dict) else []

    def spelled(key: str) -> bytes:
        plain = key.encode(errors="replace")
        is_plain = any(b'"%s"' % plain in row for row in text.rows)
        return plain if is_plain else json.dumps(key)[1:-1].encode()

    named: dict[str, ColumnSample] = {}
    for path in sorted(dict.fromkeys(path for record in records for path in record), key=len):
        name, cells = ".".join(path), [record.get(path, b"") for record in records]
        named.setdefault(name, ColumnSample(name, cells, key=b"\n".join(map(spelled, path))))
    # What lies inside others counts if the user names it, or if the outer keys have no frames.
    paths = {
        choice.lower() for choice in hints.choices if isinstance(choice, str) and "." in choice
    }
    columns, parents = [*named.values()], tuple(path.rpartition(".")[0] + "." for path in paths)
    outer = [c for c in columns if b"\n" not in c.key or c.name.lower().startswith(parents)]
    is_found = paths <= {column.name.lower() for column in outer}
    chosen = records and ((is_found and choose(outer, hints)) or choose(columns, hints))
    if not chosen:
        return None
    if not (chosen.times.seconds or chosen.times.doubt) and len(outer) < len(columns):
        deeper = choose(columns, hints._replace(column=chosen.labels[chosen.frames]))
        if deeper and deeper.times.clock:
            at = deeper.times.columns[0 if deeper.times.format.part_rate else -1]
            doubt = f"the times under {deeper.labels[at]!a} are not read"
            remedy = f"give --time-column {deeper.labels[at]!a}"
            chosen = chosen._replace(times=Times(doubt=doubt, remedy=remedy))
    return chosen.detected("jsonl", text.layout(Syntax.JSON))


def _keyed(rows: list[bytes], hints: Hints) -> dict[bytes, list[tuple[int, bytes]]]:
    """For each key that names a column, where its value starts in each row, and what it is."""
    given = hints.choices | {name for wanted in hints.wanted or () for name in wanted.names}
    found: dict[bytes, dict[int, re.Match[bytes]]] = {}
    for at, row in enumerate(rows):
        for match in _KEYED.finditer(row):
            found.setdefault(match[1], {}).setdefault(at, match)

    def is_key(name: str, matches: dict[int, re.Match[bytes]]) -> bool:
        """Any word may stand before a colon, so there only a name that means something counts."""
        is_meant = b"=" in matches[min(matches)][2] or role_of(name) != Role.UNKNOWN
        is_usual = 2 * len(matches) > len(rows) and (is_meant or names_frames(name))
        return is_usual or bool({name, name.lower()} & given)

    def value(match: re.Match[bytes] | None) -> tuple[int, bytes]:
        return (match.start(3), match[3].strip(WRAPPING)) if match else (0, b"")

    return {
        key: [value(matches.get(at)) for at in range(len(rows))]
        for key, matches in found.items()
        if is_key(key.decode(), matches)
    }


def log_words(text: TextSample, hints: Hints) -> Detected | None:
    """Each word of a line is a column, and after those, each key."""
    rows, keyed = text.rows, _keyed(text.rows, hints)
    words = [[*islice(re.finditer(WORD, row), _MOST_WORDS)] for row in rows]
    frames = [[*_FRAME.finditer(row)] for row in rows]

    def cells_of(at: int) -> Iterator[bytes]:
        """A word that is a key's whole value is in that key's column instead."""
        records = {m.start() + 1: m[0] for m in frames[at] if m[0].endswith(b";")}
        values = {values[at][0] + i: values[at][1] for values in keyed.values() for i in (0, 1, 2)}
        for word in words[at]:
            is_negative = _MINUS.match(rows[at], max(word.start() - 1, 0)) and b"." in word[0]
            cell = records.get(word.start(), b"-" * bool(is_negative) + word[0])
            yield b"" if values.get(word.start()) in (cell, word[0]) else cell

    def stretches(first: int, last: int) -> list[bytes]:
        return [w[0].string[w[first].start() : w[last].end()] for w in words if len(w) > last]

    by_place = zip_longest(*map(cells_of, range(len(rows))), fillvalue=b"")
    columns = [ColumnSample("", [*cells]) for cells in by_place]
    columns += [ColumnSample(k.decode(), [v for _, v in each], key=k) for k, each in keyed.items()]
    # Where frames have no one place or key, the scanner looks for them. It takes one to a line.
    lettered = [[m[0] for m in row if not m[0].isdigit()] for row in frames]
    alone = [found[0] for found in lettered if len(found) == 1]
    in_one_column = max((sum(map(holds_frame, column.cells)) for column in columns), default=0)
    if is_searched := hints.column is None and len(alone) > in_one_column:
        columns.append(ColumnSample(_ANY_WORD, alone))
        hints = hints._replace(column=_ANY_WORD)
    if (chosen := choose(columns, hints, stretches=stretches)) is None:
        return None
    key = columns[chosen.frames].key
    for row in rows if key else ():  # a second frame under the key would be lost unseen
        values = [m[3].strip(WRAPPING) for m in _KEYED.finditer(row) if m[1] == key]
        if any(map(holds_frame, values[1:])):
            return None
    found = chosen.detected("log", text.layout(Syntax.WORDS))
    return found._replace(layout=found.layout._replace(frame_column=-1)) if is_searched else found
