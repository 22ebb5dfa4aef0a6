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
    """List the kernels that can run on this machine, fastest first.

    A kernel is one implementation of the hot loops. "avx512", "avx512bw", "avx2" and "neon" use
    those vector instructions, "table" is portable C, and "python" needs no compiler.

    Returns
    -------
    tuple of str
        Their names. The first is the default, and the last is always "python".

    Examples
    --------
    >>> mc.kernels()[-1]
    'python'
    """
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
    """Name the kernel that calls from this thread or task run on.

    It is the first of `kernels()`, unless `use_kernel` or the environment variable
    MODESCRC_KERNEL has chosen another.

    Returns
    -------
    str
        One of `kernels()`.

    Raises
    ------
    ValueError
        If MODESCRC_KERNEL names a kernel that cannot run here.

    Examples
    --------
    >>> mc.kernel() in mc.kernels()
    True
    """
    return current().name


@contextmanager
def use_kernel(name: str) -> Iterator[None]:
    """Run the calls in a `with` block on one kernel, to compare its speed or its answers.

    The choice holds in this thread or task only. Set MODESCRC_KERNEL to choose for a whole process.

    Parameters
    ----------
    name : str
        One of `kernels()`.

    Returns
    -------
    context manager
        It puts the earlier kernel back when the block ends.

    Raises
    ------
    ValueError
        On entering the block, if there is no such kernel here.

    Examples
    --------
    >>> with mc.use_kernel("python"):
    ...     mc.kernel(), mc.syndrome("8D4840D6202CC371C32CE0576098")
    ('python', 0)
    """
    token = CHOSEN.set(_named(name, "use_kernel"))
    try:
        yield
    finally:
        CHOSEN.reset(token)
