"""What calls give back.

result.py       `Result`, the base of them all: named columns, a length, and pickling
columns.py      how a result holds its columns, which is compiled
data_frames.py  a result as a pandas, polars or Arrow table
"""

from .._optional import require
from .result import Result, TypeVar, _restored

__all__ = ["Result", "TypeVar", "_restored", "require"]

_restored.__module__ = __name__  # every stored result names it here
