"""The capture scanners, by regular expressions."""

from ...interface.scanning import Layout, Scanner, Syntax
from .beast import BeastScanner
from .text import TextScanner
from .times import parse_time

__all__ = ["parse_time", "scanner"]


def scanner(layout: Layout) -> Scanner:
    return BeastScanner() if layout.syntax == Syntax.BEAST else TextScanner(layout)
