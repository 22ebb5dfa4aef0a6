"""The offsets of a stretch of bits at which parity, an address or a preamble suggests a frame."""

from collections.abc import Iterator

import numpy as np

from ...interface import LAST_CODE, Array
from ..codec import GENERATOR
from .judge import BIT_SYNDROMES, NEAR_DF17, Judge
from .queue import ANNOUNCING, REPLIES, Decoded, Queue

PREAMBLE_BITS = 8
_BITS_OF_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
_BYTE_SYNDROMES = np.bitwise_xor.reduce(_BITS_OF_BYTES * BIT_SYNDROMES.reshape(14, 1, 8), axis=2)


def slide(bits: Array, length: int, out: Array) -> None:
    """Long division, at every offset at once."""
    out[:] = 0
    for place in range(length):
        out[:] = out << 1 | bits[place:][: len(out)]
        out ^= (out >> 24) * np.uint32(GENERATOR)


def _syndromes(rows: Array) -> Array:
    width = rows.shape[1]
    return np.asarray(np.bitwise_xor.reduce(_BYTE_SYNDROMES[np.arange(-width, 0), rows], axis=1))


def sift(
    queue: Queue,
    judge: Judge,
    bits: Array,
    soft: "Array | None",
    places: Array,
    first: int,
    phases: int,
) -> Iterator[tuple[int, Decoded, float]]:
    """Each of `places` that starts a frame, with the frame and a score for the phase.

    `soft` is the confidence, negated where the bit is 0. `first` is the offset of element 0.
    """
    padded = np.pad(bits, (0, 112 * phases))
    octets = sum(padded[k * phases :][: len(padded) - 7 * phases] << 7 - k for k in range(8))
    places = places[np.isin(np.take(octets, places) >> 3, [*REPLIES, *ANNOUNCING, *NEAR_DF17])]
    rows = np.take(octets, places[:, None] + 8 * phases * np.arange(14))
    formats, of_long = rows[:, 0] >> 3, _syndromes(rows)
    rests = np.where(formats < 16, _syndromes(rows[:, :7]), of_long)
    announces = np.isin(formats, ANNOUNCING)
    suggested = announces & ((rests <= LAST_CODE) | np.isin(rests, BIT_SYNDROMES))
    suggested |= np.isin(of_long, BIT_SYNDROMES[:5])
    if soft is not None:
        preambles = soft[places[:, None] + phases * np.arange(-PREAMBLE_BITS, 0)]
        pulses, gaps = preambles[:, [0, 1, 3, 4]] * [1, 1, -1, -1], abs(preambles[:, [2, 5, 6, 7]])
        suggested |= (pulses.min(axis=1) > 0) & (pulses.sum(axis=1) > 1.5 * gaps.sum(axis=1))
    senders = np.where(announces, rows[:, 1:4] @ np.array([1 << 16, 1 << 8, 1]), rests)

    for k, (place, sender) in enumerate(zip(places.tolist(), senders.tolist(), strict=True)):
        offset = first + place
        if not (suggested[k] or queue.expects(sender, offset) or sender | 1 << 24 in queue.roster):
            continue
        queue.release(offset)
        row, held = rows[k].tobytes(), len(bits[place::phases])  # fewer than 112 at a stream's end
        if soft is None:
            decoded = judge.by_parity(row, offset)
            if decoded and 8 * len(decoded.frame) <= held:
                judge.note_half_proof(decoded, offset)
                yield place, decoded, 1.0
        elif (length := 112 if row[0] >> 7 else 56) <= held:
            sizes = abs(soft[place::phases][:length])
            if decoded := judge.by_odds(row, sizes, preambles[k], offset):
                yield place, decoded, float(sizes.mean())
