"""`modescrc check` as a whole process: speed, outputs, memory, and the delay of a thin feed.

python benchmarks/whole_process.py [files] [tables] [outputs] [memory] [feed]
"""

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
FILE_TARGET, OUTPUT_TARGET = 0.5, 0.4
TABLES, RECORDS = ("csv", "jsonl", "parquet"), ("beast", "avr", "plain", "hex", "time-hex")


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
        file.flush()
        os.fsync(file.fileno())


def megabytes(count, *arguments):
    said = subprocess.check_output([sys.executable, "-c", PEAK, *CHECK, *arguments], text=True)
    summary, kilobytes = said.splitlines()
    assert (json.loads(summary)["frames"], json.loads(summary)["skipped"]) == (count, 0)
    return int(kilobytes) / 1000


def process(*command):
    return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def against(rival, call, kind, path, target=""):
    write(path, kind, IN_MEMORY)
    best = race({"check": process(*CHECK, path), rival: call}, 6)
    print(
        f"{kind:15} {IN_MEMORY:,} frames in {best['check']:.2f} s, "
        f"{IN_MEMORY / best['check'] / 1e6:.1f} million/s, "
        f"{best[rival] / best['check']:.2f}x {rival}{target}, {megabytes(IN_MEMORY, path):.0f} MB",
        flush=True,
    )


def files(path):
    call = baseline(np.tile(mixed(PIECE).frames, (IN_MEMORY // PIECE, 1)))
    for kind in "beast", "avr", "avr with times":
        against("baseline", call, kind, path, f" (target {FILE_TARGET}x)")
    print(f"start-up alone  {race({'': process(*CHECK[:4], '--help')}, 2)['']:.2f} s")


def tables(path):
    for kind in "csv", "json":
        against("pyarrow", process(sys.executable, "-c", ARROW.format(kind), path), kind, path)


def outputs(path, count=IN_MEMORY):
    """Each run makes a new file. Removing the one before is not timed."""
    write(path, "beast", count)
    out, best, sizes = path.with_name("out"), {}, {}
    for turn in range(3):
        for kind in None, *TABLES, *RECORDS:
            call = process(*CHECK, path, *("--output", out, "--output-format", kind) * bool(kind))
            start = time.perf_counter()
            call()
            best[kind] = min(best.get(kind, np.inf), time.perf_counter() - start)
            if kind and not turn:
                sizes[kind] = out.stat().st_size
                with mc.read(out) as written, mc.read(path) as given:
                    first = next(given)
                    kept = mc.Receiver().check(first.frames, first.time).accepted | (kind in TABLES)
                    assert np.array_equal(next(written).frames[:999], first.frames[kept][:999])
            out.unlink(missing_ok=True)
    print(f"no output       {count:,} frames of Beast in {best[None]:.2f} s")
    for kind, size in sizes.items():
        target = f" (target {OUTPUT_TARGET}x)" * (kind in TABLES)
        speed = f"{best[kind]:.2f} s, {best[None] / best[kind]:.2f}x no output{target}"
        print(f"to {kind:12} {speed}, {size / count:.0f} bytes a frame", flush=True)


def memory(path):
    for count in IN_MEMORY, 10 * IN_MEMORY:
        write(path, "beast", count)
        to_parquet = "--output", os.devnull, "--output-format", "parquet"
        print(
            f"beast           {count:,} frames, {megabytes(count, path):.0f} MB; "
            f"{megabytes(count, path, *to_parquet):.0f} MB to Parquet"
        )


def feed(_):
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


PARTS = {part.__name__: part for part in (feed, files, outputs, tables, memory)}

if __name__ == "__main__":
    compileall.compile_dir(Path(mc.__file__).parent, quiet=1)  # as an install does
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or PARTS:
            PARTS[name](Path(folder, "capture"))
