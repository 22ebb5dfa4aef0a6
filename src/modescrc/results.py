"""What results have in common: they turn into data frames."""

from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from ._backend.interface import Array
from .codec import to_hex


def require(module: str, purpose: str, extra: str = "") -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        source = f"install modescrc's '{extra}' extra, or " if extra else ""
        raise ImportError(f"{purpose} needs {package}: {source}pip install {package}") from error


class Result:
    """Named columns: arrays for a batch, Python values for one frame."""

    _fields: tuple[str, ...] = ()
    _bits: int | None = None
    _malformed: "Array | None" = None

    def __init__(self, *values: Any) -> None:
        self.__dict__.update(zip(self._fields, values, strict=True))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    def to_dict(self) -> dict[str, Array]:
        """One array a column, with the frames in hex, and "" for a malformed one."""
        columns = {}
        for name in self._fields:
            values = getattr(self, name)
            if name == "frames":
                values = "" if values is None else to_hex(values, bits=self._bits)
                if self._malformed is not None:
                    values = np.where(self._malformed, "", values)
            columns[name] = np.atleast_1d(values)
        return columns

    def to_pandas(self) -> Any:
        return require("pandas", "to_pandas()").DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        return require("polars", "to_polars()").DataFrame(self.to_dict())

    def to_arrow(self) -> Any:
        return require("pyarrow", "to_arrow()", "parquet").table(self.to_dict())

    def _mark(self, count: int, where: slice, malformed: Array) -> None:
        if self._malformed is None:
            self._malformed = np.zeros(count, np.bool_)
        self._malformed[where] = malformed
