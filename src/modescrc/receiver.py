"""The passive receiver, which knows only what it has heard. Compiled: see receiver.pxd."""

# mypy: disable-error-code="overload-overlap"

import math
import numbers
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Generic, overload

import numpy as np

from ._backend import backend
from ._backend.interface import Array
from ._backend.interface.calls import Batch
from ._backend.interface.receiver import Listener, Memory, Outputs, Past, Reason, Settings, Status
from .codec import pack
from .correction import as_marks
from .frames.arguments import ADDRESS, MAX_BITS, REGISTER, Field
from .frames.forms import Bytes, Flags, Frames, Int8s, Int16s, Raw, Values, Words
from .frames.layouts import index_of
from .frames.reader import FRAMES
from .frames.times import as_seconds
from .results import Result, TypeVar
from .results.columns import Builder

try:
    import cython
except ImportError:
    from ._backend.interface import no_cython as cython

_PLAIN_FORMAT, _STRICT_FORMAT = 1, 2  # of pickles. Any release opens those that are not strict
_MIN_SIGHTINGS = Field("min_sightings", 1 << 30, 1)
_LAST_ACCEPTED = int(Status.KNOWN)

_Status = TypeVar("_Status", default=Any)
_Format = TypeVar("_Format", default=Any)
_Address = TypeVar("_Address", default=Any)
_Small = TypeVar("_Small", default=Any)
_Register = TypeVar("_Register", default=Any)
_Frames = TypeVar("_Frames", default=Any)
_Flag = TypeVar("_Flag", default=Any)


class Reception(Result, Generic[_Status, _Format, _Address, _Small, _Register, _Frames, _Flag]):
    """What a Receiver found: see docs/guides/receiver.md for each column."""

    _fields: tuple[str, ...] = ("status", "df", "address", "code", "bds", "corrected", "frames")
    status: _Status
    df: _Format
    address: _Address
    code: _Small
    bds: _Register
    corrected: _Small
    frames: _Frames

    def _columns(self) -> Outputs:
        return tuple(getattr(self, name) for name in Reception._fields)

    def _without_frame(self) -> "Array | None":
        return np.atleast_1d(np.asarray(self.status) == int(Status.MALFORMED))

    @property
    def accepted(self) -> _Flag:
        """Whether the status is VALID, CORRECTED or KNOWN."""
        status: Any = self.status
        accepted: _Flag = status <= _LAST_ACCEPTED
        return accepted

    @property
    def icao(self) -> _Flag:
        """False for a DF18 whose address is not an ICAO one."""
        frames: Any = self.frames
        rows = pack([None] if frames is None else frames, errors="mark").reshape(-1, 14)
        flags = backend().receiver.icao(rows)
        icao: _Flag = flags.item() if isinstance(self.df, int) else flags
        return icao


_RECEPTION = Builder(Reception)


class _Seat:
    """Holds a receiver's listener. Threads take it in turn, and it moves to the backend in use."""

    def __init__(self, settings: Settings, memory: Memory, past: Past | None) -> None:
        self.settings = settings
        if not cython.compiled:  # receiver.pxd has a lock that takes no Python call
            self.lock = threading.Lock()
        self._move(backend(), memory, past)

    def wait(self) -> None:
        self.lock.acquire()

    def release(self) -> None:
        self.lock.release()

    def _move(self, to: Any, memory: Memory, past: Past | None) -> None:
        self.listener: Listener = to.receiver.Listener(self.settings, memory, past)
        self.backend, self.check = to, to.receiver.check

    def listener_on(self, wanted: Any) -> Listener:
        if wanted is not self.backend:
            self._move(wanted, self.listener.memory(), self.listener.past())
        return self.listener


def _hear(seat: _Seat, batch: Batch, seconds: Any, marks: Any) -> Any:
    seat.wait()
    try:
        listener = seat.listener_on(batch.kernel.backend)
        return seat.check(listener, batch, seconds, marks)
    finally:
        seat.release()


def _as_ttl(ttl: float | None) -> float:
    if ttl is not None and (isinstance(ttl, bool) or not isinstance(ttl, numbers.Real)):
        raise TypeError(f"ttl must be seconds or None, not {ttl!r}")
    if ttl is not None and not ttl >= 0:
        raise ValueError(f"ttl must be 0 or more seconds, not {ttl}")
    return math.inf if ttl is None else float(ttl)


class Receiver:
    """Checks and repairs mixed traffic, and learns which aircraft are about.

    An address is known after `min_sightings` valid frames, until `ttl` seconds pass without
    one. Those in `addresses` always are. Squitters are repaired by up to `max_bits` bits.
    `data_parity` lists the registers to try on Comm-B replies that no address explains.

    A `strict` receiver also judges replies by their fields, their aircraft's past and its
    neighbours, and marks those that it doubts IMPLAUSIBLE. Use it on unfiltered frames.

    Results do not depend on how the stream is cut into batches. A receiver can be pickled,
    and shared between threads, which then take turns.
    """

    def __init__(
        self,
        ttl: float | None = 60.0,
        max_bits: int = 1,
        min_sightings: int = 1,
        addresses: Values = (),
        data_parity: Values = (),
        *,
        strict: bool = False,
    ) -> None:
        if not isinstance(strict, (bool, np.bool_)):
            raise TypeError(f"strict must be True or False, not {strict!r}")
        seeds = ADDRESS.distinct(addresses)
        if len(seeds) and (seeds[0] == 0 or seeds[-1] == 0xFFFFFF):
            raise ValueError("addresses 000000 and FFFFFF belong to no aircraft")
        self._settings = Settings(
            _as_ttl(ttl),
            MAX_BITS.one(max_bits),
            _MIN_SIGHTINGS.one(min_sightings),
            seeds,
            bytes(REGISTER.distinct(data_parity).tolist()),
        )
        self._strict = bool(strict)
        past = Past(0, 0.0, [0] * len(Reason), []) if strict else None
        self._seat = _Seat(self._settings, Memory(0, 0, [], []), past)

    @contextmanager
    def _borrow(self) -> Iterator[Listener]:
        """The listener, on the backend in use, while no other thread has it."""
        seat = self._seat
        seat.wait()
        try:
            yield seat.listener_on(backend())
        finally:
            seat.release()

    @overload
    def check(
        self, frames: str, time: Any = None, uncertain: Any = None
    ) -> "Reception[Status, int, int, int, int, str | None, bool]": ...
    @overload
    def check(
        self, frames: Raw, time: Any = None, uncertain: Any = None
    ) -> "Reception[Status, int, int, int, int, bytes | None, bool]": ...
    @overload
    def check(
        self, frames: Frames, time: Any = None, uncertain: Any = None
    ) -> "Reception[Bytes, Bytes, Words, Int8s, Int16s, Bytes, Flags]": ...
    def check(self, frames: Frames, time: Any = None, uncertain: Any = None) -> Reception:
        """Judge the next frames of the stream. `time` is seconds: one value, or one a row.

        `uncertain` marks the bits that the demodulator doubts, as for `correct`. A squitter or
        all-call reply from a known address is then also repaired from up to 12 of those.
        """
        batch = FRAMES.read(frames, None, "mark", 1)
        seconds = time if time is None or type(time) is float else as_seconds(time, batch.count)
        marks = None if uncertain is None else as_marks(uncertain, batch.count)
        found = _hear(self._seat, batch, seconds, marks)
        index = index_of(time) if batch.index is None and seconds is not time else batch.index
        result: Reception = _RECEPTION.build(found, index)
        return result

    def known(self) -> Array:
        """The addresses known as of the last frame, sorted, as uint32."""
        with self._borrow() as listener:
            heard = listener.known()
        return np.union1d(np.array(heard, np.uint32), self._settings.seeds)

    def _reasons(self) -> dict[str, int]:
        """How many frames have been IMPLAUSIBLE, for each reason that has come up."""
        with self._borrow() as listener:
            counts = listener.reasons()
        return {reason.value: n for reason, n in zip(Reason, counts, strict=True) if n}

    def _arguments(self) -> dict[str, Any]:
        ttl, max_bits, min_sightings, seeds, registers = self._settings
        return {
            "ttl": None if ttl == math.inf else ttl,
            "max_bits": max_bits,
            "min_sightings": min_sightings,
            "addresses": seeds.tolist(),
            "data_parity": list(registers),
        } | ({"strict": True} if self._strict else {})

    def __repr__(self) -> str:
        return f"Receiver({', '.join(f'{k}={v}' for k, v in self._arguments().items())})"

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types only, so that it opens under any kernel and any numpy.
        with self._borrow() as listener:
            memory, past = listener.memory()._asdict(), listener.past()
        state = {"version": _PLAIN_FORMAT, "settings": self._arguments(), "memory": memory}
        return state | {"version": _STRICT_FORMAT, "past": past._asdict()} if past else state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] not in (_PLAIN_FORMAT, _STRICT_FORMAT):
            raise ValueError(
                f"this Receiver was saved in format {state['version']}: upgrade modescrc"
            )
        Receiver.__init__(self, **state["settings"])
        past = Past(**state["past"]) if self._strict else None
        self._seat = _Seat(self._settings, Memory(**state["memory"]), past)


Receiver.__module__ = "modescrc"  # pickles name the public path, which is the one that lasts
