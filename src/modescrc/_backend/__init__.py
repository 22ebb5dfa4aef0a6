"""The choice of kernel."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import update_wrapper
from importlib import import_module
from typing import Any, TypeVar, cast

from .interface import Kernel

Function = TypeVar("Function", bound=Callable[..., object])

try:
    from .native import codec as native
except ImportError as error:
    _compiled: dict[str, Kernel] = {}
    warnings.warn(
        f"modescrc's C extension is missing ({error}), so it runs in pure Python, over a thousand "
        "times slower. Install a C compiler and Python's headers, then reinstall modescrc.",
        RuntimeWarning,
        stacklevel=2,
    )
else:
    _compiled = {kernel.name: kernel for kernel in native.usable_kernels()}


def kernels() -> tuple[str, ...]:
    """The names of the kernels that can run here, best first."""
    return (*_compiled, "python")


def _named(name: str, asked_by: str) -> Kernel:
    if name == "python":
        from . import twin  # not needed on most runs, so not paid for at import

        return twin.KERNEL
    if name not in _compiled:
        raise ValueError(f"{asked_by}: no kernel {name!r} here; choose from {', '.join(kernels())}")
    return _compiled[name]


_default_name = os.environ.get("MODESCRC_KERNEL", "").strip() or kernels()[0]
_default = _compiled.get(_default_name)
_chosen: ContextVar[Kernel | None] = ContextVar("modescrc_kernel", default=_default)


def current() -> Kernel:
    # A bad MODESCRC_KERNEL is raised here and not on import, where no caller could report it.
    return _chosen.get() or _named(_default_name, "MODESCRC_KERNEL")


class _Jobs:
    def __init__(self, package: str) -> None:
        self._package = package

    def __getattr__(self, job: str) -> Any:
        setattr(self, job, import_module(f"{__name__}.{self._package}.{job}"))
        return getattr(self, job)


_NATIVE, _TWIN = _Jobs("native"), _Jobs("twin")


def backend() -> Any:
    """The backend in use, whose attributes are its modules, one a job."""
    return _TWIN if current().name == "python" else _NATIVE


def kernel() -> str:
    """The name of the kernel in use."""
    return current().name


@contextmanager
def use_kernel(name: str) -> Iterator[None]:
    """Use this kernel within the block, in this thread or task only."""
    token = _chosen.set(_named(name, "use_kernel"))
    try:
        yield
    finally:
        _chosen.reset(token)


def with_shortcut(function: Function, by_first_bit: bool = False, row_limit: int = 0) -> Function:
    """Answer in C with the syndrome, for bare hex and for plain arrays under `row_limit` rows.

    There, entering any Python function would cost more than the whole computation.
    """
    if not _compiled:
        return function
    shortcut = native.SyndromeShortcut(function, _chosen, by_first_bit, row_limit)
    return cast(Function, update_wrapper(shortcut, function))
