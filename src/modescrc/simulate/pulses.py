"""The amplitude of replies over time, as a receiver's filter leaves it.

Time is counted in chips. A chip is half a microsecond, which is the width of one Mode S pulse.
"""

import numpy as np

from .._backend.interface import Array

CHIPS_A_SECOND = 2e6
PREAMBLE = (1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0)
CHIPS = len(PREAMBLE) + 2 * 112
MOST_PULSES = 4 + 112
REACH = 4  # chips either way that a filtered pulse spreads over

# A Mode A/C reply has 15 places for a pulse, 1.45 microseconds apart. A pulse lasts 0.45.
MODE_AC_PLACES = 15
_MODE_AC_STEP, _MODE_AC_WIDTH = 2.9, 0.9
MODE_AC_CHIPS = (MODE_AC_PLACES - 1) * _MODE_AC_STEP + _MODE_AC_WIDTH

_FINE = 128  # points a chip in the tables of a filter's response
_WIDEST_BAND = 10e6  # a transponder's own edges take about 0.1 microseconds


def chips_of(frames: Array, preamble: Array) -> Array:
    """The pulses of each frame: a 1 is a pulse and then a gap, and a 0 the reverse."""
    bits = np.unpackbits(frames, axis=1)
    data = np.stack([bits, 1 - bits], axis=2).reshape(len(frames), 2 * 112)
    data[frames[:, 0] < 0x80, 2 * 56 :] = 0
    return np.hstack([np.outer(preamble, PREAMBLE), data]).astype(np.float32)


class Filter:
    """A receiver's low-pass filter, which is `band` Hz wide."""

    def __init__(self, band: float) -> None:
        self._times = np.arange(-(REACH + 1) * _FINE, (REACH + 1) * _FINE + 1) / _FINE
        samples = self._times * min(band, _WIDEST_BAND) / CHIPS_A_SECOND
        response = np.sinc(samples) * np.sinc(samples / 3) * (abs(samples) < 3)
        response /= response.sum()
        self._chip = np.convolve(response, np.r_[0.5, np.ones(_FINE - 1), 0.5], "same")
        self._edge = np.cumsum(response) - response / 2

    def _after_edge(self, when: Array) -> Array:
        """The response to a carrier that comes on at time 0."""
        return np.asarray(np.interp(when, self._times, self._edge))

    def envelopes(self, chips: Array, when: Array) -> Array:
        """The amplitude of each row of chips at its row of times."""
        own = np.floor(when).astype(np.intp)
        within = np.rint((when - own - 0.5) * _FINE).astype(np.intp) + len(self._chip) // 2
        padded = np.pad(chips, ((0, 0), (1, 1)))
        envelopes = np.zeros(when.shape)
        for away in range(-REACH, REACH + 1):
            sent = np.take_along_axis(padded, (own + away + 1).clip(0, CHIPS + 1), axis=1)
            envelopes += sent * self._chip[within - away * _FINE]
        return envelopes

    def misshaping(self, chips: Array, when: Array, late: Array, wider: Array) -> Array:
        """What to add to the envelopes when each pulse is `late`, and each row's are `wider`.

        Two chips that touch are one pulse, so it is the edges that move, and not the chips.
        """
        padded = np.pad(chips, ((0, 0), (2, 2)))
        edges = np.diff(padded, axis=1)  # the edge at time t is in column t + 1
        pulse = (np.cumsum(edges > 0, axis=1, dtype=np.intp) - 1).clip(0)
        moves = np.take_along_axis(late, pulse, axis=1) - np.sign(edges) * wider[:, None] / 2
        nearest = np.rint(when).astype(np.intp)
        change = np.zeros(when.shape)
        for away in range(-REACH, REACH + 1):
            column = (nearest + away + 1).clip(0, CHIPS + 2)
            edge, move = (np.take_along_axis(a, column, axis=1) for a in (edges, moves))
            since = when - (nearest + away)
            change += edge * (self._after_edge(since - move) - self._after_edge(since))
        return change

    def mode_ac_envelopes(self, pulses: Array, when: Array) -> Array:
        """As `envelopes`, for rows that say which places of a Mode A/C reply have a pulse."""
        envelopes = np.zeros(when.shape)
        for place in range(MODE_AC_PLACES):
            since = when - place * _MODE_AC_STEP
            pulse = self._after_edge(since) - self._after_edge(since - _MODE_AC_WIDTH)
            envelopes += pulses[:, place, None] * pulse
        return envelopes
