"""Captures and feeds: reading them, and writing results."""

from .errors import CaptureError, CaptureWarning
from .reader import Capture, read

__all__ = ["Capture", "CaptureError", "CaptureWarning", "read"]
