"""What passes from a public call to its backend. Compiled, with the types in calls.pxd."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import Array, PerRow

try:
    import cython
except ImportError:  # interpreted, where its hints mean nothing
    from . import no_cython as cython


class Kernel:
    """An instruction set's primitives, and the backend that runs them."""

    def __init__(self, name: str, address: int, backend: Any) -> None:
        self.name = name
        self.address = address  # of its C struct; 0 for the twin
        self.backend = backend  # the package, whose attributes are its jobs
        self.codec: Codec = backend.codec.CODEC

    def new_batch(self, explain: "Callable[[Batch, int], Exception]") -> "Batch":
        batch = Batch.__new__(Batch)  # the arguments of an __init__ would cost a tuple
        batch.kernel, batch.explain, batch.threads = self, explain, 1
        if not cython.compiled:  # where they start that way
            batch.bits = batch.failures = 0
            batch.data_alone = batch.marks = False
            batch.index = batch.malformed = None
        return batch


@cython.freelist(8)
@cython.no_gc
@cython.cclass
class Batch:
    """Values as the caller holds them, and how to read them as frames."""

    if TYPE_CHECKING:
        kernel: Kernel
        explain: "Callable[[Batch, int], Exception]"  # makes the error for a malformed row
        bits: int
        data_alone: bool  # frames may come without their last 24 bits
        marks: bool  # a malformed row gives blanks, and no error
        threads: int
        index: Any  # of a pandas Series
        failures: int  # the backend counts the malformed rows here,
        malformed: "Array | None"  # and flags them here if there is an array

    def hold(self, source: Any, form: int, count: int) -> None:
        self.source, self.form, self.count = source, form, count


class Codec:
    """The codec's job. It is a class, so that compiled code reaches it with no look-up.

    Each method gives Python values for a batch of ONE frame, and otherwise arrays. `out` is
    None, or an array of the right shape and type with any strides.
    """

    def may_overlap(self, a: Any, b: Any) -> bool:
        """False if two arrays lie wholly apart. It is much quicker than the exact answer."""
        raise NotImplementedError

    def decode(self, batch: Batch, reading: int, bds: PerRow, out: Any) -> Any:
        raise NotImplementedError

    def encode(self, batch: Batch, address: PerRow, bds: PerRow, uplink: bool, out: Any) -> Any:
        raise NotImplementedError

    def verify(self, batch: Batch, address: PerRow, bds: PerRow, commanded: PerRow) -> Any:
        """The verdicts, and the registers that Data Parity points to."""
        raise NotImplementedError

    def pack(self, batch: Batch, out: Any) -> Any:
        """An array of 14-byte rows, even for one frame."""
        raise NotImplementedError

    def to_hex(self, batch: Batch, out: Any) -> Any:
        raise NotImplementedError
