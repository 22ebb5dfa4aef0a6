"""The first lines of a text, taken apart: headings, rows and cells."""

import re
from itertools import islice, takewhile, zip_longest

from ..._backend import backend
from ..._backend.interface.scanning import Layout, Note, Syntax
from .columns import AVR, HEX, OTHER_SPELLINGS, SPACED, holds_frame, names_frames
from .findings import ColumnSample
from .time_values import is_date

LINES_JUDGED = 100
WRAPPING = bytes([*range(0x21), *range(0x7F, 0x100)]) + b"\"'="
SEPARATORS = WRAPPING + b",;|"
FRAME_SOMEWHERE = re.compile(
    rb"%s|(?<![0-9a-z])(?:%s|%s)(?![0-9a-z])" % (AVR, HEX, OTHER_SPELLINGS)
    + rb"|(?<![0-9a-z:.])(?<![^0-9a-z:.]\w\w )(?<!^\w\w )%s(?! ?\w\w\b)(?!\w)" % SPACED,
    re.I,
)
_PAYLOAD = re.compile(rb"\bM[BEDV] ?: *(?:0x)?[0-9A-Fa-f]{2}(?: ?[0-9A-Fa-f]{2}){6}")  # in prose
_DATA = re.compile(rb"^[*@%<:][0-9a-f]{2}|[0-9a-f]{10}|\de\+\d|[\0-\x08]", re.I)
_AS_ZEROS = bytes.maketrans(b"123456789abcdefABCDEF", b"0" * 21)


def newline_of(sample: bytes) -> bytes:
    return b"\r" if b"\n" not in sample and b"\r" in sample[:-1] else b"\n"


def split(line: bytes, delimiter: bytes) -> list[bytes]:
    stop = rb"\s" if delimiter == b" " else re.escape(delimiter)
    cells = re.findall(rb'(?:^|[%s]) *+((?:"[^"]*"?)*+[^%s]*)' % (stop, stop), line)
    return [cell.strip(WRAPPING) for cell in cells if cell or delimiter != b" "]


def names_in(line: bytes, delimiter: bytes) -> list[str]:
    try:
        text = line.decode()
    except UnicodeDecodeError:
        text = line.decode("latin-1")
    if delimiter == b" ":  # where "# Time (ms)  Frame" has two names
        text = re.sub(r"\s+(?=[(\[]\S+[)\]])", "_", text.lstrip("\ufeff# "))
    # All that is not ASCII is shed from the ends of a cell, which would make seconds of µs.
    cells = split(re.sub("[µμ]", "u", text).encode(), delimiter)
    return [cell.decode(errors="replace").lstrip("# ") for cell in cells]


def _has_frame(line: bytes) -> bool:
    return len(line) > 5 and bool(FRAME_SOMEWHERE.search(_PAYLOAD.sub(b"-", line)))


def _is_heading(line: bytes) -> bool:
    line = line.strip(WRAPPING)
    frame = FRAME_SOMEWHERE.search(line)
    words = re.findall(rb"[0-9A-Fa-f]{10,}", line)
    if line.startswith(b"{") or (frame and not is_date(frame[0]) and not line.startswith(b"# ")):
        return False
    if words and all(word.isdigit() for word in words):  # a title may hold a date
        return is_date(line) or bool(re.match(rb"#|[A-Za-z]{3,}[ :_]", line))
    return not _DATA.search(line)


def _is_worded(cells: list[str]) -> bool:
    return not any(cell[:1].isdigit() for cell in cells)


class TextSample:
    """The whole lines of a sample that are not blank."""

    def __init__(self, sample: bytes, is_all: bool) -> None:
        sample = sample.removeprefix(b"\xef\xbb\xbf")
        self.newline = newline_of(sample)
        lines = sample.split(self.newline)
        if not is_all:  # AVR records need no newline to be whole
            whole = re.match(
                rb"(?:(?:%s)(?<=;)[ ,]*|[0-9a-f]*;(?=[*@%%<]))+" % AVR, lines[-1], re.I
            )
            lines[-1] = whole[0] if whole else b""
        lines = [line for line in filter(None, lines) if line.strip(SEPARATORS)]
        self.headings = list(takewhile(_is_heading, lines))
        self.body = lines[len(self.headings) :]
        self.rows = list(islice(filter(_has_frame, self.body), LINES_JUDGED))

    def layout(self, syntax: Syntax) -> Layout:
        return Layout(syntax, self.newline, len(self.headings))

    def read_as(self, layout: Layout, start: int = 0) -> tuple[int, list[float], int]:
        """How many records that finds in the rows, their times, and how many were bad."""
        scanner = backend().scanning.scanner(layout._replace(newline=b"\n", heading_lines=0))
        times = scanner.scan(b"\n".join(self.rows[start:]), True)[1].time.tolist()
        counts = [count for count, _ in scanner.notes()]
        return len(times) + sum(counts[: Note.TEXT]), times, counts[Note.BAD_TIME]

    def table(self, delimiter: bytes) -> tuple[list[ColumnSample], int]:
        """The columns, and the number of headings before the first row."""
        cells = list(zip_longest(*(split(row, delimiter) for row in self.rows), fillvalue=b""))
        shapes = [{cell.translate(_AS_ZEROS) for cell in some if len(cell) > 5} for some in cells]

        def is_no_row(line: bytes) -> bool:
            """A row that lacks its frame still has an address or a time like the others'."""
            pairs = zip(split(line, delimiter), shapes, strict=False)
            return not any(
                b"00" in (s := cell.translate(_AS_ZEROS)) and s in usual for cell, usual in pairs
            )

        lines = [names_in(line, delimiter) for line in self.headings]
        is_row = [not is_no_row(line) for line in self.headings]
        upwards = [at for at in reversed(range(len(lines))) if any(lines[at])]
        named = [at for at in upwards if any(map(names_frames, lines[at]))]
        fitting = [at for at in upwards if len(lines[at]) == len(cells) and not is_row[at]]
        best_first = named + [at for at in fitting if _is_worded(lines[at])] + fitting
        names, units, count = [], [], len(lines)
        if best_first:
            # Units may follow the names. A line of numbers is a row that lacks its frame.
            after = range(best_first[0] + 1, len(lines))
            below = [*takewhile(lambda at: _is_worded(lines[at]) and not is_row[at], after)]
            names, units = lines[best_first[0]], lines[below[0]] if below else []
            count = best_first[0] + 1 + len(below)
        else:
            while count and is_row[count - 1]:
                count -= 1
        # A header may leave out a first column of row numbers, as R's does, or a time's date.
        frames = [at for at, some in enumerate(cells) if any(map(holds_frame, some))]
        spare = len(cells) - len(names)
        called = [at for at, name in enumerate(names) if names_frames(name)]
        if (
            spare > 0
            and len(called) == 1
            and called[0] not in frames
            and called[0] + spare in frames
        ):
            names, units = [""] * spare + names, [""] * spare + units
        columns = zip_longest(names, cells, units[: len(names)])
        return [
            ColumnSample(name or "", list(some or ()), unit or "") for name, some, unit in columns
        ], count
