"""Seeded Mode S traffic, with the truth about every frame."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._backend.interface import INVALID, LAST_CODE, LONG_BYTES, SHORT_BYTES, Array
from ..codec import encode_dp
from ..frames.arguments import Field
from ..results import Result
from .flights import Flights

# Half short and half long, as under radar cover.
MIX = {0: 0.12, 4: 0.10, 5: 0.04, 11: 0.24, 16: 0.02, 17: 0.32, 18: 0.01, 20: 0.10, 21: 0.05}
REGISTERS = (0x10, 0x17, 0x20, 0x40, 0x50, 0x60)

_FORMATS = (0, 4, 5, 11, 16, 17, 18, 20, 21, 24)
_SHARE_INTERROGATED = 0.6  # of all-call replies; the rest are acquisition squitters
_LONGEST_BURST = 12
_PIECE = 1 << 18  # frames made at a time, which bounds the working memory


class Traffic(Result):
    """The frames that `traffic` made, and the truth about each.

    `to_pandas`, `to_polars`, `to_arrow` and `to_dict` give the columns as a table. The last three
    attributes are not among them. In a column of numbers, -1 means none.

    Attributes
    ----------
    frames : (n, 14) uint8
        The frames as received.
    time : float64
        When each arrived, in seconds.
    df, address, code : uint8, uint32, int8
        The format, address and interrogator code that were sent. Noise has the address `INVALID`.
    asked, bds : int16
        The register that a Comm-B reply was asked for, and the one that it carries.
    overlay : bool
        Whether the reply has Data Parity.
    errors : uint8
        The number of bits that were flipped.
    noise : bool
        Whether the frame is random bits.
    sent : (n, 14) uint8
        The frames before damage.
    uncertain : (n, 14) uint8
        The bits under a burst, marked as `correct` takes them.
    fleet : uint32
        The addresses of all the aircraft, sorted.

    Examples
    --------
    >>> heard = mc.simulate.traffic(500, aircraft=20)
    >>> len(heard), len(heard.fleet), np.array_equal(heard.frames, heard.sent)
    (500, 20, True)
    """

    _fields = (
        "frames",
        "time",
        "df",
        "address",
        "code",
        "asked",
        "bds",
        "overlay",
        "errors",
        "noise",
    )
    frames: Array
    time: Array
    df: Array
    address: Array
    code: Array
    asked: Array
    bds: Array
    overlay: Array
    errors: Array
    noise: Array
    sent: Array
    uncertain: Array
    fleet: Array


def side_generator(rng: Any, number: int) -> Any:
    """Random numbers for an option, which leave those of `rng` as they were without it."""
    return np.random.Generator(rng.bit_generator.jumped(number))


def _weights(mix: Mapping[int, float]) -> Array:
    if unknown := set(mix) - set(_FORMATS):
        raise ValueError(f"mix has format {unknown.pop()!r}; choose from {_FORMATS}")
    weights = np.array([mix.get(df, 0) for df in _FORMATS], np.float64)
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.sum() > 0):
        raise ValueError("the weights in mix must be 0 or more, and not all 0")
    return np.asarray(weights / weights.sum())


def _replace_squitters(rng: Any, df: Array, quiet: Array, weights: Array) -> None:
    """In the `quiet` rows, by the rest of the mix, or by all-call replies if it has no rest."""
    rows = quiet & np.isin(df, (17, 18))
    rest = weights * ~np.isin(_FORMATS, (17, 18))
    df[rows] = rng.choice(_FORMATS, int(rows.sum()), p=rest / rest.sum()) if rest.any() else 11


def _random_payloads(rng: Any, df: Array) -> Array:
    rows: Array = rng.integers(0, 256, (len(df), LONG_BYTES), np.uint8)
    rows[df < 16, SHORT_BYTES:] = 0
    rows[:, 0] = df << 3 | np.where(np.isin(df, (11, 17)), 5, 0).astype(np.uint8)
    return rows


def _send(
    rng: Any, rows: Array, df: Array, address: Array, quiet: Array, data_parity: float, swaps: float
) -> dict[str, Array]:
    count = len(df)
    announces, comm_b = np.isin(df, (11, 17, 18)), np.isin(df, (20, 21))
    rows[announces, 1:4] = address[announces].astype(">u4")[:, None].view(np.uint8)[:, 1:]

    interrogated = (rng.random(count) < _SHARE_INTERROGATED) | quiet
    codes = np.delete(np.arange(1, LAST_CODE + 1), 15)  # 16 is unassigned
    code = np.where(df == 11, rng.choice(codes, count) * interrogated, -1).astype(np.int8)

    choice = rng.integers(0, len(REGISTERS), count)
    swapped = rng.integers(1, len(REGISTERS), count) * (rng.random(count) < swaps)
    asked, bds = (
        np.where(comm_b, np.take(REGISTERS, index.astype(np.intp), mode="wrap"), -1).astype(
            np.int16
        )
        for index in (choice, choice + swapped)
    )
    names_itself = np.isin(bds, (0x10, 0x20))
    rows[names_itself, 4] = bds[names_itself]
    overlay = comm_b & (rng.random(count) < data_parity)
    encode_dp(rows, np.where(announces, code.clip(0), address), bds * overlay, out=rows)
    return {"sent": rows, "code": code, "asked": asked, "bds": bds, "overlay": overlay}


def _damage(rng: Any, lengths: Array, bit_error_rate: float, bursts: float) -> tuple[Array, Array]:
    """The bits flipped, and those under a burst."""
    count = len(lengths)
    flips, marks = np.zeros((2, count, LONG_BYTES), np.uint8)
    places = rng.choice(count * 112, rng.binomial(count * 112, bit_error_rate), replace=False)
    masks = (0x80 >> (places & 7)).astype(np.uint8)
    np.bitwise_or.at(flips.reshape(-1), (places >> 3).astype(np.intp), masks)
    flips[lengths == 56, SHORT_BYTES:] = 0

    hit = np.flatnonzero(rng.random(count) < bursts)
    size = rng.integers(2, _LONGEST_BURST + 1, len(hit))
    offset = np.arange(112) - rng.integers(0, lengths[hit] - size + 1)[:, None]
    marks[hit] = np.packbits((offset >= 0) & (offset < size[:, None]), axis=1)
    flips[hit] ^= marks[hit] & rng.integers(0, 256, (len(hit), LONG_BYTES), np.uint8)
    return flips, marks


def _add_noise(rng: Any, piece: dict[str, Array], share: float) -> None:
    noise = piece["noise"] = rng.random(len(piece["frames"])) < share
    rows = rng.integers(0, 256, (int(noise.sum()), LONG_BYTES), np.uint8)
    rows[rows[:, 0] < 0x80, SHORT_BYTES:] = 0
    truth = {"frames": rows, "sent": rows, "df": np.minimum(rows[:, 0] >> 3, 24)}
    nothing = {"address": INVALID, "code": -1, "asked": -1, "bds": -1}
    for name, value in (truth | nothing | {"overlay": 0, "errors": 0, "uncertain": 0}).items():
        piece[name][noise] = value


def traffic(
    count: int,
    *,
    seed: int = 0,
    aircraft: int = 300,
    mix: Mapping[int, float] | None = None,
    rate: float = 2000.0,
    bit_error_rate: float = 0.0,
    bursts: float = 0.0,
    noise: float = 0.0,
    data_parity: float = 0.0,
    swaps: float = 0.0,
    realistic: bool = False,
    no_squitter: float = 0.0,
) -> Traffic:
    """Make a stream of replies from a fleet of aircraft, with the truth about each.

    Parameters
    ----------
    count : int
        The number of frames.
    seed : int
        The same seed gives the same traffic.
    aircraft : int
        The size of the fleet.
    mix : mapping, optional
        A weight for each downlink format, by its number. The default is `MIX`.
    rate : float
        The mean number of frames a second. They arrive at random.
    bit_error_rate : float
        The chance that a bit is flipped.
    bursts : float
        The share of frames with a stretch of 2 to 12 garbled bits.
    noise : float
        The share of frames that are random bits.
    data_parity : float
        The share of Comm-B replies that have Data Parity.
    swaps : float
        The share of Comm-B replies that carry another register than was asked for.
    realistic : bool
        If True, addresses come in runs, replies have legal fields and steady identity codes, and
        the aircraft climb, cruise and descend. Otherwise addresses and payloads are random.
    no_squitter : float
        The share of the fleet that speaks only when asked. Such an aircraft sends no DF17 or
        DF18, and each of its all-call replies (DF11) has an interrogator code other than 0.

    Returns
    -------
    Traffic
        The frames as received, their times, and what was sent.

    Raises
    ------
    ValueError
        If a share is not from 0 to 1, or `mix`, `rate`, `count` or `aircraft` is out of range.

    Examples
    --------
    >>> heard = mc.simulate.traffic(1000, mix={17: 1}, bit_error_rate=0.001)
    >>> heard.frames.shape
    (1000, 14)
    >>> np.array_equal(mc.syndrome(heard.frames) != 0, heard.errors > 0)
    True
    """
    shares = {"bit_error_rate": bit_error_rate, "bursts": bursts, "noise": noise, "swaps": swaps}
    for name, share in (shares | {"data_parity": data_parity, "no_squitter": no_squitter}).items():
        if not 0 <= share <= 1:
            raise ValueError(f"{name} must be from 0 to 1, not {share}")
    if not rate > 0:
        raise ValueError(f"rate must be above 0 frames a second, not {rate}")
    count, weights = Field("count", 1 << 40).one(count), _weights(MIX if mix is None else mix)
    rng = np.random.default_rng(seed)
    aircraft = Field("aircraft", 0xFFFFFE, 1).one(aircraft)
    if flights := Flights(rng, aircraft) if realistic else None:
        fleet = flights.fleet
    else:
        fleet = np.sort(rng.choice(0xFFFFFE, aircraft, replace=False) + 1).astype(np.uint32)
    aside = side_generator(rng, 1)
    quiet_fleet = aside.choice(fleet, round(no_squitter * aircraft), replace=False)

    columns: dict[str, Array] = {}
    for start in range(0, count or 1, _PIECE):
        size = min(_PIECE, count - start)
        df = rng.choice(np.array(_FORMATS, np.uint8), size, p=weights)
        piece = {"df": df, "address": rng.choice(fleet, size)}
        quiet = np.isin(piece["address"], quiet_fleet)
        _replace_squitters(aside, df, quiet, weights)
        rows = _random_payloads(rng, df)
        if flights:
            piece["time"] = rng.exponential(1 / rate, size)
            flights.report(rows, df, piece["address"], piece["time"])
        piece |= _send(rng, rows, df, piece["address"], quiet, data_parity, swaps)
        flips, piece["uncertain"] = _damage(rng, np.where(df < 16, 56, 112), bit_error_rate, bursts)
        piece["frames"], piece["errors"] = piece["sent"] ^ flips, np.zeros(size, np.uint8)
        damaged = flips.view(np.uint16).any(axis=1)
        piece["errors"][damaged] = np.unpackbits(flips[damaged], axis=1).sum(axis=1)
        _add_noise(rng, piece, noise)
        if not flights:  # drawn last, as a seed's frames must never change
            piece["time"] = rng.exponential(1 / rate, size)
        for name, values in piece.items():
            if name not in columns:
                columns[name] = np.empty((count, *values.shape[1:]), values.dtype)
            columns[name][start : start + size] = values

    np.cumsum(columns["time"], out=columns["time"])
    result = Traffic(*(columns[name] for name in Traffic._fields))
    result.sent, result.uncertain, result.fleet = columns["sent"], columns["uncertain"], fleet
    return result
