"""What results have in common: they turn into data frames."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from .._backend.interface import Array
from ..codec import to_hex
from .columns import Builder, Column, Columns

if TYPE_CHECKING:
    from typing_extensions import TypeVar as TypeVar

    from .tables import Table
else:
    import typing

    def TypeVar(name, default):
        """Defaults keep a bare `Reception` a whole type, but `typing` has none before 3.13."""
        return typing.TypeVar(name)


def require(module: str, purpose: str, extra: str = "") -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        source = f"install modescrc's '{extra}' extra, or " if extra else ""
        raise ImportError(f"{purpose} needs {package}: {source}pip install {package}") from error


class Result(Columns):
    """Named columns: arrays for a batch, Python values for one frame.

    With `labels=True`, a data frame has the values that `modescrc check --output` writes: names
    for statuses and verdicts, hex for addresses and registers, and nulls for what is not there.
    """

    _fields: tuple[str, ...] = ()
    _bits: int | None = None
    _index: Any = None  # of the pandas Series that the rows came in
    _malformed: "Array | None" = None

    def __init_subclass__(cls, computed: bool = False) -> None:
        """The values given are the fields' own, in order, unless the fields are `computed`."""
        super().__init_subclass__()
        for place, name in enumerate(vars(cls).get("_fields", ())):
            setattr(cls, name, Column(name, -1 if computed else place))

    def _compute(self, name: str) -> Any:
        raise AttributeError(f"this {type(self).__name__} has no {name}")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (type(self), getattr(self, "_values", None) or ()), vars(self)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    def _without_frame(self) -> "Array | None":
        """A flag for each row of a batch that was malformed, or None."""
        return self._malformed

    def to_dict(self) -> dict[str, Array]:
        """One array a column, with the frames in hex, and "" for a malformed one."""
        columns = {}
        for name in self._fields:
            values = getattr(self, name)
            if name == "frames":
                values = "" if values is None else to_hex(values, bits=self._bits)
                if isinstance(values, np.ndarray) and (absent := self._without_frame()) is not None:
                    values[absent] = ""
            columns[name] = np.atleast_1d(values)
        return columns

    def _table(self, labels: bool) -> "Table":
        from .tables import Table

        columns = {name: getattr(self, name) for name in self._fields}
        return Table(columns, self._bits, self._without_frame(), labels)

    def to_pandas(self, labels: bool = False) -> Any:
        """It has the index of the Series that was passed in, if one was."""
        return self._table(labels).to_pandas(require("pandas", "to_pandas()"), self._index)

    def to_polars(self, labels: bool = False) -> Any:
        return self._table(labels).to_polars(require("polars", "to_polars()"))

    def to_arrow(self, labels: bool = False) -> Any:
        return self._table(labels).to_arrow(require("pyarrow", "to_arrow()", "parquet"))


def _restored(kind: type[Result], values: tuple[Any, ...]) -> Any:
    return Builder(kind).build(values, None)
