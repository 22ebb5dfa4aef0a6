"""`Receiver`, `verify` and `SwapTally` over a Dask DataFrame, with one process's results.

Nothing runs until it is computed. Dask may run a task twice, so no task changes its inputs.
"""

import pickle
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._backend.interface import INVALID, Array
from .._optional import require
from ..frames.arguments import ADDRESS, COMMANDED, REGISTER_OR_NONE, Field, marks_errors
from ..frames.forms import Errors
from ..overlay import verification
from ..overlay.interrogation import decode_interrogation
from ..overlay.tally import SwapTally
from ..receiver import Receiver, Reception

__all__ = ["check", "tally", "verify"]

_dask = require("dask", __name__, "dask")
_pandas = require("pandas", __name__, "dask")
_dataframe = require("dask.dataframe", __name__, "dask")
_sizeof = require("dask.sizeof", __name__, "dask").sizeof
_MERGED_AT_ONCE = 8

if TYPE_CHECKING:  # most of Dask has no types
    DataFrame: TypeAlias = Any
    Delayed: TypeAlias = Any
else:
    DataFrame, Delayed = _dataframe.DataFrame, require("dask.delayed", __name__).Delayed


def _size(result: Reception) -> int:
    """Without it, the scheduler thinks that results cost nothing to hold or to move."""
    return sum(np.asarray(getattr(result, name)).nbytes for name in result._fields)


_sizeof.register(Reception, _size)


def _only(table: Any, names: Sequence[Hashable]) -> Any:
    """These columns, so that no others are read."""
    if not isinstance(table, _dataframe.DataFrame):
        raise TypeError(f"table must be a Dask DataFrame, not {type(table).__name__}")
    for name in names:
        if name not in table.columns:
            labels = ", ".join(map(repr, table.columns))
            raise ValueError(f"no column is called {name!r}; the columns are {labels}")
    return table[list(dict.fromkeys(names))]


def _as_list(keep: str | Iterable[Hashable]) -> list[Hashable]:
    return [keep] if isinstance(keep, str) else list(keep)


def _as_table(result: Any, partition: Any, keep: list[Hashable], labels: bool) -> Any:
    table = result.to_pandas(labels=True) if labels else result.to_pandas()
    table.index = partition.index
    for position, name in enumerate(keep):
        if name in table.columns:
            raise ValueError(f"cannot keep {name!r}, as the result has such a column: rename it")
        table.insert(position, name, partition[name].array)
    return table


def _check_next(
    frames: Hashable, time: Hashable | None, before: bytes, partition: Any
) -> tuple[bytes, Reception]:
    receiver = pickle.loads(before)
    result = receiver.check(partition[frames], None if time is None else partition[time])
    return pickle.dumps(receiver), result


def _receiver_of(step: tuple[bytes, Reception]) -> bytes:
    return step[0]


def _table_of(
    keep: list[Hashable], labels: bool, step: tuple[bytes, Reception], partition: Any
) -> Any:
    return _as_table(step[1], partition, keep, labels)


def check(
    table: DataFrame,
    frames: Hashable,
    time: Hashable | None = None,
    *,
    receiver: Receiver | None = None,
    keep: str | Iterable[Hashable] = (),
    labels: bool = False,
) -> DataFrame:
    """Run a `Receiver` over a Dask DataFrame, with the results that one process would give.

    Partitions are taken in their order, and each hands a copy of the receiver to the next.

    Parameters
    ----------
    table : dask.dataframe.DataFrame
        The frames, in the order in which they arrived.
    frames : str
        The column of frames. A null or unreadable one is MALFORMED.
    time : str, optional
        The column of times.
    receiver : Receiver, optional
        The settings and memory to start from. It is copied, and never changed.
    keep : str or iterable of str
        Columns of the table to copy into the result.
    labels : bool
        If True, the result has names and hex in place of numbers, as for ``to_pandas``.

    Returns
    -------
    dask.dataframe.DataFrame
        The columns of a `Reception`, with the table's index. Nothing runs until it is computed.

    Raises
    ------
    TypeError
        If `table` is not a Dask DataFrame, or `receiver` is not a Receiver.
    ValueError
        If a column is missing, or one to keep has the name of a result's column.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> from modescrc.compat import dask
    >>> table = dd.from_pandas(mc.simulate.traffic(100, mix={17: 1}).to_pandas(), npartitions=2)
    >>> set(dask.check(table, "frames", "time", labels=True).status.compute())
    {'valid'}
    """
    if not isinstance(receiver, Receiver | None):
        raise TypeError(f"receiver must be a Receiver, not {type(receiver).__name__}")
    keep = _as_list(keep)
    # Optimising can fuse partitions, so it must come before they are counted.
    source = _only(table, [frames, *([] if time is None else [time]), *keep]).optimize()
    step, finish = partial(_check_next, frames, time), partial(_table_of, keep, labels)
    start = pickle.dumps(Receiver() if receiver is None else receiver)
    meta = finish(step(start, source._meta), source._meta)

    # Written out, since a chain of `delayed` calls takes quadratic time to build.
    token = _dask.base.tokenize(source, frames, time, start, keep, labels)
    state, checked, finished = (f"modescrc-{job}-{token}" for job in ("receiver", "check", "table"))
    graph = dict(source.__dask_graph__())
    graph[state, 0] = (bytes, start)
    for number, partition in enumerate(source.__dask_keys__()):
        graph[checked, number] = (step, (state, number), partition)
        graph[state, number + 1] = (_receiver_of, (checked, number))
        graph[finished, number] = (finish, (checked, number), partition)
    keys = [(finished, number) for number in range(source.npartitions)]
    return _dataframe.from_graph(graph, meta, source.divisions, keys, "modescrc-reception")


def _values(
    field: Field, column: Any, absent: int | None, marks: bool
) -> "tuple[Any, Array | None]":
    """Also the rows that cannot be read, if there may be any. `absent` stands for a null."""
    try:
        return field.column(column, len(column)), None
    except (TypeError, ValueError):
        codes, distinct = _pandas.factorize(column)
    items = [*distinct.tolist(), absent]
    codes[codes < 0] = len(distinct)
    values, unreadable = np.zeros(len(items), np.int32), np.zeros(len(items), np.bool_)
    for code, item in enumerate(items):
        # pandas makes floats of a column of ints that has a null in it.
        value = int(item) if isinstance(item, float) and item.is_integer() else item
        try:
            values[code] = field.one(value)
        except (TypeError, ValueError) as error:
            unreadable[code] = True
            if not marks and (rows := column.index[codes == code].tolist()):
                place = f"column {column.name!r}, index {rows[0]!r}"
                raise ValueError(f'{place}: {error}; errors="mark" judges the rest') from None
    return values[codes], unreadable[codes]


class _Columns(NamedTuple):
    """Where a partition holds the arguments of `verify`. A str names a column."""

    replies: str
    address: str | int | None
    bds: str | int | None
    overlay: str | bool
    interrogations: str | None
    marks: bool

    def names(self) -> list[Hashable]:
        if (self.address is None) == (self.interrogations is None):
            raise ValueError("give either the addresses or the interrogations")
        if self.interrogations is not None and (self.bds, self.overlay) != (None, True):
            raise ValueError("the interrogations say what was asked: leave out bds and overlay")
        return [self.replies, *(name for name in self[1:-1] if isinstance(name, str))]

    def arguments(self, partition: Any) -> tuple[Any, ...]:
        replies = partition[self.replies]
        if self.interrogations is not None:
            errors: Errors = "mark" if self.marks else "raise"
            asked = decode_interrogation(partition[self.interrogations], errors=errors)
            return replies, asked.address, asked.bds, asked.overlay
        values, spoilt = [], []
        for given, field, absent in (
            (self.address, ADDRESS, None),
            (self.bds, REGISTER_OR_NONE, -1),
            (self.overlay, COMMANDED, 0),
        ):
            if isinstance(given, str):
                column, unreadable = _values(field, partition[given], absent, self.marks)
                values.append(column)
                spoilt += [] if unreadable is None else [unreadable]
            else:
                values.append(field.one(given))
        for rows in spoilt:
            values[0] = np.where(rows, np.uint32(INVALID), np.asarray(values[0], np.uint32))
        return replies, *values


def _verify(partition: Any, columns: _Columns, keep: list[Hashable], labels: bool) -> Any:
    return _as_table(verification.verify(*columns.arguments(partition)), partition, keep, labels)


def verify(
    table: DataFrame,
    replies: str,
    address: str | int | None = None,
    bds: str | int | None = None,
    overlay: str | bool = True,
    *,
    interrogations: str | None = None,
    errors: Errors = "raise",
    keep: str | Iterable[Hashable] = (),
    labels: bool = False,
) -> DataFrame:
    """Run `modescrc.verify` over a Dask DataFrame.

    Parameters
    ----------
    table : dask.dataframe.DataFrame
        A row for each request and its reply.
    replies : str
        The column of replies. A null or unreadable one is MALFORMED.
    address : str or int, optional
        The column of addresses that were asked, or one address for all rows.
    bds : str or int, optional
        The column of registers that were asked for, or one for all rows. Where there is none, or a
        null, the reply is held to plain Address/Parity.
    overlay : str or bool
        The column that says whether Data Parity was commanded, or one value for all rows.
    interrogations : str, optional
        A column of interrogations, in place of `address`, `bds` and `overlay`.
    errors : {"raise", "mark"}
        With ``"mark"``, a row whose request is unreadable is MALFORMED in place of an error.
    keep : str or iterable of str
        Columns of the table to copy into the result.
    labels : bool
        If True, the result has names and hex in place of numbers, as for ``to_pandas``.

    Returns
    -------
    dask.dataframe.DataFrame
        The columns `verdict` and `bds`, with the table's index. Nothing runs until it is computed.

    Raises
    ------
    TypeError
        If `table` is not a Dask DataFrame.
    ValueError
        If a column is missing, or not exactly one of `address` and `interrogations` is given. An
        unreadable request raises it when the result is computed.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> from modescrc.compat import dask
    >>> log = mc.simulate.station_log(1000, [0x4840D6], swaps={0x4840D6: (0x40, 0x50, 0.2)})
    >>> table = dd.from_pandas(log.to_pandas(), npartitions=2)
    >>> sorted(set(dask.verify(table, "frames", "address", "bds", labels=True).verdict.compute()))
    ['ok', 'swapped']
    """
    columns = _Columns(replies, address, bds, overlay, interrogations, marks_errors(errors))
    keep = _as_list(keep)
    source = _only(table, [*columns.names(), *keep])
    job = partial(_verify, columns=columns, keep=keep, labels=labels)
    return source.map_partitions(job, meta=job(source._meta))


def _tally(columns: _Columns, partition: Any) -> SwapTally:
    counted = SwapTally()
    counted.add(*columns.arguments(partition))
    return counted


def _merged(*tallies: SwapTally) -> SwapTally:
    return sum(tallies, SwapTally())


def tally(
    table: DataFrame,
    replies: str,
    address: str | int | None = None,
    bds: str | int | None = None,
    overlay: str | bool = True,
    *,
    interrogations: str | None = None,
    errors: Errors = "raise",
) -> Delayed:
    """Count a whole Dask DataFrame into one `SwapTally`.

    Parameters
    ----------
    table : dask.dataframe.DataFrame
        A row for each request and its reply.
    replies : str
        The column of replies. A null or unreadable one is MALFORMED.
    address : str or int, optional
        The column of addresses that were asked, or one address for all rows.
    bds : str or int, optional
        The column of registers that were asked for, or one for all rows. Where there is none, or a
        null, the reply is held to plain Address/Parity.
    overlay : str or bool
        The column that says whether Data Parity was commanded, or one value for all rows.
    interrogations : str, optional
        A column of interrogations, in place of `address`, `bds` and `overlay`.
    errors : {"raise", "mark"}
        With ``"mark"``, a row whose request is unreadable is MALFORMED in place of an error.

    Returns
    -------
    dask.delayed.Delayed
        Computing it gives the SwapTally.

    Raises
    ------
    TypeError
        If `table` is not a Dask DataFrame.
    ValueError
        If a column is missing, or not exactly one of `address` and `interrogations` is given. An
        unreadable request raises it when the result is computed.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> from modescrc.compat import dask
    >>> log = mc.simulate.station_log(1000, [0x4840D6], swaps={0x4840D6: (0x40, 0x50, 0.2)})
    >>> table = dd.from_pandas(log.to_pandas(), npartitions=2)
    >>> dask.tally(table, "frames", "address", "bds").compute().report().to_dict()["swapping"]
    ['4840D6']
    """
    columns = _Columns(replies, address, bds, overlay, interrogations, marks_errors(errors))
    source = _only(table, columns.names())
    job = partial(_tally, columns)
    job(source._meta)  # a bad argument is reported now
    count, merge = _dask.delayed(job, name="modescrc-tally"), _dask.delayed(_merged)
    tallies = [*map(count, source.to_delayed())]
    while len(tallies) > 1:
        starts = range(0, len(tallies), _MERGED_AT_ONCE)
        tallies = [merge(*tallies[start : start + _MERGED_AT_ONCE]) for start in starts]
    return tallies[0]
