"""The capture scanners, by regular expressions."""

from ...interface.scanning import FrameScanner, Layout, Syntax
from .beast import BeastScanner
from .lines import LineScanner
from .tables import TableScanner
from .times import parse_time

__all__ = ["parse_time", "scanner"]


def scanner(layout: Layout) -> FrameScanner:
    if layout.syntax == Syntax.BEAST:
        return BeastScanner(layout)
    return TableScanner(layout) if layout.syntax >= Syntax.TABLE else LineScanner(layout)
