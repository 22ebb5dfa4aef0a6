"""Text for people."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

CLOCKS = (
    "gps, a rate in Hz, a unit (s, ms, us, ns), or the order of dates (dmy, mdy, ymd) "
    "(default: by content)"
)


def printable(text: str) -> str:
    """A file's name or content must not move the cursor, start a line, or fail to encode."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def complain(message: str) -> None:
    print(f"modescrc: {printable(message)}", file=sys.stderr)


def table(rows: Iterable[Sequence[str]], align: str) -> str:
    """`align` has a < or > for each column."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (zip(row, align, widths, strict=True) for row in rows)
    return "\n".join("  ".join(f"{c:{a}{w}}" for c, a, w in line).rstrip() for line in lines)


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def where(places: dict[str, Any]) -> str:
    """`places` has their `count` and the `first` few, as in a JSON summary."""
    return "; ".join(places["first"]) + "; ..." * bool(places["count"] > len(places["first"]))


def per_second(rate: float) -> str:
    return f"{rate / 1e6:,.1f} million frames/s" if rate >= 1e6 else f"{rate:,.0f} frames/s"
