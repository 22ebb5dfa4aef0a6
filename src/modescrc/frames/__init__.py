"""From what users hold to rows of bytes, and all checking of arguments."""

from .batch import Batch, as_batch
from .malformed import FrameError

__all__ = ["Batch", "FrameError", "as_batch"]
