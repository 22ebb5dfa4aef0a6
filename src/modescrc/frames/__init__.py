"""From what users hold to a Batch that a backend can read, and all checking of arguments."""

from .malformed import FrameError

__all__ = ["FrameError"]
