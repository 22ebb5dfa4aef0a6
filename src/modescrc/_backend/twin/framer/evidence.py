"""What the confidence of each bit says about a frame."""

from fractions import Fraction

from ...interface import Array

_TOP_WEIGHT = 4095
CODE_START = 49  # parity cannot check a DF11's bits from here on


class Preamble:
    """Its pulses read as 11x00xxx. One that reads the wrong way counts against the others."""

    def __init__(self, bits: Array, confidence: Array) -> None:
        for_one = confidence * (2 * bits.astype(confidence.dtype) - 1)
        self.pulses = float((for_one[0] + for_one[1]) - (for_one[3] + for_one[4]))
        self.quiet = float((confidence[2] + confidence[5]) + (confidence[6] + confidence[7]))
        self.is_clear = bits[[0, 1, 3, 4]].tolist() == [1, 1, 0, 0] and self.pulses > 2 * self.quiet


class Weights:
    """A frame's confidences as whole numbers."""

    def __init__(self, confidence: Array) -> None:
        self._highest = float(confidence.max())
        scale = _TOP_WEIGHT / self._highest if self._highest else 0
        self._of = [int(value * scale) for value in confidence.tolist()]
        self._mean = Fraction(sum(self._of), len(self._of))
        self._mean_square = Fraction(sum(weight**2 for weight in self._of), len(self._of))
        self.score = sum(self._of) * self._highest / len(self._of)

    def _is_even(self, percent: int) -> bool:
        return 100 * self._mean**2 > percent * self._mean_square

    def is_signal(self) -> bool:
        return self._is_even(70)

    def follow(self, preamble: Preamble) -> bool:
        mean = sum(self._of) * self._highest / (_TOP_WEIGHT * len(self._of))
        return preamble.pulses > max(preamble.quiet, 1.5 * mean) and preamble.quiet < 2.5 * mean

    def is_convincing(self, preamble: Preamble) -> bool:
        return self.follow(preamble) and self._is_even(73 if len(self._of) == 112 else 75)

    def weakest(self, first: int, end: int, most: int) -> list[int]:
        """Errors of one bit each, as integers of the frame's length."""
        doubtful = [place for place in range(first, end) if self._of[place] < self._mean / 2]
        places = sorted(doubtful, key=self._of.__getitem__)[:most]
        return [1 << len(self._of) - 1 - place for place in places]

    def has_firm_code(self) -> bool:
        weakest, variance = min(self._of[CODE_START:]), self._mean_square - self._mean**2
        return weakest >= self._mean / 5 and 2 * weakest * self._mean >= 6 * variance
