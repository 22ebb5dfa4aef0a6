"""Frames found by their parity: docs/guides/framing.md, step by step."""

from .samples import levels
from .search import Search, slide

__all__ = ["Search", "levels", "slide"]
