"""What both backends' capture scanners take and give."""

from enum import IntEnum
from typing import NamedTuple, Protocol

from . import Array


class Note(IntEnum):
    """What a scanner met, other than a sound frame."""

    MODE_AC = 0
    KEEP_ALIVE = 1
    STATUS = 2
    TEXT = 3
    CUT_RECORD = 4
    STRAY_BYTES = 5
    CUT_FRAME = 6
    NO_FRAME = 7
    SPREADSHEET_NUMBER = 8
    BAD_TIME = 9


class Syntax(IntEnum):
    BEAST = 0
    BARE = 1
    LINES = 2
    CONSOLE = 3
    TABLE = 4
    JSON = 5


PLACES_KEPT = 5


class Layout(NamedTuple):
    """Where a capture keeps its frames and times."""

    syntax: Syntax
    newline: bytes = b"\n"
    heading_lines: int = 0
    delimiter: bytes = b","
    frame_column: int = 0
    time_column: int = -1
    frame_key: bytes = b""
    time_key: bytes = b""


class Scanned(NamedTuple):
    frames: Array
    time: Array
    signal: Array
    counter: Array


class Scanner(Protocol):
    def scan(self, data: "bytes | memoryview", last: bool) -> tuple[int, Scanned]: ...
    def notes(self) -> list[tuple[int, list[int]]]: ...
    @property
    def position(self) -> int: ...
