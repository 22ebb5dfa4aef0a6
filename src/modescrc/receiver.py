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
from .frames.forms import Bytes, Flags, Frames, Int8s, Int16s, Marks, Raw, Times, Values, Words
from .frames.layouts import index_of
from .frames.reader import FRAMES
from .frames.times import as_seconds
from .results import Result, TypeVar
from .results.columns import Builder

try:
    import cython
except ImportError:
    from ._backend.interface import no_cython as cython

globals()["PyThread_get_thread_ident"] = threading.get_ident  # receiver.pxd has the C function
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
    """What `Receiver.check` found.

    Each column is an array for a batch, and a Python value for one frame. `to_pandas`, `to_polars`,
    `to_arrow` and `to_dict` give the columns as a table.

    Attributes
    ----------
    status : Status, or uint8
        The judgement of each frame.
    df : uint8
        The downlink format after repair, 24 at most; 255 for a malformed row.
    address : uint32
        Whose the frame claims to be; `INVALID` if it is corrupt, unsupported or malformed.
    code : int8
        The interrogator code of an all-call reply, or -1.
    bds : int16
        The register that Data Parity points to, or -1.
    corrected : int8
        The number of bits that repair changed.
    frames : (n, 14) uint8
        The frames after repair. One frame comes back as hex or bytes, or as None if malformed.

    Examples
    --------
    >>> result = mc.Receiver().check(["8D4840D6202CC371C32CE0576099", "8D48"])
    >>> len(result), result.corrected.tolist()
    (2, [1, 0])
    >>> mc.to_hex(result.frames[result.accepted]).tolist()
    ['8D4840D6202CC371C32CE0576098']
    """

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
        """False for a DF18 whose address is not an ICAO one.

        That is one with control field 1, 4, 5 or 7, or with 2, 3 or 6 and its message's flag set.
        """
        frames: Any = self.frames
        rows = pack([None] if frames is None else frames, errors="mark").reshape(-1, 14)
        flags = backend().receiver.icao(rows)
        icao: _Flag = flags.item() if isinstance(self.df, int) else flags
        return icao


_RECEPTION = Builder(Reception)


def interrupted(kind: str) -> str:
    return (
        f"this {kind} is in the middle of a call that was interrupted, as by a signal handler: "
        "until that call ends it can be read or pickled, but not changed"
    )


class _SharedListener:
    """Holds a receiver's listener. Threads take it in turn, and it moves to the backend in use.

    A signal handler runs inside the call that it interrupts, so it must not wait for that call.
    It may read the listener, which has learnt from the frames so far.
    """

    def __init__(self, settings: Settings, memory: Memory, past: Past | None) -> None:
        self.settings, self.owner = settings, 0
        if not cython.compiled:  # receiver.pxd has a lock that takes no Python call
            self.lock = threading.RLock()  # here a handler can run before `owner` is set
        self._move(backend(), memory, past)

    def acquire(self) -> bool:
        """False, at once, if this very thread has it."""
        thread = PyThread_get_thread_ident()  # type: ignore[name-defined]  # noqa: F821
        if self.owner == thread:
            return False
        self.lock.acquire()
        self.owner = thread
        return True

    def release(self) -> None:
        self.owner = 0
        self.lock.release()

    def _move(self, to: Any, memory: Memory, past: Past | None) -> None:
        self.listener: Listener = to.receiver.Listener(self.settings, memory, past)
        self.backend, self.check = to, to.receiver.check

    def listener_on(self, wanted: Any) -> Listener:
        if wanted is not self.backend:
            self._move(wanted, self.listener.memory(), self.listener.past())
        return self.listener


def _hear(shared: _SharedListener, batch: Batch, seconds: Any, marks: Any) -> Any:
    if not shared.acquire():
        raise RuntimeError(interrupted("Receiver"))
    try:
        listener = shared.listener_on(batch.kernel.backend)
        return shared.check(listener, batch, seconds, marks)
    finally:
        shared.release()


def _as_ttl(ttl: float | None) -> float:
    if ttl is not None and (isinstance(ttl, bool) or not isinstance(ttl, numbers.Real)):
        raise TypeError(f"ttl must be seconds or None, not {ttl!r}")
    if ttl is not None and not ttl >= 0:
        raise ValueError(f"ttl must be 0 or more seconds, not {ttl}")
    return math.inf if ttl is None else float(ttl)


class Receiver:
    """Checks and repairs overheard traffic, and learns which aircraft are about.

    Squitters and all-call replies can be checked alone, and they announce their aircraft's address.
    The receiver uses those addresses to judge the other replies.

    Results do not depend on how the stream is cut into batches. Threads that share a receiver take
    turns. It can be pickled at any time, even by a signal handler in the middle of a call, and then
    holds what it had learnt by that moment.

    Parameters
    ----------
    ttl : float or None
        Seconds without a valid frame until an address is forgotten. With None, it never is.
    max_bits : {0, 1, 2}
        The most bits to repair in a squitter. 0 turns off all repair.
    min_sightings : int
        The number of valid frames that make an address known.
    addresses : int, str or iterable
        Addresses that are always known, as numbers or in hex.
    data_parity : int, str or iterable
        Registers to try on Comm-B replies that no known address explains.
    strict : bool
        If True, a reply is also judged by its fields, by its aircraft's past and by aircraft with
        similar addresses, and is IMPLAUSIBLE if it does not fit. Use this on unfiltered frames.

    Raises
    ------
    ValueError, TypeError
        If a setting is out of range, or has the wrong type.

    Examples
    --------
    >>> receiver = mc.Receiver(strict=True)
    >>> altitude = mc.encode_ap("20001838", "4840D6")
    >>> receiver.check(altitude).status.name
    'UNVERIFIED'
    >>> receiver.check("8D4840D6202CC371C32CE0576098").status.name
    'VALID'
    >>> receiver.check(altitude).status.name
    'KNOWN'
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
        self._shared = _SharedListener(self._settings, Memory(0, 0, [], []), past)

    @contextmanager
    def _borrow(self) -> Iterator[Listener]:
        """The listener, on the backend in use, to be taught while nothing else has it."""
        shared = self._shared
        if not shared.acquire():
            raise RuntimeError(interrupted("Receiver"))
        try:
            yield shared.listener_on(backend())
        finally:
            shared.release()

    @contextmanager
    def _reading(self) -> Iterator[Listener]:
        """The listener, to be read while no other thread has it."""
        shared = self._shared
        is_acquired = shared.acquire()
        try:
            yield shared.listener
        finally:
            if is_acquired:
                shared.release()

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
    def check(
        self, frames: Frames, time: Times | None = None, uncertain: Marks | None = None
    ) -> Reception:
        """Judge the next frames of the stream, and learn from them.

        Parameters
        ----------
        frames : str, bytes, array or column
            One frame, in hex or as bytes; or a batch, such as an (n, 14) uint8 array, a list of
            strings, or a pandas, polars or Arrow column. A malformed row gets the status MALFORMED.
        time : float, datetime or array, optional
            When the frames arrived, in seconds from any origin: one value, or one for each frame. A
            datetime with no zone is UTC. With no times, no address expires. Times that `read` could
            only guess count as none.
        uncertain : array or masks, optional
            The bits that the demodulator doubts, marked as for `correct`. A squitter or all-call
            reply from a known address is then also repaired from up to 12 of those.

        Returns
        -------
        Reception
            The status, address and repaired form of each frame. The input is not changed.

        Raises
        ------
        FrameError
            If `frames` as a whole has a shape or type that cannot hold frames.
        ValueError, TypeError
            If `time` or `uncertain` has the wrong length or type.
        RuntimeError
            If a signal handler calls it in the middle of another call on this receiver.

        Examples
        --------
        >>> squitter, altitude = "8D4840D6202CC371C32CE0576098", mc.encode_ap("20001838", "4840D6")
        >>> result = mc.Receiver(ttl=60).check([squitter, altitude, altitude], time=[0, 50, 100])
        >>> result.accepted.tolist()
        [True, True, False]
        """
        batch = FRAMES.read(frames, None, "mark", 1)
        seconds = time if time is None or type(time) is float else as_seconds(time, batch.count)
        marks = None if uncertain is None else as_marks(uncertain, batch.count)
        found = _hear(self._shared, batch, seconds, marks)
        index = index_of(time) if batch.index is None and seconds is not time else batch.index
        result: Reception = _RECEPTION.build(found, index)
        return result

    def known(self) -> Array:
        """List the addresses that are known as of the last frame.

        Returns
        -------
        numpy.ndarray of uint32
            The addresses, sorted.

        Examples
        --------
        >>> receiver = mc.Receiver(addresses=["3C6674"])
        >>> _ = receiver.check("8D4840D6202CC371C32CE0576098")
        >>> [f"{address:06X}" for address in receiver.known()]
        ['3C6674', '4840D6']
        """
        with self._reading() as listener:
            heard = listener.known()
        return np.union1d(np.array(heard, np.uint32), self._settings.seeds)

    def _reasons(self) -> dict[str, int]:
        """How many frames have been IMPLAUSIBLE, for each reason that has come up."""
        with self._reading() as listener:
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
        with self._reading() as listener:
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
        self._shared = _SharedListener(self._settings, Memory(**state["memory"]), past)


Receiver.__module__ = "modescrc"  # pickles name the public path, which is the one that lasts
