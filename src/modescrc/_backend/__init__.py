"""The choice of kernel, and with it of backend."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from .interface.calls import Kernel

try:
    from . import native

    _compiled = {name: Kernel(name, address, native) for name, address in native.codec.kernels()}
except ImportError as error:
    _compiled = {}
    warnings.warn(
        f"modescrc's C extension is missing ({error}), so it runs in pure Python, over a thousand "
        "times slower. Install a C compiler and Python's headers, then reinstall modescrc.",
        RuntimeWarning,
        stacklevel=2,
    )
else:
    for _name in native.codec.failed_kernels():
        warnings.warn(
            f"the {_name} kernel failed its self-check on this processor, so modescrc does not use "
            "it. Results are not affected. Please report this, with the processor's name.",
            RuntimeWarning,
            stacklevel=2,
        )


def kernels() -> tuple[str, ...]:
    """The names of the kernels that can run here, best first."""
    return (*_compiled, "python")


@cache
def _python() -> Kernel:
    from . import twin  # not needed on most runs, so not paid for at import

    return Kernel("python", 0, twin)


def _named(name: str, asked_by: str) -> Kernel:
    if name not in kernels():
        raise ValueError(f"{asked_by}: no kernel {name!r} here; choose from {', '.join(kernels())}")
    return _compiled.get(name) or _python()


_default_name = os.environ.get("MODESCRC_KERNEL", "").strip() or kernels()[0]
_default = _compiled.get(_default_name)
CHOSEN: ContextVar[Kernel | None] = ContextVar("modescrc_kernel", default=_default)


def current() -> Kernel:
    # A bad MODESCRC_KERNEL is raised here and not on import, where no caller could report it.
    return CHOSEN.get() or _named(_default_name, "MODESCRC_KERNEL")


def backend() -> Any:
    """The backend in use: a package whose attributes are its modules, one a job."""
    return current().backend


def kernel() -> str:
    """The name of the kernel in use."""
    return current().name


@contextmanager
def use_kernel(name: str) -> Iterator[None]:
    """Use this kernel within the block, in this thread or task only."""
    token = CHOSEN.set(_named(name, "use_kernel"))
    try:
        yield
    finally:
        CHOSEN.reset(token)
