"""What passes from a public call to its backend. Compiled, with the types in calls.pxd."""

from collections.abc import Callable
from typing import Any

from . import Array, Column

try:
    import cython
except ImportError:  # interpreted, where its hints mean nothing
    from . import no_cython as cython  # type: ignore[no-redef]


class Kernel:
    """An instruction set's primitives, and the backend that runs them."""

    def __init__(self, name: str, address: int, backend: Any) -> None:
        self.name = name
        self.address = address  # of its C struct; 0 for the twin
        self.backend = backend  # the package, whose attributes are its jobs
        self.codec: Codec = backend.codec.CODEC

    def new_batch(self, explain: "Callable[[Batch, int], Exception]") -> "Batch":
        batch = Batch.__new__(Batch)
        batch.start(self, explain)
        return batch


@cython.freelist(8)
@cython.no_gc
@cython.cclass
class Batch:
    """Values as the caller holds them, and how to read them as frames."""

    def start(self, kernel: Kernel, explain: "Callable[[Batch, int], Exception]") -> None:
        """In place of __init__, whose arguments would cost a tuple."""
        self.kernel = kernel
        self.explain = explain  # makes the error for a malformed row
        self.bits = 0
        self.data_alone = False  # frames may come without their last 24 bits
        self.marks = False  # a malformed row gives blanks, and no error
        self.threads = 1
        self.index: Any = None  # of a pandas Series
        self.failures = 0  # the backend counts the malformed rows here,
        self.malformed: Array | None = None  # and flags them here if there is an array

    def hold(self, source: Any, form: int, count: int) -> None:
        self.source = source
        self.form = form
        self.count = count


class Codec:
    """The codec's job. It is a class, so that compiled code reaches it with no look-up.

    Each method gives Python values for a batch of ONE frame, and otherwise arrays. `out` is
    None, or an array of the right shape and type with any strides.
    """

    def decode(self, batch: Batch, reading: int, bds: Column, out: Any) -> Any:
        raise NotImplementedError

    def encode(self, batch: Batch, address: Column, bds: Column, uplink: bool, out: Any) -> Any:
        raise NotImplementedError

    def verify(self, batch: Batch, address: Column, bds: Column, commanded: Column) -> Any:
        """The verdicts, and the registers that Data Parity points to."""
        raise NotImplementedError

    def pack(self, batch: Batch, out: Any) -> Any:
        """An array of 14-byte rows, even for one frame."""
        raise NotImplementedError

    def to_hex(self, batch: Batch, out: Any) -> Any:
        raise NotImplementedError
