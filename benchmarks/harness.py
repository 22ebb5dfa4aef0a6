"""Races, recorded as pytest-benchmark cases.

The `benchmark` fixture times one call by itself, so a change in the machine's load would fall on
one contender alone. Here the contenders of a race take turns. Each then becomes a case of its own,
in a group that is named after the race, so that saving and comparing work as usual.

    def test_syndrome(race):
        rows = comm_b().frames
        calls = {BASELINE: baseline(rows), OURS: lambda: mc.syndrome(rows)}
        race("codec", "`syndrome`", calls, len(rows))
"""

import copy
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial

import numpy as np

import modescrc as mc
from modescrc.cli.timing import take_turns, turn_of

OURS, BASELINE = "modescrc", "the baseline"
MODESCRC = sys.executable, "-m", "modescrc"


class Race:
    def __init__(self, benchmark):
        self.benchmark = benchmark
        benchmark._mode = "race"  # or the fixture warns that it was not used

    def __call__(
        self, table, row, calls, count, *, expected=None, unit="frame", seconds=0.5, turns=3,
        figures=None,
    ):  # fmt: skip
        """Times `calls`, and returns each one's best time. Each handles `count` of `unit`.

        The result is the row `row` of the docs' table `table`. Of several calls, the first is the
        rival that the others are set against. One that is named after a kernel runs on it.

        Outputs must equal the rival's. If the rival does another job, `expected` is what the others
        must give, or a function that says whether an output is right.

        `figures` adds columns to the row. It maps headings to numbers or text, or is a function
        that gives such a mapping from the best times, after the race.
        """
        outputs = {name: _on_its_kernel(name, call) for name, call in calls.items()}
        rival, *others = calls if len(calls) > 1 else (None, *calls)
        wanted = outputs[rival] if expected is None else expected
        for name in others:
            is_right = wanted if callable(wanted) else partial(np.array_equal, wanted)
            assert is_right(outputs[name]), f"{name} is wrong on {row}"
        del outputs, wanted
        if self.benchmark.disabled:
            return dict.fromkeys(calls, np.nan)

        timers = {n: getattr(c, "turn", None) or partial(turn_of, c) for n, c in calls.items()}
        times = take_turns(timers, seconds, turns)
        best = {name: min(each) for name, each in times.items()}
        figures = figures(best) if callable(figures) else figures
        for name, call in calls.items():
            info = {"count": count, "unit": unit, f"{unit}s_per_second": count / best[name]}
            if rival:
                info |= {"against": rival, "ratio": best[rival] / best[name]}
            if isinstance(call, Process):
                info |= {"cpu_seconds": call.cpu, "peak_megabytes": call.megabytes}
            self._record(table, row, name, times[name], info | {"figures": figures or {}})
        return best

    def delays(self, table, row, seconds):
        """Records delays that the case measured itself. The docs give their median and largest."""
        figures = {"Median, ms": 1e3 * np.median(seconds), "Longest, ms": 1e3 * max(seconds)}
        if not self.benchmark.disabled:
            self._record(table, row, OURS, seconds, {"figures": figures})

    def _record(self, table, row, name, times, info):
        case = copy.copy(self.benchmark)
        case.group, case.name = f"{table}: {row}", name
        case.fullname = f"{case.group} [{name}]"  # what --benchmark-compare matches
        case.params = None
        case.extra_info = {"table": table, "row": row, **info}
        stats = case._make_stats(1)  # there is no public way to hand over times
        for seconds in times:
            stats.update(float(seconds))


def _on_its_kernel(name, call):
    with mc.use_kernel(name if name in mc.kernels() else mc.kernel()):
        output = call()
    return output.copy() if isinstance(output, np.ndarray) else output


@dataclass
class Prepared:
    """A contender that needs a fresh start: `call(prepare())`, of which only `call` is timed."""

    prepare: object
    call: object

    def __call__(self):
        return self.call(self.prepare())

    def turn(self):
        state = self.prepare()
        start = time.perf_counter()
        self.call(state)
        return time.perf_counter() - start


# A child's peak memory counts its parent's, so a small process starts it. POSIX only.
_LAUNCHER = """import json, os, sys, time
start = time.perf_counter()
_, status, used = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
with open(sys.argv[1], "w") as report:
    json.dump([time.perf_counter() - start, used.ru_utime + used.ru_stime, peak], report)
sys.exit(os.waitstatus_to_exitcode(status))"""


class Process:
    """A contender that is a whole process, start-up included. Its output is what it prints.

    It is timed by the "wall" `clock` or by "cpu" time. `before` is called ahead of each run, and
    is not timed. `wall` and `cpu` are the least seconds so far, and `megabytes` the peak memory.
    """

    def __init__(self, *command, clock="wall", before=lambda: None, statuses=(0,)):
        self.command, self.clock, self.before = [*map(str, command)], clock, before
        self.statuses = statuses
        self.wall, self.cpu, self.megabytes, self.printed = np.inf, np.inf, 0, b""

    def __call__(self):
        self.turn()
        return self.printed

    def turn(self):
        self.before()
        with tempfile.NamedTemporaryFile() as report, tempfile.TemporaryFile() as printed:
            launch = sys.executable, "-ISc", _LAUNCHER, report.name, *self.command
            done = subprocess.run(launch, stdout=printed, stderr=subprocess.PIPE)
            assert done.returncode in self.statuses, done.stderr.decode()
            wall, cpu, megabytes = json.load(report)
            printed.seek(0)
            self.printed = printed.read()
        self.wall, self.cpu = min(self.wall, wall), min(self.cpu, cpu)
        self.megabytes = max(self.megabytes, megabytes)
        return {"wall": wall, "cpu": cpu}[self.clock]
