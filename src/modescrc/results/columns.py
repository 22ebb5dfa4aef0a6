"""How a result holds its columns. Compiled, with the types in columns.pxd.

Setting an attribute for each would take longer than one frame's work does. So a result keeps the
tuple that its backend made, and its class has a descriptor for each column.
"""

from typing import Any


class Columns:
    def __init__(self, *values: Any, **named: Any) -> None:
        self._values = values
        for name in named:
            setattr(self, name, named[name])


class Column:
    """The value at `place`, or if there is none, what the result's `_compute` gives."""

    def __init__(self, name: str, place: int) -> None:
        self.name, self.place = name, place

    def __get__(self, result: Any, owner: Any) -> Any:
        if result is None:
            return self
        values = _values_of(result)
        return values[self.place] if 0 <= self.place < len(values) else result._compute(self.name)


def _values_of(result: Columns) -> tuple[Any, ...]:
    return result._values or ()


class Builder:
    """Makes results of one class. An object, so that compiled modules can call it directly."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind

    def build(self, values: tuple[Any, ...], index: Any) -> Any:
        """`index` is that of the pandas Series that the rows came in, or None."""
        kind = self.kind
        result = kind.__new__(kind)
        result._values = values
        if index is not None:
            result._index = index
        return result
