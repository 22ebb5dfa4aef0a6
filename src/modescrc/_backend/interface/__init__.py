"""What the native backend and its twin both take and give.

A backend trusts its arguments: `modescrc.frames` has checked them. `bits` is 56, 112,
or 0 for the rule of the first bit. The numbers here are those of the C enums.
"""

from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
else:
    Array = np.ndarray  # as `help` shows it
PerRow: TypeAlias = int | Array  # one value, or one a row

INVALID = 0xFFFFFFFF
SHORT_BYTES, LONG_BYTES = 7, 14
LAST_CODE = 79

AS_SYNDROME, AS_PARITY, AS_CODE, AS_UPLINK_ADDRESS = range(4)

# What a Batch's source is.
ONE = 0  # a frame itself, so the results are Python values
OBJECTS = 1  # a list, a tuple or an array, whose items are Python objects
ROWS = 2  # a uint8 array, with a row of bytes for each frame
BITS = 3  # a bool or uint8 array, with a row of bits for each frame
STRINGS = 4  # an array of type S, or of type U in this machine's byte order
ARROW = 5  # the backend's own ArrowColumn

# What `columns.read_numbers` gives for a value that it leaves to Python, and for a null.
UNREAD, NULL = -(1 << 63), -(1 << 63) + 1


class Verdict(IntEnum):
    """How a reply's parity compares with what its interrogation asked for.

    `verify` gives a Verdict for one reply, and their numbers for a batch.

    Attributes
    ----------
    OK
        The parity is as asked. Use the data only on this verdict.
    NO_OVERLAY
        Data Parity was commanded, but the reply has plain Address/Parity.
    SWAPPED
        The Data Parity points to another register. Bit errors can also do that.
    MISMATCH
        The reply is damaged, or is from another aircraft.
    MALFORMED
        The row is not a frame.

    Examples
    --------
    >>> verdicts = mc.verify(["A000000000000000000000D6C28E"] * 2, "5E401A", [0x40, 0x50]).verdict
    >>> [mc.Verdict(verdict).name for verdict in verdicts]
    ['OK', 'SWAPPED']
    """

    OK = 0
    NO_OVERLAY = 1
    SWAPPED = 2
    MISMATCH = 3
    MALFORMED = 4


class Text(NamedTuple):
    """A column of strings as Arrow holds it: row i is `data[offsets[i]:offsets[i + 1]]`."""

    offsets: Array  # int64
    data: Array


def as_bytes(item: object) -> bytes | None:
    """The content of any one-dimensional buffer of bytes or booleans."""
    if isinstance(item, bytes | bytearray):
        return bytes(item)
    if isinstance(item, memoryview):
        return item.tobytes() if item.ndim == 1 and item.format in ("B", "c", "?") else None
    if isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype.char in "B?":
        return None if getattr(item, "mask", np.False_).any() else item.tobytes()
    return None
