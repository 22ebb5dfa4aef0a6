"""The C core behind Cython wrappers, one a job. No Mode S rule lives here."""

from importlib import import_module
from typing import Any


def __getattr__(job: str) -> Any:
    """A job is loaded when it is first used."""
    if job.startswith("_"):
        raise AttributeError(job)
    return import_module(f"{__name__}.{job}")
