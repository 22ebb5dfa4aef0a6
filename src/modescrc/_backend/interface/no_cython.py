"""Stands in for the module `cython` where it is not installed."""

from collections.abc import Callable

compiled = False


def no_gc(kind: type) -> type:
    return kind


def freelist(_size: int) -> Callable[[type], type]:
    return no_gc


cclass = no_gc
