"""The pure-Python twin of the C core: the fallback, and the oracle of the tests.

It is written to be obviously right, and shares no table or algorithm with the C.
"""

from importlib import import_module
from typing import Any


def __getattr__(job: str) -> Any:
    """A job is loaded when it is first used."""
    if job.startswith("_"):
        raise AttributeError(job)
    return import_module(f"{__name__}.{job}")
