"""`modescrc check` as a whole process: speed, memory, and the delay of a thin feed."""

import compileall
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import modescrc as mc
from modescrc.capture.frame_writers import as_avr, as_beast, counters
from modescrc.cli.timing import race
from workloads import IN_MEMORY, baseline, mixed

CHECK = (sys.executable, "-m", "modescrc", "check", "--json")
PIECE = 1 << 20
ARROW = "import pyarrow.{0} as m, sys; m.read_{0}(sys.argv[1], m.ReadOptions(use_threads=False))"
# Started from here, a child's peak memory would count this process's too.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def rendered(kind, heard, start):
    times, none = heard.time + start, np.zeros(PIECE, np.uint8)
    if kind == "beast":
        return as_beast(heard.frames, counters(times), none + 99)
    if kind.startswith("avr"):
        return as_avr(heard.frames, counters(times) * (kind != "avr"), none)
    line = "%.6f,%s\n" if kind == "csv" else '{"timestamp":%.6f,"frame":"%s"}\n'
    rows = zip((times + 1.7e9).tolist(), mc.to_hex(heard.frames).tolist(), strict=True)
    return "".join(line % row for row in rows).encode()


def write(path, kind, count):
    heard = mixed(PIECE)
    with path.open("wb") as file:
        for piece in range(count // PIECE):
            file.write(rendered(kind, heard, piece * heard.time[-1]))
    os.sync()


def megabytes(path, count):
    said = subprocess.check_output([sys.executable, "-c", PEAK, *CHECK, path], text=True)
    summary, kilobytes = said.splitlines()
    assert (json.loads(summary)["frames"], json.loads(summary)["skipped"]) == (count, 0)
    return int(kilobytes) / 1000


def process(*command):
    return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def files(path, count=IN_MEMORY):
    for kind in "beast", "avr", "avr with times", "csv", "json":
        write(path, kind, count)
        if kind in ("csv", "json"):
            rival, call = "pyarrow", process(sys.executable, "-c", ARROW.format(kind), path)
        else:
            rival, call = "baseline", baseline(np.tile(mixed(PIECE).frames, (count // PIECE, 1)))
        best = race({"check": process(*CHECK, path), rival: call}, 15)
        print(
            f"{kind:15} {count:,} frames in {best['check']:.2f} s, "
            f"{count / best['check'] / 1e6:.1f} million/s, "
            f"{best[rival] / best['check']:.2f}x {rival}, "
            f"{megabytes(path, count):.0f} MB",
            flush=True,
        )
    print(f"start-up alone  {race({'': process(*CHECK[:3], '--version')}, 3)['']:.2f} s")
    write(path, "beast", 10 * IN_MEMORY)
    print(f"beast           {10 * IN_MEMORY:,} frames, {megabytes(path, 10 * IN_MEMORY):.0f} MB")


def feed():
    line, delays = b"*8D4840D6202CC371C32CE0576098;\n", []
    with socket.create_server(("127.0.0.1", 0)) as server:
        command = *CHECK, f"tcp://127.0.0.1:{server.getsockname()[1]}", "--no-reconnect", "-o", "-"
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, **streams) as check, server.accept()[0] as connection:
            for _ in range(30):
                time.sleep(0.1)
                start = time.perf_counter()
                connection.sendall(line)
                assert check.stdout.readline() == line
                delays.append(1000 * (time.perf_counter() - start))
    print(f"thin feed       first frame {delays[0]:.0f} ms, then at most {max(delays[1:]):.1f} ms")


if __name__ == "__main__":
    compileall.compile_dir(Path(mc.__file__).parent, quiet=1)  # as an install does
    feed()
    with tempfile.TemporaryDirectory() as folder:
        files(Path(folder, "capture"))
