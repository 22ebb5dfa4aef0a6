"""What the bits at one offset might be."""

from functools import cache
from itertools import accumulate, combinations

import numpy as np

from ...interface import LAST_CODE, Array
from ..codec import syndrome
from ..fields import format_of, has_icao_address
from ..repair import apply, marked_error, small_error
from .evidence import CODE_START, Preamble, Weights
from .queue import Candidate, Queue, Sender

REPLIES, ANNOUNCING = (0, 4, 5, 16, 20, 21), (11, 17, 18, 19)
_SQUITTER_MARKS, _REPLY_MARKS, _NEW_ADDRESS_MARKS, _MOST_FLIPS = 12, 5, 5, 3


def _announced(frame: bytes) -> Sender:
    return Sender(int.from_bytes(frame[1:4]), has_icao_address(frame.ljust(14, b"\0")))


def _is_squitter(frame: bytes) -> bool:
    return format_of(frame) in (17, 18) or frame[0] == 19 << 3


class Window:
    """The arrays hold a preamble's 8 bits, and then up to 112 more."""

    def __init__(self, queue: Queue, max_bits: int, offset: int, arrays: list[Array]) -> None:
        self._queue, self._max_bits, self._offset = queue, max_bits, offset
        bits, confidence, amplitude = arrays
        self._preamble, self._amplitude = Preamble(bits[:8], confidence[:8]), amplitude[8:]
        self._weights = cache(lambda size: Weights(confidence[8:][: 8 * size]))
        self._row = np.packbits(bits[8:]).tobytes()[: (len(bits) - 8) // 8]

    def examine(self, of_short: int, of_long: int) -> None:
        row, df = self._row, format_of(self._row)
        if len(row) == 14 and df in (17, 18, 19):
            self._examine_squitter(of_long)
        elif len(row) == 14 and ((row[0] >> 3) ^ 17).bit_count() == 1 and self._max_bits:
            error = small_error(of_long, 112, 1)
            if error == ((row[0] >> 3) ^ 17) << 107 and self._offer_repaired_squitter(error):
                return
        size = 14 if df >= 16 else 7
        if df in (11, *REPLIES) and len(row) >= size:
            self._examine_reply(row[:size], of_long if size == 14 else of_short)

    def _expects(self, sender: Sender) -> bool:
        return self._queue.expects(sender, self._offset)

    def _offer(self, frame: bytes, flipped: int) -> None:
        overlay, weights, offset = syndrome(frame), self._weights(len(frame)), self._offset
        announces = format_of(frame) in ANNOUNCING
        sender = _announced(frame) if announces else Sender(overlay)
        if announces:
            self._queue.note_sighting(sender, offset, weights.is_convincing(self._preamble))
        *_, total = accumulate(self._amplitude[: 8 * len(frame)].tolist())
        signal = 0 if total < 0 else min(max(int(255 * total / (8 * len(frame)) + 0.5), 1), 255)
        checks = announces and overlay == 0
        unsure = format_of(frame) == 11 and bool(overlay or flipped) and not weights.has_firm_code()
        self._queue.add(
            Candidate(
                frame, sender, offset, [offset], weights.score, flipped, signal, checks, unsure
            )
        )

    def _is_worth_repair(self, frame: bytes) -> bool:
        if format_of(frame) in ANNOUNCING and self._expects(_announced(frame)):
            return True
        return self._preamble.is_clear and self._weights(len(frame)).is_signal()

    def _note_glimpse(self, frame: bytes) -> None:
        """Too little proof of a stranger to come out, but enough for a first sighting."""
        weights = self._weights(len(frame))
        if weights.follow(self._preamble) and weights.is_signal():
            self._queue.note_sighting(_announced(frame), self._offset, False)

    def _offer_repaired_squitter(self, error: int | None) -> bool:
        if not error or error.bit_count() > _MOST_FLIPS:
            return False
        if not _is_squitter(fixed := apply(self._row, error, 14)):
            return False
        weights = self._weights(14)
        believed = self._expects(_announced(fixed)) or (
            weights.is_convincing(self._preamble)
            and error in weights.weakest(1, 112, _NEW_ADDRESS_MARKS)
        )
        if believed:
            self._offer(fixed, error.bit_count())
        else:
            self._note_glimpse(fixed)
        return believed

    def _examine_squitter(self, overlay: int) -> None:
        if overlay == 0 and _is_squitter(self._row):
            self._offer(self._row, 0)
        if overlay == 0 or not self._max_bits:
            return
        if self._offer_repaired_squitter(small_error(overlay, 112, 1)):
            return
        if self._is_worth_repair(self._row):
            marks = sum(self._weights(14).weakest(1, 112, _SQUITTER_MARKS))
            repaired = self._offer_repaired_squitter(marked_error(overlay, marks, _SQUITTER_MARKS))
            if not repaired and self._max_bits == 2:
                self._offer_repaired_squitter(small_error(overlay, 112, 2))

    def _is_explained(self, frame: bytes, overlay: int) -> bool:
        if format_of(frame) == 11:
            return overlay <= LAST_CODE and self._expects(_announced(frame))
        return overlay not in (0, 0xFFFFFF) and self._expects(Sender(overlay))

    def _examine_reply(self, frame: bytes, overlay: int) -> None:
        all_call, size = format_of(frame) == 11, len(frame)
        if (all_call and overlay == 0) or self._is_explained(frame, overlay):
            self._offer(frame, 0)
            return
        if all_call and overlay <= LAST_CODE:
            self._note_glimpse(frame)
            return
        if not self._max_bits or overlay == 0:
            return
        if all_call and (error := small_error(overlay, 56, 1)):
            fixed = apply(frame, error, size)
            if format_of(fixed) == 11 and self._expects(_announced(fixed)):
                self._offer(fixed, 1)
                return
        if self._is_worth_repair(frame):
            weak = self._weights(size).weakest(
                5, CODE_START if all_call else 8 * size, _REPLY_MARKS
            )
            choices = [
                some for count in range(_MOST_FLIPS) for some in combinations(weak, count + 1)
            ]
            repairs = [(apply(frame, sum(some), size), len(some)) for some in choices]
            explained = [(f, flips) for f, flips in repairs if self._is_explained(f, syndrome(f))]
            if len(explained) == 1:
                self._offer(*explained[0])
