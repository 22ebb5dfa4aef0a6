"""Noticing a feed that gives no frames."""

from ...capture.reader import Capture
from ...capture.transport.sources import is_feed
from ..terminal import counted

_FIRST_SILENCE, _LATER_SILENCE, _LONGEST_SILENCE = 3.0, 5.0, 600.0
_PORTS = "is this an output port, such as 30005 for Beast or 30002 for AVR?"


class Silence:
    """Says once that a live source gives no frames, and what it gives in their place."""

    def __init__(self, capture: Capture, frames: int, now: float) -> None:
        self._capture, self._frames, self._since = capture, frames, now
        self._consumed, self._limit = 0, _FIRST_SILENCE
        self._has_spoken = self._has_had_frames = False

    def _cause(self) -> str:
        capture = self._capture
        if capture._origin.consumed == self._consumed:
            return "it is silent"
        sent = None if self._has_had_frames else capture.diagnosis()
        size = counted(capture._origin.consumed - self._consumed, "byte")
        return f"it sends {sent}" if sent else f"it has sent {size} of something else"

    def notice(self, frames: int, now: float) -> str | None:
        origin, waited = self._capture._origin, now - self._since
        if frames != self._frames:
            self._frames, self._since, self._consumed = frames, now, origin.consumed
            self._has_had_frames, self._limit = True, max(self._limit, _LATER_SILENCE)
            if self._has_spoken:
                # A receiver that hears few aircraft must not fill the log.
                self._has_spoken, self._limit = False, min(2 * self._limit, _LONGEST_SILENCE)
                return f"frames are coming, after {waited:.0f} s with none"
        elif not origin.connected:  # which has its own notices
            self._since = now
        elif waited >= self._limit and not self._has_spoken:
            self._has_spoken = True
            is_new_feed = is_feed(origin.name) and not self._has_had_frames
            is_receiver = self._capture._hints.rate or self._capture.other.keys() - {"text"}
            advice = f"; {_PORTS}" if is_new_feed and not is_receiver else ""
            return f"no frames for {waited:.0f} s: {self._cause()}{advice}"
        return None
