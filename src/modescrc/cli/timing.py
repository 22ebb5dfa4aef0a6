"""The method behind every speed figure: contenders take turns, and each keeps its best time."""

import math
import platform
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from .._backend import kernel, kernels, use_kernel

IN_CACHE = 32_768


def race(contenders: Mapping[str, Callable[[], object]], seconds: float) -> dict[str, float]:
    """Each contender's best time for one call, over about `seconds` and at least 3 turns.

    One that is named after a kernel runs on that kernel.
    """
    best = dict.fromkeys(contenders, math.inf)
    deadline, turns = time.perf_counter() + seconds, 0
    while turns < 3 or time.perf_counter() < deadline:
        for name, call in contenders.items():
            with use_kernel(name if name in kernels() else kernel()):
                best[name] = min(best[name], _turn(call))
        turns += 1
    return best


def _turn(call: Callable[[], object]) -> float:
    # Long enough to warm the caches, and wake the vector units.
    best, ends = math.inf, time.perf_counter() + 0.004
    while (start := time.perf_counter()) < ends or best == math.inf:
        call()
        best = min(best, time.perf_counter() - start)
    return best


def processor() -> str:
    with suppress(OSError):
        if found := re.search(
            r"(?m)^(?:model name|Model)\s*: (.+)", Path("/proc/cpuinfo").read_text()
        ):
            return found[1]
    return platform.processor() or platform.machine()
