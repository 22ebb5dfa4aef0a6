"""What can go wrong with a capture."""

LONGEST_LINE = 1 << 20


class CaptureError(ValueError):
    """A source that `read` cannot read, or not to its end.

    The message names the source and the cause. It is raised from the iteration, after every frame
    that could be read has been delivered, or by `read` itself if a feed cannot be reached.

    Examples
    --------
    >>> import io
    >>> try:
    ...     list(mc.read(io.BytesIO(b"Notes on the antenna")))
    ... except mc.CaptureError as error:
    ...     print(str(error)[:27])
    the stream: no frames found
    """


class NoFramesError(CaptureError):
    """A source that holds something other than frames."""


class CaptureWarning(UserWarning):
    """Something in a capture was skipped, or had to be guessed.

    These come when the iteration ends, unless `read` was given ``warn=False``. The same facts are
    in `Capture.skipped`, `Capture.bad_times` and `Capture.reading`.

    Examples
    --------
    To refuse any capture that is not wholly understood:

    >>> import io, warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", mc.CaptureWarning)
    ...     batches = list(mc.read(io.BytesIO(b"*5D4840D6F87407;\\n*5D48;\\n*5D4840D6F8;\\n")))
    Traceback (most recent call last):
    modescrc.capture.errors.CaptureWarning: the stream: skipped 1 no_frame (first at line 3)
    """


def cause_of(error: Exception) -> str:
    """Without the number and the path that an OSError would add."""
    return str(getattr(error, "strerror", None) or error)


def warn_now(message: str) -> None:
    """For a live source, whose end may be days away."""
    import logging

    logging.getLogger("modescrc").warning("%s", message)


def long_line(number: int) -> CaptureError:
    return CaptureError(f"line {number} is over 1 MiB long")
