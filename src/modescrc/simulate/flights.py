"""Aircraft that behave as real ones do, as far as a strict receiver can tell."""

from typing import Any

import numpy as np

from .._backend.interface import Array

_RUN = 32  # consecutive addresses that one operator holds
_FLYING_A_RUN = 3  # of which this many are about, on average
_SHARE_LIGHT = 0.1  # aircraft that stay low, and report in Gillham's code
_SHARE_COMMON_CODE = 0.15
_COMMON_CODES = 0o1000, 0o1200, 0o2000, 0o7000
_EMERGENCY_CODES = 0o7500, 0o7600, 0o7700
_TYPE_CODES = {4: 0.04, 11: 0.40, 19: 0.40, 28: 0.02, 29: 0.10, 31: 0.04}  # 11 is a position
_SHARE_BROADCASTING = 0.03  # of replies to the ground: a Comm-B broadcast is waiting


def _addresses_in_runs(rng: Any, count: int) -> Array:
    all_runs = (1 << 24) // _RUN
    runs = rng.choice(all_runs, min(-(-count // _FLYING_A_RUN), all_runs), replace=False)
    held = (runs[:, None] * _RUN + np.arange(_RUN)).astype(np.uint32).ravel()
    return np.sort(rng.choice(held[(held != 0) & (held != 0xFFFFFF)], count, replace=False))


def _spread(value: Array, places: tuple[int, ...]) -> Array:
    """Moves a value's bits, highest first, to their places in a 13-bit code."""
    return np.asarray(sum((value >> i & 1) << place for i, place in enumerate(reversed(places))))


def _altitude_code(feet: Array, gillham: Array) -> Array:
    steps = np.rint((feet + 1000) / 25).astype(np.int64)
    in_25_feet = _spread(steps, (12, 11, 10, 9, 8, 7, 5, 3, 2, 1, 0)) | 0x10
    band, hundreds = np.divmod(np.rint((feet + 1200) / 100).astype(np.int64), 5)
    step = np.where(band & 1, 4 - hundreds, hundreds).astype(np.intp)
    c_bits = np.take((0b001, 0b011, 0b010, 0b110, 0b100), step)
    in_100_feet = _spread(band ^ band >> 1, (2, 0, 11, 9, 7, 5, 3, 1)) | _spread(
        c_bits, (12, 10, 8)
    )
    return np.where(gillham, in_100_feet, in_25_feet)


class Flights:
    """Each aircraft climbs from a low level to its cruising one, stays, descends, and so on."""

    def __init__(self, rng: Any, count: int) -> None:
        self._rng, self._now = rng, 0.0
        self.fleet = _addresses_in_runs(rng, count)
        self._light = rng.random(count) < _SHARE_LIGHT
        self._low = 100 * rng.integers(5, 30, count)
        self._high = np.where(
            self._light, 500 * rng.integers(7, 25, count), 1000 * rng.integers(24, 42, count)
        )
        self._climb = rng.uniform(1000, 3000, count) / np.where(self._light, 180, 60)  # ft/s
        self._cruise = rng.uniform(300, 2400, count)  # seconds
        self._phase = rng.random(count)
        own_codes = rng.choice(np.setdiff1d(np.arange(0o10000), _EMERGENCY_CODES), count)
        common = rng.random(count) < _SHARE_COMMON_CODE
        codes = np.where(common, rng.choice(_COMMON_CODES, count), own_codes)
        self._identity = _spread(codes, (7, 9, 11, 1, 3, 5, 8, 10, 12, 0, 2, 4))

    def _feet(self, who: Array, time: Array) -> Array:
        low, high, climb = self._low[who], self._high[who], self._climb[who]
        period = 2 * (high - low) / climb + self._cruise[who]
        since_lowest = (time + self._phase[who] * period) % period
        return np.asarray(
            np.minimum(high, low + climb * np.minimum(since_lowest, period - since_lowest))
        )

    def report(self, rows: Array, df: Array, address: Array, intervals: Array) -> None:
        """Write the fields into the next rows, which arrive at these intervals."""
        rng, count, who = self._rng, len(df), np.searchsorted(self.fleet, address)
        time = self._now + np.cumsum(intervals)
        self._now += intervals.sum()
        feet = self._feet(who, time)
        altitude = _altitude_code(feet, self._light[who])

        sensitivity = 3 + np.searchsorted((2350, 5000, 10_000, 20_000), feet)
        information = rng.choice((3, 12), count, p=(0.85, 0.15))  # ACAS, or the top speed
        air_to_air = (df == 0) << 25 | sensitivity << 21 | information << 15
        to_ground = (rng.random(count) < _SHARE_BROADCASTING) * rng.integers(4, 6, count) << 19
        head = df.astype(np.int64) << 27 | np.where(np.isin(df, (0, 16)), air_to_air, to_ground)
        head |= np.where(np.isin(df, (5, 21)), self._identity[who], altitude)
        replies = np.isin(df, (0, 4, 5, 16, 20, 21))
        rows[replies, :4] = head[replies].astype(">u4")[:, None].view(np.uint8)

        type_code = rng.choice(list(_TYPE_CODES), count, p=list(_TYPE_CODES.values()))
        squitters = np.isin(df, (17, 18))
        rows[squitters, 4] = (type_code << 3 | (type_code != 11))[squitters]
        positions = squitters & (type_code == 11)
        without_m = (altitude >> 7 << 6 | altitude & 0x3F)[positions]
        rows[positions, 5] = without_m >> 4
        rows[positions, 6] = (without_m & 0xF) << 4 | rows[positions, 6] & 0x7
