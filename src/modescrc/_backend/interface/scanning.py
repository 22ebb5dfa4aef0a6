"""What both backends' capture scanners take and give."""

from collections.abc import Sequence
from enum import IntEnum, IntFlag
from itertools import zip_longest
from typing import NamedTuple, Protocol, TypeAlias

from . import Array


class Note(IntEnum):
    """What a scanner met, other than a sound frame. Those after TEXT are faults."""

    MODE_AC = 0
    KEEP_ALIVE = 1
    STATUS = 2
    UAT = 3
    COMMAND = 4
    TEXT = 5
    CUT_RECORD = 6
    STRAY_BYTES = 7
    CUT_FRAME = 8
    NO_FRAME = 9
    SPREADSHEET_NUMBER = 10
    BAD_TIME = 11


class Syntax(IntEnum):
    BEAST = 0
    BARE = 1
    LINES = 2
    CONSOLE = 3
    TABLE = 4
    JSON = 5
    WORDS = 6  # a log whose fields stand between any separators, or after their keys


class TimeOrigin(IntFlag):
    COUNTER = 1
    GPS = 2
    WALL_CLOCK = 4
    TEXT = 8
    OWN_RATE = 16  # the counters of Airspy and ADSBee


class DateOrder(IntEnum):
    """In a date such as 01/02/2024. With EITHER, only one that leaves no doubt is read."""

    EITHER = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3  # of a year in two digits


PLACES_KEPT, CELL_BYTES = 5, 32
BEAST_RATE, ADSBEE_RATE = 12e6, 48e6

# Syntax.WORDS, as regular expressions. A word holds together over a decimal point, and over the
# colons of a clock. A value is what follows a key; a date and its time are one value.
_AFTER_HOUR = rb"(?<=\d)(?<!\d{3})(?<![A-SU-Za-z]\d)(?<![A-SU-Za-z]\d\d)"
WORD = rb"(?:[0-9A-Za-z]|(?<=\d)\.(?=\d)|%s:(?=\d\d(?![0-9A-Fa-f])))+" % _AFTER_HOUR
AFTER_KEY = rb"""["']? *+[=:][ \[(]*+"""
_BARE = rb"""(?:[^\0- \x7f-\xff,:;|&)\]}"']|[,:](?=\d{1,3}(?![0-9A-Fa-f]))| (?=\d\d?:))*"""
VALUE = rb""""[^"]*|'[^']*|(?=[*@%%<])%s;?|%s""" % (_BARE, _BARE)


class TimeFormat(NamedTuple):
    """A number is `origin + number / rate` seconds. With no rate, its size tells its unit."""

    rate: float = 0
    origin: float = 0
    part_rate: float = 0  # of a second part; with none, the parts are a date and a time of day
    order: DateOrder = DateOrder.EITHER
    gps: bool = False  # a number is a GPS stamp
    least: float = 0  # a number that gives less is a blank, or was cut
    zone: float = 0  # seconds east of UTC, for dates that do not say
    group: bytes = b""  # what parts a number's thousands; a space stands for any blank


class Layout(NamedTuple):
    """Where a capture keeps its frames and times. Column -1 and the empty key are none.

    In JSON, a key with newlines in it is a path, and they part its steps. In WORDS, a field has a
    column or a key; a frame with neither is looked for in the whole line.
    """

    syntax: Syntax
    newline: bytes = b"\n"
    heading_lines: int = 0  # blank lines do not count
    delimiter: bytes = b","
    frame_column: int = 0
    time_column: int = -1
    frame_key: bytes = b""
    time_key: bytes = b""
    part_column: int = -1  # the time's second part
    part_key: bytes = b""
    time_overhang: int = 0  # columns after its own that the time runs on into
    times: TimeFormat = TimeFormat()
    untimed: bool = False  # what stands before a line's frame is no time
    late_times: bool = False  # a frame's time comes some lines below it, after `time_key`
    counter_rate: float = 0  # in place of each format's own
    gps: bool = False  # stamps are GPS times, whatever status records say
    every_row: bool = False  # give the rows with no frame too, and the cells below
    cell_columns: tuple[int, ...] = ()
    cell_keys: tuple[bytes, ...] = ()
    other_records: bool = False  # give the sound records that are no frames too

    @property
    def has_cells(self) -> list[bool]:
        places = zip_longest(self.cell_columns, self.cell_keys)
        return [bool(key) or (column is not None and column >= 0) for column, key in places]


class RowDetails(NamedTuple):
    """More about each row of a table. Only `place` is filled without `every_row`."""

    place: Array  # from 1
    fault: Array  # a Note, or 0 where the frame was read
    cells: "list[Array | None]"  # text of CELL_BYTES at most
    is_number: "list[Array | None]"


class Others(NamedTuple):
    """Sound records that are no Mode S frames, such as Mode A/C, status and receiver ids."""

    before: Array  # for each, how many of the frames came before it (intp)
    ends: Array  # where each ends in `data` (intp)
    data: bytes  # all of them end to end, as Beast


class Scanned(NamedTuple):
    frames: Array
    time: Array
    signal: Array
    counter: Array  # the 48-bit stamp as it came, whatever it means; 0 for none
    others: Others | None = None  # if they were asked for, and there were any


TextColumn: TypeAlias = tuple[Array, Array]  # bytes, and int64 offsets into them, as in Arrow


class Scanner(Protocol):
    def scan(self, data: "bytes | memoryview", last: bool) -> tuple[int, Scanned]: ...
    def notes(self) -> list[tuple[int, list[int]]]: ...
    @property
    def position(self) -> int: ...


class FrameScanner(Scanner, Protocol):
    position: int  # bytes of Beast, or lines of text, used so far
    gps_times: bool
    rows: RowDetails | None  # of the last scan, with `every_row` or from columns

    @property
    def origins(self) -> int:
        """The TimeOrigin of every time so far."""

    @property
    def first_status(self) -> tuple[bool, int] | None:
        """Whether it said GPS, and how many frames of its scan came before it."""

    def scan_columns(self, columns: Sequence[TextColumn | None]) -> Scanned:
        """The columns are the frames, the times, their second parts, and then the cells."""
