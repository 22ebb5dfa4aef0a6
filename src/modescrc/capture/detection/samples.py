"""The format that radio samples with no header seem to be in."""

import re

import numpy as np

from ..._backend.interface import Array
from ..._backend.interface.framer import LEAST_RATE, MOST_RATE
from ..hints import as_hertz

_USUAL_RATES = {"cs8": "8e6", "ru16": "12e6", "rs16": "12e6"}
_FEWEST_BYTES = 1024  # to judge a format by


def _is_centred(values: Array, reach: float) -> bool:
    """Whether these swing both ways about zero, mostly within `reach` of it."""
    both_ways = min((values > 0).mean(), (values < 0).mean()) > 0.15
    return bool(both_ways and (abs(values) < reach).mean() > 0.7)


def _are_signed_bytes(values: Array) -> bool:
    """These pass for 16-bit words too, but the two bytes of a word are not of like sizes."""
    pairs = values.reshape(-1, 2)
    middles = np.median(pairs, axis=0)
    bits = np.frexp(abs(pairs - middles))[1]
    first, second = (np.bincount(bits[:, at], minlength=9) / len(bits) for at in (0, 1))
    is_small = abs(middles).max() < 16 and (abs(values) < 56).mean() > 0.7
    swings = min((pairs > middles).mean(), (pairs < middles).mean()) > 0.002
    return bool(is_small and swings and abs(first - second).sum() < 0.5)


def likely_format(sample: bytes, stated: str | None = None) -> str | None:
    """The sample format in which these bytes look like a radio's noise, if any."""
    if len(sample) < _FEWEST_BYTES:
        return None

    def values(kind: str) -> Array:
        with np.errstate(invalid="ignore"):
            return np.frombuffer(sample[: len(sample) // 8 * 8], kind).astype(np.float64)

    floats, words, signed = values("<f4"), values("<i2"), values("i1")
    size = abs(floats)
    if ((size == 0) | (size > 1e-9) & (size < 1e5)).mean() > 0.98 and _is_centred(floats, 1e5):
        return "cf32"
    if _is_centred(values("u1") - 127.5, 56):
        return "cu8"
    if words.min() >= 0 and words.max() < 4096 and _is_centred(words - 2048, 900):
        return "ru16"
    if _are_signed_bytes(signed):
        return "cs8"
    if not _is_centred(words, 14000):
        return None
    # In a pulse, a carrier at a quarter of the rate turns over in two values, where I and Q stay
    # as they were. Noise alone shows neither.
    products = words[2:] * words[:-2]
    strongest = np.argsort(abs(products))[-max(len(products) // 200, 64) :]
    if abs(likeness := np.sign(products[strongest]).mean()) > 0.5:
        return "cs16" if likeness > 0 else "rs16"
    return "rs16" if stated == "rs16" else "cs16"


def samples_hint(sample: bytes, name: str) -> str:
    """The flags to pass, if a source that starts with these bytes seems to be radio samples."""
    if (format := likely_format(sample)) is None:
        return ""
    # Recordings often have the rate in their name, as 2400000 or 2.4M.
    named = re.findall(
        r"(?<![\d.])(\d{7,8}(?!\d)|\d\d?(?:\.\d+)?m(?=sps|hz|[^a-z]|$))", name.lower()
    )
    rates = [rate for rate in map(as_hertz, named) if LEAST_RATE <= rate <= MOST_RATE]
    rate = f"{rates[0] / 1e6:g}e6" if len(rates) == 1 else _USUAL_RATES.get(format, "2.4e6")
    return (
        f"pass --format {format} --rate {rate}, or the rate "
        f'that they were recorded at (format="{format}", rate={rate} in Python)'
    )
