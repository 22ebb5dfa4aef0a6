"""The passive receiver, which knows only what it has heard."""

import math
import numbers
import threading
from typing import Any

import numpy as np

from ._backend import current
from ._backend.interface import INVALID, LONG_BYTES, Array, Kernel
from ._backend.interface.receiver import Listener, Memory, Outputs, Settings, Status
from .codec import copy_rows
from .correction import MAX_BITS
from .frames import Batch, as_batch
from .frames.arguments import ADDRESS, REGISTER, Field, as_seconds
from .frames.forms import Frames, Values
from .results import Result

NO_FORMAT = 0xFF
_PICKLE_VERSION = 1
_MIN_SIGHTINGS = Field("min_sightings", 1 << 30, 1)


class Reception(Result):
    """What a Receiver found: see docs/receiver.md for each column."""

    _fields = ("status", "df", "address", "code", "bds", "corrected", "frames")
    status: Any
    df: Any
    address: Any
    code: Any
    bds: Any
    corrected: Any
    frames: Any

    def __init__(self, *columns: Any) -> None:
        self.status, self.df, self.address, self.code, self.bds, self.corrected, self.frames = (
            columns
        )

    def _columns(self) -> Outputs:
        return tuple(getattr(self, name) for name in self._fields)

    @property
    def accepted(self) -> Any:
        """Whether the status is VALID, CORRECTED or KNOWN."""
        return self.status <= int(Status.KNOWN)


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
    ) -> None:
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
        self._lock = threading.Lock()
        self._move_to(current(), Memory(0, 0, [], []))

    def _move_to(self, kernel: Kernel, memory: Memory) -> None:
        self._listener: Listener = kernel.listener(self._settings, memory)
        self._kernel = kernel

    def check(self, frames: Frames, time: Any = None) -> Reception:
        """Judge the next frames of the stream. `time` is seconds: one value, or one a row."""
        batch = as_batch(frames)
        seconds = None if time is None else as_seconds(time, batch.count)
        with self._lock:
            if batch.kernel is not self._kernel:
                self._move_to(batch.kernel, self._listener.memory())
            out = self._kernel.outputs(batch.count)
            result = Reception(*out)
            if batch.at_once is not None:
                self._listener.receive(batch.at_once, seconds, out)
            else:
                self._check_in_chunks(batch, seconds, result)
        if not batch.single:
            return result
        status, *rest = (int(column[0]) for column in out[:-1])
        frame = None if status == Status.MALFORMED else batch.as_given(result.frames[0])
        return Reception(Status(status), *rest, frame)

    def _check_in_chunks(self, batch: Batch, seconds: "Array | None", result: Reception) -> None:
        out, count = result._columns(), batch.count

        def receive(where: slice, rows: Array) -> None:
            some = out if len(rows) == count else tuple(column[where] for column in out)
            if rows.shape[1] < LONG_BYTES:
                copy_rows(rows, some[-1])
                rows = some[-1]
                rows[rows[:, 0] > 0x7F] = 0  # cut off: as zeros, they can teach nothing
            self._listener.receive(rows, None if seconds is None else seconds[where], some)

        def mark(where: slice, malformed: Array) -> None:
            blank = Status.MALFORMED, NO_FORMAT, INVALID, -1, -1, 0, 0
            for column, value in zip(out, blank, strict=True):
                column[where][malformed] = value
            result._mark(count, where, malformed)

        batch.run(receive, mark)

    def known(self) -> Array:
        """The addresses known as of the last frame, sorted, as uint32."""
        with self._lock:
            heard = self._listener.known()
        return np.union1d(np.array(heard, np.uint32), self._settings.seeds)

    def _arguments(self) -> dict[str, Any]:
        ttl, max_bits, min_sightings, seeds, registers = self._settings
        return {
            "ttl": None if ttl == math.inf else ttl,
            "max_bits": max_bits,
            "min_sightings": min_sightings,
            "addresses": seeds.tolist(),
            "data_parity": list(registers),
        }

    def __repr__(self) -> str:
        return f"Receiver({', '.join(f'{k}={v}' for k, v in self._arguments().items())})"

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types only, so that it opens under any kernel and any numpy.
        with self._lock:
            memory = self._listener.memory()._asdict()
        return {"version": _PICKLE_VERSION, "settings": self._arguments(), "memory": memory}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(
                f"this Receiver was saved in format {state['version']}: upgrade modescrc"
            )
        Receiver.__init__(self, **state["settings"])
        self._move_to(self._kernel, Memory(**state["memory"]))


Receiver.__module__ = "modescrc"  # pickles name the public path, which is the one that lasts
