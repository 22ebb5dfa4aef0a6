"""What results have in common: named columns, which turn into data frames."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._backend.interface import Array
from .._optional import require
from ..codec import to_hex
from .columns import Builder, Column, Columns

if TYPE_CHECKING:
    from typing_extensions import TypeVar as TypeVar

    from .data_frames import Export

    # Users need not have these libraries, so their type checkers must not look for them.
    pandas: Any = None
    polars: Any = None
    pyarrow: Any = None
else:
    import typing

    def TypeVar(name, default):
        """Defaults keep a bare `Reception` a whole type, but `typing` has none before 3.13."""
        return typing.TypeVar(name)


class Result(Columns):
    """Named columns: arrays for a batch, Python values for one frame. A batch has a `len`."""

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

    def __len__(self) -> int:
        first = getattr(self, self._fields[0])
        if not isinstance(first, np.ndarray):
            raise TypeError(f"the {type(self).__name__} of one frame has no len(); a batch's has")
        return len(first)

    def __bool__(self) -> bool:
        # Programs test for a result, and an empty one is a result. Only a class that defines
        # its own length, as a container of what was found does, is false when it is empty.
        return type(self).__len__ is Result.__len__ or len(self) > 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (type(self), getattr(self, "_values", None) or ()), vars(self)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{type(self).__name__}({fields})"

    def _without_frame(self) -> "Array | None":
        """A flag for each row of a batch that was malformed, or None."""
        return self._malformed

    def to_dict(self) -> dict[str, Array]:
        """Give the columns as numpy arrays.

        Returns
        -------
        dict of str to numpy.ndarray
            An array for each column. Frames are in hex, and a malformed one is ``""``.

        Examples
        --------
        >>> mc.correct(["8D4840D6202CC371C32CE0576099"]).to_dict()["frames"].tolist()
        ['8D4840D6202CC371C32CE0576098']
        """
        columns = {}
        for name in self._fields:
            values = getattr(self, name)
            if name == "frames":
                values = "" if values is None else to_hex(values, bits=self._bits)
                if isinstance(values, np.ndarray) and (absent := self._without_frame()) is not None:
                    values[absent] = ""
            columns[name] = np.atleast_1d(values)
        return columns

    def _export(self, labels: bool) -> "Export":
        from .data_frames import Export

        columns = {name: getattr(self, name) for name in self._fields}
        return Export(columns, self._bits, self._without_frame(), labels)

    def to_pandas(self, labels: bool = False) -> "pandas.DataFrame":
        """Give the columns as a pandas table, with the frames in hex.

        If the rows came in a Series, the table has its index, so columns can be assigned back.

        Parameters
        ----------
        labels : bool
            If True, the values are those that ``modescrc check --output`` writes: names for
            statuses and verdicts, hex for addresses and registers, and nulls for what is not there.

        Returns
        -------
        pandas.DataFrame
            A row for each frame.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> result = mc.Receiver().check(["8D4840D6202CC371C32CE0576098"])
        >>> result.to_pandas(labels=True)[["status", "df", "address"]]
          status  df address
        0  valid  17  4840D6
        """
        return self._export(labels).to_pandas(require("pandas", "to_pandas()"), self._index)

    def to_polars(self, labels: bool = False) -> "polars.DataFrame":
        """Give the columns as a polars table, with the frames in hex.

        Parameters
        ----------
        labels : bool
            If True, numbers become names, hex and nulls, as for `to_pandas`.

        Returns
        -------
        polars.DataFrame
            A row for each frame.

        Raises
        ------
        ImportError
            If polars is not installed, or if the table has text and nanoarrow is not.

        Examples
        --------
        >>> result = mc.Receiver().check(["8D4840D6202CC371C32CE0576098", None])
        >>> result.to_polars(labels=True).select("status", "address").rows()
        [('valid', '4840D6'), ('malformed', None)]
        """
        return self._export(labels).to_polars(require("polars", "to_polars()"))

    def to_arrow(self, labels: bool = False) -> "pyarrow.Table":
        """Give the columns as an Arrow table, with the frames in hex.

        Parameters
        ----------
        labels : bool
            If True, numbers become names, hex and nulls, as for `to_pandas`.

        Returns
        -------
        pyarrow.Table
            A row for each frame.

        Raises
        ------
        ImportError
            If pyarrow is not installed.

        Examples
        --------
        >>> mc.correct(["8D4840D6202CC371C32CE0576099"]).to_arrow().to_pylist()
        [{'frames': '8D4840D6202CC371C32CE0576098', 'corrected': 1}]
        """
        return self._export(labels).to_arrow(require("pyarrow", "to_arrow()", "parquet"))


def _restored(kind: type[Result], values: tuple[Any, ...]) -> Any:
    return Builder(kind).build(values, None)
