"""The method behind every speed figure: contenders take turns, and each keeps its best time."""

import math
import platform
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Name = TypeVar("Name")

IN_CACHE = 32_768


def race(contenders: Mapping[Name, Callable[[], object]], seconds: float) -> dict[Name, float]:
    """Each contender's best time for one call, over about `seconds` and at least 3 turns."""
    best = dict.fromkeys(contenders, math.inf)
    deadline, turns = time.perf_counter() + seconds, 0
    while turns < 3 or time.perf_counter() < deadline:
        for name, call in contenders.items():
            # A turn lasts long enough to warm the caches, and wake the vector units.
            turn_ends = time.perf_counter() + 0.004
            while (start := time.perf_counter()) < turn_ends:
                call()
                best[name] = min(best[name], time.perf_counter() - start)
        turns += 1
    return best


def processor() -> str:
    with suppress(OSError):
        if found := re.search(
            r"(?m)^(?:model name|Model)\s*: (.+)", Path("/proc/cpuinfo").read_text()
        ):
            return found[1]
    return platform.processor() or platform.machine()
