"""From what users hold to rows of bytes, and all checking of arguments."""

from .batch import Batch
from .malformed import FrameError
from .recognition import as_batch

__all__ = ["Batch", "FrameError", "as_batch"]
