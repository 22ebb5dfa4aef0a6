"""What both backends' receivers take and give."""

from enum import IntEnum, StrEnum
from typing import NamedTuple, Protocol, TypeAlias

from . import Array

MOST_ADDRESSES = 65_534
ADDRESS_BITMAP_BYTES = 1 << 21


class Status(IntEnum):
    """What a `Receiver` can say of a frame. The first three are accepted.

    `Receiver.check` gives a Status for one frame, and their numbers for a batch.

    Attributes
    ----------
    VALID
        A squitter or all-call reply whose parity holds.
    CORRECTED
        The same, after repair.
    KNOWN
        A reply from an aircraft that the receiver knows.
    UNVERIFIED
        A reply that fits no known aircraft. Its parity says nothing either way.
    DP_CANDIDATE
        A Comm-B reply that Data Parity could explain. That is only a guess.
    CORRUPT
        A squitter or all-call reply whose parity fails, and which was not repaired.
    UNSUPPORTED
        A format with no known parity rule.
    MALFORMED
        The row is not a frame.
    IMPLAUSIBLE
        Parity would accept it, but a strict receiver doubts it.

    Examples
    --------
    >>> result = mc.Receiver().check(["8D4840D6202CC371C32CE0576098", "8D48"])
    >>> [mc.Status(status).name for status in result.status]
    ['VALID', 'MALFORMED']
    """

    VALID = 0
    CORRECTED = 1
    KNOWN = 2
    UNVERIFIED = 3
    DP_CANDIDATE = 4
    CORRUPT = 5
    UNSUPPORTED = 6
    MALFORMED = 7
    IMPLAUSIBLE = 8


class Reason(StrEnum):
    """Why a frame is IMPLAUSIBLE, in the order of core/receiver/status.h."""

    IMPOSSIBLE_FIELDS = "impossible fields"
    UNUSUAL_FIELDS = "unusual fields"
    ALTITUDE_JUMP = "altitude jump"
    CHANGED_IDENTITY = "changed identity"
    NEIGHBOURS_REPLY = "neighbour's reply"
    UNSUPPORTED_REPAIR = "unsupported repair"


class Settings(NamedTuple):
    ttl: float  # infinite: nothing expires
    max_bits: int
    min_sightings: int
    seeds: Array  # sorted addresses
    registers: bytes


# status, df, address, code, bds, corrected and frames. A named tuple is too slow to make.
Outputs: TypeAlias = "tuple[Array, ...]"


class Memory(NamedTuple):
    """All that a receiver has learnt. core/receiver/clock.h explains the timelines."""

    frames_seen: int
    gap_frame: int
    timelines: list[tuple[float, float, float]]  # latest time, origin, offset
    heard: list[tuple[int, int, int, float]]  # address, sightings, last frame, last clock


# twin/history.py explains these. A doubt is a value, moment, parity, rivals' frames and support.
StoredDoubt: TypeAlias = tuple[int, float, int, int, int]
StoredBelief: TypeAlias = tuple[int | None, float, int, StoredDoubt | None]  # value, moment, frames
# An address, with its beliefs on the altitude of replies, the identity, and that of squitters.
StoredBeliefs: TypeAlias = tuple[int, StoredBelief, StoredBelief, StoredBelief]


class Past(NamedTuple):
    """What a strict receiver has learnt besides. core/receiver/history.h explains the moments."""

    silences: int
    untimed: float
    reasons: list[int]  # a count for each Reason
    aircraft: list[StoredBeliefs]


class Listener(Protocol):
    def known(self) -> list[int]: ...
    def memory(self) -> Memory: ...
    def past(self) -> Past | None: ...
    def reasons(self) -> list[int]: ...
