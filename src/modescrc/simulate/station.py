"""A seeded log of a ground station's requests, and the replies that it heard."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._backend.interface import LONG_BYTES, Array
from .._backend.interface.subfields import FLAG_BITS, REPORT_REGISTER
from ..codec import encode_dp, to_hex
from ..frames.arguments import ADDRESS, REGISTER, Field
from ..results import Result

_LONGEST_BURST = 12
_OCC_BYTE, _OCC_MASK = (FLAG_BITS["occ"] - 1) // 8, 0x80 >> (FLAG_BITS["occ"] - 1) % 8


class StationLog(Result):
    """The `frames` heard at `time`, on asking `address` for `bds` with Data Parity.

    `sent` is the register that each reply truly carries.
    """

    _fields = ("time", "address", "bds", "frames")
    time: Array
    address: Array
    bds: Array
    frames: Array
    sent: Array

    def to_csv(self) -> bytes:
        """As `modescrc verify` reads it."""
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
    fleet: Sequence[int],
    *,
    seed: int = 0,
    registers: Sequence[int] = (0x40, 0x50, 0x60),
    swaps: Mapping[int, tuple[int, int, float]] | None = None,
    ignoring: Mapping[int, bool] | None = None,
    bit_error_rate: "float | Sequence[float] | Array" = 0.0,
    bursts: float = 0.0,
) -> StationLog:
    """Ask aircraft of the `fleet` for `registers`, `count` times and at random.

    `swaps` maps an address to the register asked, the one sent, and the share of the time.
    `ignoring` maps those that never send Data Parity to whether their register 10 claims it.
    `bit_error_rate` is one rate, or one for each aircraft. `bursts` is the share of replies
    with a stretch of 2 to 12 garbled bits. Payloads are random.
    """
    count, rng = Field("count", 1 << 40).one(count), np.random.default_rng(seed)
    addresses = np.array([*map(ADDRESS.one, fleet)], np.uint32)
    rates = np.broadcast_to(np.asarray(bit_error_rate, np.float64), len(addresses))
    if not (((rates >= 0) & (rates <= 1)).all() and 0 <= bursts <= 1):
        raise ValueError("bit_error_rate and bursts must be from 0 to 1")
    who = rng.integers(0, len(addresses), count)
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
