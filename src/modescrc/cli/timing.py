"""The method behind every speed figure: contenders take turns, and each keeps its best time."""

import math
import platform
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from .._backend import kernel, kernels, use_kernel

IN_CACHE = 32_768


def race(contenders: Mapping[str, Callable[[], object]], seconds: float) -> dict[str, float]:
    """Each contender's best time for one call, over about `seconds`."""
    turns = {name: partial(turn_of, call) for name, call in contenders.items()}
    return {name: min(times) for name, times in take_turns(turns, seconds).items()}


def take_turns(
    turns: Mapping[str, Callable[[], float]], seconds: float, at_least: int = 3
) -> dict[str, list[float]]:
    """The times that each contender reports. One that is named after a kernel runs on it."""
    times: dict[str, list[float]] = {name: [] for name in turns}
    deadline, rounds = time.perf_counter() + seconds, 0
    while rounds < at_least or time.perf_counter() < deadline:
        for name, turn in turns.items():
            with use_kernel(name if name in kernels() else kernel()):
                times[name].append(turn())
        rounds += 1
    return times


def turn_of(call: Callable[[], object]) -> float:
    """The best of enough calls to warm the caches and wake the vector units."""
    best, ends = math.inf, time.perf_counter() + 0.004
    while (start := time.perf_counter()) < ends or best == math.inf:
        call()
        best = min(best, time.perf_counter() - start)
    return best


def processor() -> str:
    with suppress(OSError):
        about = Path("/proc/cpuinfo").read_text()
        if name := re.search(r"(?m)^(?:model name|Model)\s*: (.+)", about):
            # A virtual machine often hides which generation it is; these numbers tell.
            numbers = re.search(r"cpu family\s*: (\d+)\nmodel\s*: (\d+)", about)
            return name[1] + (f" (family {numbers[1]}, model {numbers[2]})" if numbers else "")
    return platform.processor() or platform.machine()
