"""What can go wrong with a capture."""

LONGEST_LINE = 1 << 20


class CaptureError(ValueError):
    """A source that cannot be read, or not to its end."""


class NoFramesError(CaptureError):
    """A source that holds something other than frames."""


class CaptureWarning(UserWarning):
    """Parts of a source were skipped."""


def long_line(number: int) -> CaptureError:
    return CaptureError(f"line {number} is over 1 MiB long")
