"""What both backends' writers take and give."""

from enum import IntEnum
from typing import NamedTuple

from . import Array
from .receiver import Status

COLUMNS = ("time", "frame", "df", "status", "address", "code", "bds", "corrected", "signal")
STATUS_NAMES = tuple(status.name.lower() for status in Status)


class ResultColumns(NamedTuple):
    """A batch with its results, in the order of COLUMNS."""

    time: Array
    frames: Array
    df: Array
    status: Array
    address: Array
    code: Array
    bds: Array
    corrected: Array
    signal: Array


class Records(NamedTuple):
    """Frames to pass on: those of them that are `kept`."""

    time: Array
    frames: Array
    stamp: Array
    signal: Array
    kept: Array


class Form(IntEnum):
    BEAST = 0
    AVR = 1
    PLAIN = 2
    HEX = 3
    TIME_HEX = 4
