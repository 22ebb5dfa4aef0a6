from collections.abc import Callable
from contextvars import ContextVar

from ..interface import Array, Kernel

def usable_kernels() -> list[Kernel]: ...

class SyndromeShortcut:
    def __init__(
        self,
        function: Callable[..., object],
        chosen: ContextVar[Kernel | None],
        by_first_bit: bool,
        row_limit: int,
    ) -> None: ...
    def __call__(self, *args: object, **kwargs: object) -> object: ...

def baseline(rows: Array, out: Array) -> None: ...
