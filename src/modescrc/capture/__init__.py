"""Captures and feeds: reading them, and writing results. This is the public face of reader.py."""

import io
import os
import re
import warnings
from typing import IO, TYPE_CHECKING, Literal, Self

from ..receiver import Receiver
from .batches import CaptureBatch
from .errors import CaptureError, CaptureWarning
from .hints import Hints, checked
from .notes import NO_FAULTS, Skipped
from .readings import Reading

if TYPE_CHECKING:  # `import modescrc` does without these
    from .reader import Reader
    from .reports import SourceReport

__all__ = ["Capture", "CaptureError", "CaptureWarning", "read"]


class Capture:
    """An iterator of batches of frames, which also says what else the source held.

    `read` makes it. A batch has `frames`, shaped (n, 14); `time`, in seconds or NaN; `signal`, or
    0; and `time_is_guess`. As a context manager, it closes the source on the way out.

    Attributes
    ----------
    name : str
        The source, as messages call it.

    Examples
    --------
    >>> import io
    >>> with mc.read(io.BytesIO(b"@000000B71B005D4840D6F87407;\\n*0000;\\n")) as capture:
    ...     [batch.time.tolist() for batch in capture]
    [[1.0]]
    >>> capture.format, capture.reading.times, capture.other, capture.skipped
    ('avr', 'a 12 MHz counter', {'keep_alive': 1}, {})
    """

    def __init__(self, reader: "Reader", warn: bool) -> None:
        if not reader.open_next():
            raise reader.no_frames()
        self._reader, self._warn = reader, warn
        self._past: tuple[int, list[SourceReport]] = 0, []  # so many of a folder's files, as one
        self.name: str = reader.sources[0].folder or reader.sources[0].name

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> CaptureBatch:
        if (batch := next(self._reader, None)) is not None:
            return batch
        if self._warn and not self._reader.closed:
            self._warn = False
            for text in self._warnings():
                warnings.warn(text, CaptureWarning, stacklevel=2)
        raise StopIteration

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def stop(self) -> None:
        """End the source here. What has arrived is still delivered, and then the iteration ends.

        Any thread may call this, or a signal handler.

        Examples
        --------
        >>> import io, threading
        >>> capture = mc.read(io.BytesIO(b"*5D4840D6F87407;"))  # or a feed
        >>> (timer := threading.Timer(60, capture.stop)).start()
        >>> sum(map(len, capture))
        1
        >>> timer.cancel()
        """
        self._reader.stop()

    def close(self) -> None:
        """Close the source at once. A file that you opened yourself stays open.

        Any thread may call this. A read that is waiting then ends its iteration.

        Examples
        --------
        >>> import io
        >>> capture = mc.read(io.BytesIO(b"*5D4840D6F87407;"))
        >>> capture.close()
        >>> list(capture)
        []
        """
        self._reader.close()

    @property
    def format(self) -> str | None:
        """The format, such as "beast", from the first batch on. In a folder, the latest file's."""
        return next((file.format for file in reversed(self._reader.sources) if file.format), None)

    @property
    def skipped(self) -> dict[str, Skipped]:
        """The bad lines and records so far, by cause: their `total`, and the first `places`."""
        return self._whole().skipped

    @property
    def bad_times(self) -> Skipped:
        """The frames so far that were kept without their unreadable time."""
        return self._whole().bad_times

    @property
    def other(self) -> dict[str, int]:
        """The sound records so far that are not frames, by kind."""
        return self._whole().other

    @property
    def reading(self) -> Reading:
        """The columns and the clock that were chosen, and any guesses, from the first batch on."""
        whole = self._whole()
        guesses = (*self._reader.warnings(),) if whole.folder else whole.reading.guesses
        return whole.reading._replace(guesses=guesses)

    def diagnosis(self) -> str | None:
        """Say what the source holds in place of frames. Any thread may ask.

        Returns
        -------
        str or None
            None if no bytes have come yet, or if a frame has.

        Examples
        --------
        >>> import io
        >>> capture = mc.read(io.BytesIO(b"*0000;\\n*0000;\\n"))
        >>> list(capture), capture.diagnosis()
        ([], 'only 2 keep-alives')
        """
        return self._reader.sources[-1].diagnosis()

    def _whole(self) -> "SourceReport":
        from .reports import merged

        files, (count, past) = self._reader.sources, self._past
        if not files[0].folder:
            return files[0]
        *ended, current = files[count:]
        if ended:  # only once, since a program may ask at each of thousands of files
            past = [merged(past + ended)]
            self._past = count + len(ended), past
        return merged([*past, current])

    def _warnings(self) -> list[str]:
        whole = self._whole()
        faults = ", ".join(
            f"{note.total} {kind} (first at {note.places[0]})"
            for kind, note in whole.notes.items()
            if kind not in NO_FAULTS
        )
        said = [f"{self.name}: skipped {faults}"] if faults else []
        if whole.frames or whole.folder:
            return said + self._reader.warnings()
        return said + [f"{self.name}: {guess}" for guess in whole.reading.guesses]


def read(
    source: str | os.PathLike[str] | IO[bytes] | io.IOBase,
    format: str | None = None,
    column: str | int | None = None,
    *,
    time_column: str | int | None = None,
    reconnect: bool = True,
    warn: bool = True,
    clock: str | float | None = None,
    stripped_parity: bool = False,
    rate: float | str | None = None,
    receiver: Receiver | None = None,
    effort: Literal["low", "high"] | None = None,
    pattern: str | re.Pattern[str] | None = None,
) -> Capture:
    """Read the frames of a capture, a log, a radio recording or a feed, in batches.

    Memory is constant. Bad lines are skipped and counted, and archives are unpacked on the way.

    Parameters
    ----------
    source : str, path or binary file
        A file, a folder, "-" for standard input, or "tcp://host:port".
    format : str, optional
        By default the content decides. One of "beast", "avr", "log", "console", "csv", "tsv",
        "jsonl", "parquet", "wav" and "sigmf"; or for bare radio samples, which need `rate` too,
        "cu8", "cs8", "cs16", "cf32", "ru16" or "rs16".
    column, time_column : str or int, optional
        Where a table has its frames and its times: a name, a number from 0, or a JSON key or
        dotted path.
    reconnect : bool
        Whether a feed that drops is joined again.
    warn : bool
        Whether faults and guesses end the iteration with a `CaptureWarning`.
    clock : str or float, optional
        How to read times: "gps" for GPS stamps; a rate in Hz for counters; a unit ("s", "ms",
        "us", "ns"); the order of dates ("dmy", "mdy", "ymd"); or "arrival", to time the frames of
        a feed or pipe as they come.
    stripped_parity : bool
        Put back the parity of frames that were stored with their syndrome in its place.
    rate : float or str, optional
        Radio samples a second, such as 2.4e6.
    receiver : Receiver, optional
        Judges the frames found in radio samples, and learns their addresses. By default it is a
        new strict one. Other formats do not use it.
    effort : {"high", "low"}, optional
        How hard to search radio samples. The default is "high", or "low" on the python kernel.
    pattern : str or re.Pattern, optional
        A regular expression for each line, with the named group `frame`, and perhaps `time`.

    Returns
    -------
    Capture
        An iterator of batches, which says how the source was read and what was skipped.

    Raises
    ------
    CaptureError
        If a feed cannot be reached. The iteration raises it for content that is damaged or holds
        no frames, after every frame that could be read.
    OSError
        If the file cannot be opened.
    ValueError
        If the arguments do not go together.

    Examples
    --------
    >>> import io
    >>> log = io.BytesIO(b"time,frame\\n1714114801.5,8D4840D6202CC371C32CE0576098\\n")
    >>> receiver = mc.Receiver()
    >>> for batch in mc.read(log):
    ...     print(batch.time.tolist(), receiver.check(batch.frames, batch.time).accepted)
    [1714114801.5] [ True]
    """
    from .reader import Reader

    if receiver is not None and not isinstance(receiver, Receiver):
        raise TypeError(f"receiver must be a Receiver or None, not {type(receiver).__name__}")
    if effort not in (None, "low", "high"):
        raise ValueError(f"effort must be 'low' or 'high', not {effort!r}")
    hints = Hints(
        format, column, time_column, clock,
        stripped_parity=bool(stripped_parity), pattern=pattern, effort=effort,
    )  # fmt: skip
    hints = checked(hints, rate)
    reader = Reader([source], hints, reconnect=reconnect, receiver=receiver, spans=False)
    return Capture(reader, warn)
