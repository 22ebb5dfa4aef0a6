"""The likeliest repair, and its odds, from how sure each bit is.

A bit's weight is ln(P(right) / P(wrong)), so an error's chance is exp(-its bits' weights) times
the chance that every bit is right. The 24 weakest independent bits can explain any syndrome. Every
other error that explains it is that one plus code words, each of which has one further bit. So
choose among the further bits, in every way that leaves the error a chance worth counting.
"""

import math
from typing import NamedTuple

import numpy as np

from ..interface import Array
from .codec import divide, syndrome

_BY_CHANCE = 2.0**-24  # that noise fits. It also stands for every error that is not tried
_FAINTEST_ODDS = 30  # rivals are sought down to these
_MOST_CHOICES = 1 << 14
_CERTAIN = 4096.0  # a weight whose chance is 0, and which can still be added and multiplied


class _Errors(NamedTuple):
    flips: Array  # a row of 112 flags for each
    chances: Array


def _flags(error: int) -> Array:
    return np.unpackbits(np.frombuffer(error.to_bytes(14), np.uint8)).view(np.bool_)


def _solve(target: int, size: int, places: list[int]) -> tuple[int, dict[int, int]]:
    """The error among the first independent `places`, and a code word for each other place."""
    basis: dict[int, tuple[int, int]] = {}  # by its length, a syndrome and the error that has it

    def reduced(remainder: int, error: int) -> tuple[int, int]:
        while remainder.bit_length() in basis:
            known_remainder, known_error = basis[remainder.bit_length()]
            remainder, error = remainder ^ known_remainder, error ^ known_error
        return remainder, error

    code_words = {}
    for place in places:
        remainder, error = reduced(divide(1 << 8 * size - 1 - place)[1], 1 << 111 - place)
        if remainder:
            basis[remainder.bit_length()] = remainder, error
        else:
            code_words[place] = error
    return reduced(target, 0)[1], code_words


def _errors(
    frame: bytes, overlay: int, weights: Array, first_bit: int | None, least_chance: float
) -> _Errors:
    """Errors that explain the frame, which include all with `least_chance` or more.

    Unless `first_bit` is None, they all flip the first bit (1), or all leave it (0).
    """
    bits, forced = 8 * len(frame), (first_bit or 0) << 111
    all_right = -float(np.log1p(np.exp(-weights[:bits])).sum())
    budget = all_right - math.log(least_chance) - weights[0] * bool(forced)
    if budget <= 0:
        return _Errors(np.empty((0, 112), np.bool_), np.empty(0))
    places = sorted(range(first_bit is not None, bits), key=weights.tolist().__getitem__)
    target = syndrome(frame) ^ overlay ^ divide(forced >> 112 - bits)[1]
    error, code_words = _solve(target, len(frame), places)

    flips, spent = _flags(error ^ forced)[None], np.zeros(1)
    for place, word in code_words.items():
        if not (affordable := spent + weights[place] < budget).any():
            break
        flips = np.concatenate([flips, flips[affordable] ^ _flags(word)])
        spent = np.concatenate([spent, spent[affordable] + weights[place]])
        if len(spent) > _MOST_CHOICES:
            cheapest = np.argsort(spent, kind="stable")[:_MOST_CHOICES]
            flips, spent = flips[cheapest], spent[cheapest]
    return _Errors(flips, np.exp(all_right - flips @ weights))


def repair(
    row: bytes, bits: int, overlay: int, log_odds: Array, min_odds: float
) -> tuple[bytes, int, float]:
    """The row after repair, the bits changed or -1, and the odds that it is now right."""
    weights = np.zeros(112)
    weights[: len(log_odds)] = log_odds.clip(max=_CERTAIN)
    own_size = 14 if row[0] & 0x80 else 7
    lengths = [(bits // 8, None)] if bits else [(own_size, 0), (21 - own_size, 1)]

    def search(least_chance: float) -> _Errors:
        found = [_errors(row[:n], overlay, weights, first, least_chance) for n, first in lengths]
        return _Errors(*map(np.concatenate, zip(*found, strict=True)))

    flips, chances = search(_FAINTEST_ODDS * _BY_CHANCE)
    to_beat = max(chances.max(initial=0), min_odds * _BY_CHANCE, 1e-300)
    if to_beat < _FAINTEST_ODDS * _BY_CHANCE:
        flips, chances = search(to_beat * 0.999)
    if not chances.any():
        return row, -1, 0.0
    best = int(chances.argmax())
    odds = float(chances[best] / (np.delete(chances, best).sum() + _BY_CHANCE))
    count = int(flips[best].sum())
    if odds < min_odds:
        return row, -1, 0.0 if count else odds
    return bytes(np.frombuffer(row, np.uint8) ^ np.packbits(flips[best])), count, odds
