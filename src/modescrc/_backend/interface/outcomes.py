"""What both backends count for a SwapTally. The numbers are those of the C enum."""

from enum import IntEnum
from typing import NamedTuple, Protocol

from . import Array


class Outcome(IntEnum):
    """A count's key is address << 24 | register asked << 16 | outcome << 8 | detail.

    The first four are of Comm-B replies for which Data Parity was commanded. A near miss is a
    damaged reply whose error spans 8 bits or fewer, and either starts in bits 73-88 or ends in
    bits 97-112. Its detail is the error's shape: its bits, moved down until the lowest is set.
    """

    SENT = 1  # the parity points to the register in the detail; 0 is plain AP
    DAMAGED = 2  # it points to no register
    NEAR_DP = 3  # a near miss of the parity that was asked for
    NEAR_AP = 4  # a near miss of plain AP
    CAPABILITY = 5  # a sound register 10, with its OCC bit as the detail
    WITHOUT_DP = 6  # any other reply; the register is 0
    BROADCAST = 7  # a row addressed to FFFFFF, which counts under no verdict


class Judged(NamedTuple):
    """Contiguous columns of one length."""

    frames: Array  # (n, 14) uint8
    syndromes: Array  # uint32
    addresses: Array  # uint32
    registers: Array  # int16, -1 for none
    commanded: Array  # bool
    verdicts: Array  # uint8


class Counts(NamedTuple):
    keys: Array  # uint64, each once, in any order
    counts: Array  # uint64
    verdicts: list[int]


class Counter(Protocol):
    """Made by `Counter(bits)`, with room for at least 2 ** (bits - 1) keys."""

    def add(self, replies: Judged) -> int:
        """Gives the number of replies counted, which is not all once the counter is full."""

    def counts(self) -> Counts: ...
