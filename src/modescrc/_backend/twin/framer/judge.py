"""The frame that 112 bits hold, by parity alone or by the odds on each bit."""

import math

import numpy as np

from ...interface import LAST_CODE, Array
from ..codec import divide, syndrome
from ..fields import format_of
from ..repair import apply, small_error
from .queue import ANNOUNCING, FULL_PROOF, REPLIES, Decoded, Queue, announced

BIT_SYNDROMES = np.array([divide(1 << 111 - place)[1] for place in range(112)], np.uint32)
NEAR_DF17 = (1, 16, 17, 18, 19, 21, 25)  # formats that one wrong bit can make of a squitter
_HALF_PROOF = 0.51 * FULL_PROOF
_LEAST_ODDS, _LEAST_SIGHTING_ODDS, _LEAST_DATA_PARITY_ODDS = 100, 10, 1000
_DOUBTED = 12  # every choice among so many of the weakest bits is tried, and each other bit alone
_MOST_REPLY_ERRORS = 96  # the likeliest of those, each of which is set against every address
_SUREST_BIT, _SUREST_SQUITTER_BIT = 16, 7  # interference can turn one bit that looks firm
_NO_PREAMBLE = 300  # the odds against a frame that has none
_FEWEST_AIRCRAFT, _CODE_BITS = 10, 7
_BLOCK_BITS = 12  # addresses are handed out in blocks, so a stranger's may be near a known one


def _is_squitter(frame: bytes) -> bool:
    return format_of(frame) in (17, 18) or frame[0] == 19 << 3


class Judge:
    def __init__(self, queue: Queue, max_bits: int) -> None:
        self._queue, self._max_bits = queue, max_bits

    def by_parity(self, row: bytes, offset: int) -> Decoded | None:
        """The row as it is, or after the flips that a receiver would make. Nothing is noted."""
        df, expects = row[0] >> 3, self._queue.expects
        frame = row[: 14 if df >= 16 else 7]
        rest = syndrome(frame)
        if df in REPLIES and rest not in (0, 0xFFFFFF) and expects(rest, offset):
            return Decoded(frame, rest)
        if rest <= LAST_CODE if df == 11 else rest == 0 and _is_squitter(frame):
            return Decoded(frame, announced(frame))
        if not self._max_bits or df not in (11, *NEAR_DF17):
            return None
        frame = frame if df == 11 else row
        most = self._max_bits if _is_squitter(row) and expects(announced(row), offset) else 1
        if error := small_error(syndrome(frame), 8 * len(frame), most):
            fixed = apply(frame, error, len(frame))
            same_kind = _is_squitter(fixed) and format_of(fixed) in (17, df)
            if (format_of(fixed) == 11 if df == 11 else same_kind) and expects(
                announced(fixed), offset
            ):
                return Decoded(fixed, announced(fixed), error.bit_count())
        return None

    def note_half_proof(self, decoded: Decoded, offset: int) -> None:
        if format_of(decoded.frame) in ANNOUNCING:
            self._queue.note_sighting(decoded.sender, offset, _HALF_PROOF)

    def by_odds(self, row: bytes, sizes: Array, preamble: Array, offset: int) -> Decoded | None:
        """`sizes` are the confidences of the frame's bits, and `preamble` has signed ones."""
        usual = float(sizes.mean())
        if usual <= 0:
            return None
        weights = (2 * usual * sizes / max(sizes.var(), usual**2 / 8)).clip(max=_SUREST_BIT)
        pulses, gaps = preamble[:2].sum() - preamble[3:5].sum(), abs(preamble[[2, 5, 6, 7]]).sum()
        has_preamble = pulses > max(gaps, 1.5 * usual) and gaps < 2.5 * usual
        read = row[: len(sizes) // 8]
        frames = self._weigh_frames(read, weights, offset)
        if not frames:
            return None
        best = max(frames, key=frames.__getitem__)
        if best.flipped and not self._max_bits:
            return None
        df, rivals = format_of(best.frame), sum(frames.values()) - frames[best]
        flips = np.unpackbits(np.frombuffer(best.frame, np.uint8) ^ np.frombuffer(read, np.uint8))
        noise = 1.0 if has_preamble else _NO_PREAMBLE
        if df in REPLIES and not flips[:-_BLOCK_BITS].any():
            rivals += frames[best] * math.exp(flips @ weights) / 2**_BLOCK_BITS
        elif df in ANNOUNCING and self._queue.trusts(best.sender):
            # Its first 32 bits were foreseen, so doubt of them does not count against it.
            noise = math.exp(-(flips * weights + np.log1p(np.exp(-weights)))[:32].sum())
        if df in ANNOUNCING:  # the rivals of an all-call reply differ only in its code
            odds = (frames[best] + rivals) / noise if df == 11 else frames[best] / (rivals + noise)
            if odds >= _LEAST_SIGHTING_ODDS:
                proof = min(math.log(odds), math.inf if has_preamble else _HALF_PROOF)
                self._queue.note_sighting(best.sender, offset, proof)
        if df == 11:  # parity cannot check a code, so each of its bits has a rival, tried or not
            rivals += frames[best] * np.exp(-weights[-_CODE_BITS:]).sum()
        least = _LEAST_ODDS if best.bds < 0 else _LEAST_DATA_PARITY_ODDS
        return best if frames[best] >= least * (rivals + noise) else None

    def _weigh_frames(self, read: bytes, weights: Array, offset: int) -> dict[Decoded, float]:
        """The likely frames that have the right parity, each with its odds against noise.

        Those are its chance, times 2**24 over the number of syndromes that would have done.
        """
        size, df = len(weights), format_of(read)
        sound = 2**24 / float(np.prod(1 + np.exp(-weights)))
        if sound < 1:
            return {}
        order = np.argsort(weights[1:], kind="stable") + 1  # the first bit has given the length
        weakest, others = order[:_DOUBTED], order[_DOUBTED:]
        changes = BIT_SYNDROMES[-size:]
        rests, costs = np.array([syndrome(read)], np.uint32), np.zeros(1)
        for place in weakest:
            rests = np.concatenate([rests, rests ^ changes[place]])
            costs = np.concatenate([costs, costs + weights[place]])
        surest = _SUREST_SQUITTER_BIT if _is_squitter(read) else _SUREST_BIT
        rests = np.concatenate([rests, rests[0] ^ changes[others]])
        odds = sound * np.exp(-np.concatenate([costs, weights[others].clip(max=surest)]))

        aircraft = max(len(self._queue.roster), _FEWEST_AIRCRAFT)
        registers = [*filter(None, self._queue.listener._settings.registers)] * (df in (20, 21))
        is_likely = rests <= LAST_CODE
        if df not in ANNOUNCING:
            is_likely |= odds > max(aircraft, np.sort(odds)[-_MOST_REPLY_ERRORS - 1])
        frames, likely = {}, np.flatnonzero(is_likely)
        for choice, rest in zip(likely.tolist(), rests[likely].tolist(), strict=True):
            overlays = [(rest, -1), *((rest ^ bds << 16, bds) for bds in registers)]
            senders = [pair for pair in overlays if self._queue.expects(pair[0], offset)]
            if rest > LAST_CODE and not senders:
                continue
            chosen = choice >> np.arange(_DOUBTED) & 1 > 0
            places = weakest[chosen] if choice < len(costs) else others[[choice - len(costs)]]
            frame = apply(read, sum(1 << size - 1 - place for place in places.tolist()), size // 8)
            if rest <= LAST_CODE if format_of(frame) == 11 else rest == 0 and _is_squitter(frame):
                share = 1 if size == 112 else 0.8 / LAST_CODE if rest else 0.2
                frames[Decoded(frame, announced(frame), len(places))] = odds[choice] * share
            for sender, bds in senders if format_of(frame) in REPLIES else ():
                if bds not in (0x10, 0x20, 0x30) or frame[4] == bds:  # those three name themselves
                    share = (1 if bds < 0 else 0.1 / len(registers)) / aircraft
                    frames[Decoded(frame, sender, len(places), bds)] = odds[choice] * share
        return frames
