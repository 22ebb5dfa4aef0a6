"""Where each subfield of an interrogation lies. Bits count from 1."""

from typing import Any, NamedTuple

import numpy as np

# A form is the DI (0 to 7) of a UF4, 5, 20 or 21, or one of these.
ALL_CALL, SHORT_AIR_AIR, LONG_AIR_AIR, OTHER = 8, 9, 10, 11
FORM_OF_FORMAT = {11: ALL_CALL, 0: SHORT_AIR_AIR, 16: LONG_AIR_AIR}
FORMATS_WITH_DI = (4, 5, 20, 21)
ANY_DI = tuple(range(8))

ALL_CALL_ADDRESS = 0xFFFFFF
DEFAULT_REGISTER = 0x40
FIRST_COMM_B_REQUEST = 16  # an RR from here on asks for a register
MESSAGE_FORMATS = {"ma": (20, 21), "mu": (16,)}  # bits 33-88


class Place(NamedTuple):
    first: int
    last: int
    forms: tuple[int, ...]

    @property
    def shift(self) -> int:
        """From the low end of the frame's first 32 bits."""
        return 32 - self.last

    @property
    def highest(self) -> int:
        return (2 << self.last - self.first) - 1


IN_SD = {
    "iis": [Place(17, 20, (0, 1, 7))],
    "mbs": [Place(21, 22, (1,))],
    "mes": [Place(23, 25, (1,))],
    "los": [Place(26, 26, (1, 7))],
    "rss": [Place(27, 28, (1,))],
    "tms": [Place(29, 32, (1, 7))],
    "tcs": [Place(21, 23, (2,))],
    "rcs": [Place(24, 26, (2,))],
    "sas": [Place(27, 28, (2,))],
    "sis": [Place(17, 22, (3,))],
    "lss": [Place(23, 23, (3,))],
    "rrs": [Place(24, 27, (3,)), Place(21, 24, (7,))],
    "ovc": [Place(28, 28, (0, 3, 7))],
}
SUBFIELDS = {
    "pc": [Place(6, 8, ANY_DI)],
    "rr": [Place(9, 13, ANY_DI)],
    "di": [Place(14, 16, ANY_DI)],
    "sd": [Place(17, 32, ANY_DI)],
    **IN_SD,
    "pr": [Place(6, 9, (ALL_CALL,))],
    "ic": [Place(10, 13, (ALL_CALL,))],
    "cl": [Place(14, 16, (ALL_CALL,))],
    "rl": [Place(9, 9, (SHORT_AIR_AIR, LONG_AIR_AIR))],
    "aq": [Place(14, 14, (SHORT_AIR_AIR, LONG_AIR_AIR))],
    "ds": [Place(15, 22, (SHORT_AIR_AIR,))],
}

# Every field and its type, in the order of the C enum.
FIELDS: "dict[str, np.dtype[Any]]" = {
    "uf": np.dtype(np.int8),
    "address": np.dtype(np.uint32),
    "bds": np.dtype(np.int16),
    "overlay": np.dtype(np.bool_),
    "code": np.dtype(np.int8),
    **{name: np.min_scalar_type(-places[0].highest - 1) for name, places in SUBFIELDS.items()},
    **dict.fromkeys(MESSAGE_FORMATS, np.dtype(np.int64)),
}

REPORT_REGISTER = 0x10  # the data link capability report
FLAG_BITS = {"occ": 47, "scs": 66, "sic": 67}  # of its frame
