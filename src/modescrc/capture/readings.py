"""How a source was read: the columns, the clock, and whatever was a guess."""

from typing import NamedTuple

from .._backend.interface.scanning import BEAST_RATE, FrameScanner, TimeOrigin
from .detection.findings import Detected, hertz
from .formats.stamps import StampJudge
from .hints import Hints


class Reading(NamedTuple):
    """The columns and the clock that were chosen.

    `clock` is "epoch" or "arrival" (seconds since 1970), "gps" or "time_of_day" (since
    midnight), "counter", "samples" or "seconds" (since any moment), or None. `times` says the
    same in words, and `guesses` are sentences on whatever could have been read otherwise.
    """

    frame_column: str | None = None
    time_column: str | None = None
    clock: str | None = None
    times: str = "none"
    guesses: tuple[str, ...] = ()


def _clock_met(scanner: FrameScanner, hints: Hints, found_gps: bool) -> tuple[str | None, str]:
    """For times that only scanning shows."""
    origins = scanner.origins
    if origins & TimeOrigin.TEXT:
        return "seconds", "the times beside the frames"
    wall = ", and readsb's wall clock" if origins & TimeOrigin.WALL_CLOCK else ""
    if origins & TimeOrigin.GPS or found_gps:
        is_said = hints.clock == "gps" or scanner.first_status
        return "gps", f"GPS stamps{'' if is_said else ', told by their pattern'}{wall}"
    if origins & TimeOrigin.COUNTER:
        return "counter", f"a {hertz(hints.tick_rate or BEAST_RATE)} counter{wall}"
    if origins & TimeOrigin.OWN_RATE:
        return "counter", "the receiver's own counter"
    return ("epoch", "readsb's wall clock") if wall else (None, "none")


def reading_of(
    detected: Detected, hints: Hints, scanner: FrameScanner | None, judge: StampJudge | None
) -> Reading:
    times, columns = detected.times, detected.columns
    frame_column = columns.labels[columns.frames] if columns else None
    if hints.clock == "arrival":
        return Reading(frame_column, None, "arrival", "the time of arrival")
    clock, words = times.clock, times.words
    if clock is None and scanner:
        clock, words = _clock_met(scanner, hints, bool(judge and judge.found_gps))
    guesses = [times.guess] if times.guess else []
    if judge and judge.suspects_gps:
        guesses += ["the stamps are read as a 12 MHz counter; if they are GPS, give --clock gps"]
    if judge and judge.assumed_gps:
        guesses += ["its stamps are too few to tell, and are read as GPS, like those before them"]
    time_column = " + ".join(columns.labels[at] for at in times.columns) if columns else ""
    return Reading(frame_column, time_column or None, clock, words, (*guesses,))
