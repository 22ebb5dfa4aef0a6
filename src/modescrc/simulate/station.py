"""A seeded log of a ground station's requests, and the replies that it heard."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._backend.interface import LONG_BYTES, Array
from .._backend.interface.subfields import FLAG_BITS, REPORT_REGISTER
from ..codec import encode_dp, to_hex
from ..frames.arguments import ADDRESS, REGISTER, Field
from ..frames.forms import Numbers, rereadable
from ..results import Result

_LONGEST_BURST = 12
_OCC_BYTE, _OCC_MASK = (FLAG_BITS["occ"] - 1) // 8, 0x80 >> (FLAG_BITS["occ"] - 1) % 8


class StationLog(Result):
    """The log that `station_log` made: a row for each request, with the reply that was heard.

    `to_pandas`, `to_polars`, `to_arrow` and `to_dict` give the columns as a table.

    Attributes
    ----------
    time : float64
        When each reply arrived, in seconds.
    address : uint32
        The aircraft that was asked.
    bds : int16
        The register that was asked for, with Data Parity.
    frames : (n, 14) uint8
        The replies as received.
    sent : int16
        The register that each truly carries. It is not one of the columns.

    Examples
    --------
    >>> log = mc.simulate.station_log(100, [0x4840D6])
    >>> bool((mc.verify(log.frames, log.address, log.bds).verdict == mc.Verdict.OK).all())
    True
    """

    _fields = ("time", "address", "bds", "frames")
    time: Array
    address: Array
    bds: Array
    frames: Array
    sent: Array

    def to_csv(self) -> bytes:
        """Write the log as ``modescrc verify`` reads it.

        Returns
        -------
        bytes
            The content of a CSV file, with a header.

        Examples
        --------
        >>> mc.simulate.station_log(100, [0x4840D6]).to_csv().splitlines()[0]
        b'time,icao24,bds,reply'
        """
        columns = self.time, self.address, self.bds, to_hex(self.frames)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        lines = (f"{time:.3f},{who:06X},{bds:02X},{reply}\n" for time, who, bds, reply in rows)
        return "".join(["time,icao24,bds,reply\n", *lines]).encode()


def _errors(rng: Any, rates: Array, bursts: float) -> Array:
    """Each frame has its own bit error rate."""
    errors = np.zeros((len(rates), LONG_BYTES), np.uint8)
    row, place = np.arange(len(rates)), np.full(len(rates), -1)
    row = row[rates > 0]
    while len(row):  # from each flipped bit to the next
        place[row] += np.minimum(rng.geometric(rates[row]), 113)
        row = row[place[row] < 112]
        errors[row, place[row] >> 3] |= (0x80 >> (place[row] & 7)).astype(np.uint8)

    hit = np.flatnonzero(rng.random(len(rates)) < bursts)
    size = rng.integers(2, _LONGEST_BURST + 1, len(hit))
    offset = np.arange(112) - rng.integers(0, 112 - size + 1)[:, None]
    garbled = np.packbits((offset >= 0) & (offset < size[:, None]), axis=1)
    errors[hit] ^= garbled & rng.integers(0, 256, garbled.shape, np.uint8)
    return errors


def station_log(
    count: int,
    fleet: Iterable[int],
    *,
    seed: int = 0,
    registers: Iterable[int] = (0x40, 0x50, 0x60),
    swaps: Mapping[int, tuple[int, int, float]] | None = None,
    ignoring: Mapping[int, bool] | None = None,
    bit_error_rate: Numbers = 0.0,
    bursts: float = 0.0,
) -> StationLog:
    """Make the log of a ground station that asks aircraft for registers with Data Parity.

    Aircraft and registers are chosen at random, and the replies' payloads are random.

    Parameters
    ----------
    count : int
        The number of requests.
    fleet : iterable of int
        The addresses of the aircraft.
    seed : int
        The same seed gives the same log.
    registers : iterable of int
        The registers to ask for.
    swaps : mapping, optional
        From a faulty aircraft's address to three values: the register asked for, the one that it
        sends, and the share of the time that it does so.
    ignoring : mapping, optional
        From the address of an aircraft that never sends Data Parity, to whether its register 10
        claims that it can.
    bit_error_rate : float or array
        The chance that a bit is flipped: one value, or one for each aircraft.
    bursts : float
        The share of replies with a stretch of 2 to 12 garbled bits.

    Returns
    -------
    StationLog
        The requests and their replies.

    Raises
    ------
    ValueError
        If an address, a register or a share is out of range.

    Examples
    --------
    >>> log = mc.simulate.station_log(1000, [0x4840D6], swaps={0x4840D6: (0x40, 0x50, 1.0)})
    >>> set(log.sent[log.bds == 0x40].tolist()) == {0x50}
    True
    """
    count, rng = Field("count", 1 << 40).one(count), np.random.default_rng(seed)
    addresses = np.array([*map(ADDRESS.one, fleet)], np.uint32)
    rates = np.broadcast_to(np.asarray(rereadable(bit_error_rate), np.float64), len(addresses))
    if not (((rates >= 0) & (rates <= 1)).all() and 0 <= bursts <= 1):
        raise ValueError("bit_error_rate and bursts must be from 0 to 1")
    who = rng.integers(0, len(addresses), count).astype(np.intp)
    address = addresses[who]
    asked = rng.choice(np.array([*map(REGISTER.one, registers)], np.int16), count)
    sent, overlay, claims = asked.copy(), np.ones(count, np.bool_), np.ones(count, np.bool_)
    for faulty, (register, instead, share) in (swaps or {}).items():
        sent[(address == faulty) & (asked == register) & (rng.random(count) < share)] = instead
    for old, claimed in (ignoring or {}).items():
        overlay[address == old], claims[address == old] = False, claimed

    frames = rng.integers(0, 256, (count, LONG_BYTES), np.uint8)
    frames[:, 0] = rng.choice(np.array([20 << 3, 21 << 3], np.uint8), count)
    reports = sent == REPORT_REGISTER
    frames[reports, 4], frames[reports, _OCC_BYTE] = REPORT_REGISTER, _OCC_MASK * claims[reports]
    encode_dp(frames, address, sent * overlay, out=frames)
    frames ^= _errors(rng, rates[who], bursts)
    log = StationLog(np.cumsum(rng.exponential(1 / 200, count)), address, asked, frames)
    log.sent = sent
    return log
