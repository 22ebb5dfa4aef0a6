# type: ignore
"""What cli/ still imports, until it has moved to Reader."""

from . import Capture, read  # noqa: F401
from .batches import CaptureBatch  # noqa: F401
from .hints import Hints, Wanted, checked  # noqa: F401
from .notes import Skipped  # noqa: F401
from .reader import Reader

Capture._origin = property(lambda self: self._reader.current.input)
Capture._hints = property(lambda self: self._reader.hints)
Capture._share_read = lambda self: self._reader.share_read()
Capture._receiver = property(None, lambda self, it: setattr(self._reader, "_receiver", it))


class Table(Capture):
    columns = property(lambda self: self._reader.current.columns)
    found = property(lambda self: self._reader.current.found)
    unit = property(lambda self: self._reader.current.unit)


def read_table(source, wanted, format=None, column=None, time_column=None):
    hints = Hints(format, column, time_column, wanted=(*wanted,))
    return Table(Reader([source], checked(hints), reconnect=False), False)
