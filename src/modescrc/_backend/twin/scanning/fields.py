"""The wanted fields of a table's row, a JSON object or a log's line, by regular expression."""

import re

from ...interface.scanning import AFTER_KEY, VALUE, WORD, Layout, Syntax
from .text import SEPARATORS
from .times import BLANK

_JSON_TOKEN = re.compile(rb'"((?:\\.|[^"])*+)"?|[][{}:,]', re.S)
_HEX = rb"(?:[0-9A-Fa-f]{14}){1,2}"
_BYTE = rb"[0-9A-Fa-f]{2}(?![0-9A-Za-z])"
_RECORD = rb"(?:\*|[@%%][0-9A-Fa-f]{12}|<[0-9A-Fa-f]{14})(?:%s|[0-9A-Fa-f]{4});" % _HEX


def _spans(line: bytes, delimiter: bytes) -> list[tuple[int, int]]:
    """Of each field. Quotes count only at the start of one."""
    stop = rb"\x00-\x20" if delimiter == b" " else re.escape(delimiter)
    lead = stop if delimiter == b" " else re.escape(BLANK.replace(delimiter, b""))
    field = rb'(?!\Z)[%s]*+((?:"[^"]*"?)*+[^%s]*)(?:[%s]|\Z)' % (lead, stop, stop)
    return [match.span(1) for match in re.finditer(field, line)]


def _members(text: bytes, stops_at_close: bool) -> dict[bytes | int | None, bytes]:
    """Of the object or array that `text` starts with: all the text from each member's value on."""
    is_array, depth, name = text[:1] == b"[", 0, None
    members: dict[bytes | int | None, bytes] = {0: text[1:]} if is_array else {}
    for token in _JSON_TOKEN.finditer(text if text[:1] in (b"[", b"{") else b""):
        if token[1] is not None:
            name = token[1]
        elif token[0] not in b":,":
            depth += 1 if token[0] in b"{[" else -1
        elif depth == 1 and token[0] == (b"," if is_array else b":"):
            members.setdefault(len(members) if is_array else name, text[token.end() :])
        if stops_at_close and not depth:
            break
    return members


def _json_value(line: bytes, path: bytes, has_paths: bool) -> bytes:
    text, close = line if line[:1] + line[-1:] == b"{}" else b"", b"}"
    for step in path.split(b"\n"):
        close = b"]" if text[:1] == b"[" else b"}"
        key = int(step) if close == b"]" and step.isdigit() and len(step) < 7 else step
        text = _members(text, has_paths).get(key, b"").lstrip(BLANK)
    value = re.findall(rb'\A(?:"(?:\\.|[^"])*+)?[^,\%s]*' % close, text, re.S)[0].strip(BLANK)
    return b"" if value == b"null" else bytes(value)


def value_of(line: bytes, key: bytes) -> bytes | None:
    found = re.search(rb"(?<!\w)%s%s(%s)" % (re.escape(key), AFTER_KEY, VALUE), line)
    return re.sub(rb"\A[\"']", b"", found[1]) if key and found else None


def _as_record(line: bytes, start: int, stop: int) -> bytes:
    wider = line[start - 1 : stop + 1]
    return wider if start and re.fullmatch(_RECORD, wider) else line[start:stop]


def _only_frame(line: bytes) -> bytes:
    lettered, decimal, before = [], [], b""
    for run in re.finditer(rb"(?<!\d[:.])%s(?: %s)+|[0-9A-Za-z]+" % (_BYTE, _BYTE), line):
        word = _as_record(line, *run.span())
        if re.fullmatch(rb"M[EBDV]", before):
            pass
        elif re.fullmatch(rb"(?:0[xX])?(?:\d{14}){1,2}", word):
            decimal += [] if line[: run.start()].endswith(b".") else [word]
        elif re.fullmatch(rb"%s|(?:0[xX])?%s" % (_RECORD, _HEX), word) or word.count(b" ") in (
            6,
            13,
        ):
            lettered.append(word)
        before = run[0]
    return (lettered or decimal)[0] if len(lettered or decimal) == 1 else b""


def fields_of(line: bytes, layout: Layout) -> list[bytes]:
    """The frame, the time, its second part, and the cells."""
    keys = layout.frame_key, layout.time_key, layout.part_key, *layout.cell_keys
    columns = layout.frame_column, layout.time_column, layout.part_column, *layout.cell_columns
    if layout.syntax == Syntax.JSON:
        line, has_paths = line.strip(SEPARATORS), b"\n" in b"".join(keys)
        found = [_json_value(line, key, has_paths) for key in keys]
        return [found[0], *(key and value for key, value in zip(keys[1:], found[1:], strict=True))]
    is_table = layout.syntax == Syntax.TABLE
    spans = (
        _spans(line, layout.delimiter) if is_table else [m.span() for m in re.finditer(WORD, line)]
    )
    found = [line[slice(*spans[at])] if 0 <= at < len(spans) else b"" for at in columns]
    if 0 <= layout.time_column < len(spans):
        time = spans[layout.time_column :][: 1 + layout.time_overhang]
        found[1] = line[time[0][0] : time[-1][1]]
    if is_table:
        return found
    for role, (at, key) in enumerate(zip(columns, keys, strict=False)):
        if at < 0:
            found[role] = (value_of(line, key) or b"") if key or role else _only_frame(line)
    if 0 <= layout.frame_column < len(spans):
        found[0] = _as_record(line, *spans[layout.frame_column])
    return found
