"""How a source was read. Pickles name this module."""

from typing import NamedTuple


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


BY_ARRIVAL = Reading(clock="arrival", times="the time of arrival")
