"""`modescrc check` as a whole process: speed, outputs, memory, and the delay of live sources.

python benchmarks/whole_process.py [feed] [radio] [files] [outputs] [records] [tables] [memory]
"""

import compileall
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import modescrc as mc
from modescrc.capture.writing.frame_writers import as_avr, as_beast, counters
from workloads import IN_MEMORY, baseline, mixed

CHECK = (sys.executable, "-m", "modescrc", "check", "--json")
PIECE, TURNS = 1 << 20, 5
LINE = b"*8D4840D6202CC371C32CE0576098;\n"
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


def write(path, kind, count, **settings):
    heard = mixed(PIECE, **settings)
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


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def median(theirs, ours):
    """Of the ratios within each turn, with our time in that turn."""
    return sorted((a / b, b) for a, b in zip(theirs, ours, strict=True))[len(ours) // 2]


def against(rival, call, kind, path, *flags, target="", tries=1):
    calls = call, process(*CHECK, path, *flags)
    turns = [[min(seconds(c) for _ in range(tries)) for c in calls] for _ in range(TURNS)]
    ratio, ours = median(*zip(*turns, strict=True))
    print(
        f"{' '.join([kind, *flags]):15} {IN_MEMORY:,} frames in {ours:.2f} s, "
        f"{IN_MEMORY / ours / 1e6:.1f} million/s, "
        f"{ratio:.2f}x {rival}{target}, {megabytes(IN_MEMORY, path, *flags):.0f} MB",
        flush=True,
    )


def files(path):
    call = baseline(np.tile(mixed(PIECE).frames, (IN_MEMORY // PIECE, 1)))
    for kind in "beast", "avr", "avr with times":
        write(path, kind, IN_MEMORY)
        against("baseline", call, kind, path, target=f" (target {FILE_TARGET}x)", tries=3)
    write(path, "beast", IN_MEMORY, realistic=True)
    against("baseline", call, "beast", path, "--strict", tries=2)
    path.write_bytes(LINE)
    print(f"start-up alone  {min(seconds(process(*CHECK, path)) for _ in range(9)):.2f} s")


def tables(path):
    for kind in "csv", "json":
        write(path, kind, IN_MEMORY)
        against("pyarrow", process(sys.executable, "-c", ARROW.format(kind), path), kind, path)


def assert_written(path, out, kind):
    with mc.read(out) as written, mc.read(path) as given:
        first = next(given)
        kept = mc.Receiver().check(first.frames, first.time).accepted | (kind in TABLES)
        assert np.array_equal(next(written).frames[:999], first.frames[kept][:999])


def write_zeros(out, size):
    """The system's share of an output: its bytes, with nothing to read, check or format."""
    with out.open("wb", buffering=0) as file:
        piece = bytes(PIECE)
        for _ in range(size // PIECE):
            file.write(piece)


def time_outputs(path, count, kinds):
    """Each run makes a new file. Removing the one before is not timed."""
    write(path, "beast", count)
    out = path.with_name("out")
    print(f"{count:,} frames of Beast")
    for kind in kinds:
        turns = []
        for _ in range(TURNS):
            none = seconds(process(*CHECK, path))
            ours = seconds(process(*CHECK, path, "--output", out, "--output-format", kind))
            size = out.stat().st_size
            assert_written(path, out, kind)
            out.unlink()
            turns.append((none, ours, seconds(partial(write_zeros, out, size))))
            out.unlink()
        none, ours, zeros = zip(*turns, strict=True)
        ratio, taken = median(none, ours)
        target = f" (target {OUTPUT_TARGET}x)" * (kind in TABLES)
        print(
            f"to {kind:12} {taken:.2f} s, {ratio:.2f}x no output{target}, {size / count:.0f} bytes "
            f"a frame; as many zeros take {np.median(zeros):.2f} s",
            flush=True,
        )


def outputs(path):
    for count in PIECE, IN_MEMORY:
        time_outputs(path, count, TABLES)


def records(path):
    time_outputs(path, IN_MEMORY, RECORDS)


def memory(path):
    for count in IN_MEMORY, 10 * IN_MEMORY:
        write(path, "beast", count)
        to_parquet = "--output", os.devnull, "--output-format", "parquet"
        print(
            f"beast           {count:,} frames, {megabytes(count, path):.0f} MB; "
            f"{megabytes(count, path, *to_parquet):.0f} MB to Parquet"
        )


def feed(_):
    delays = []
    with socket.create_server(("127.0.0.1", 0)) as server:
        command = *CHECK, f"tcp://127.0.0.1:{server.getsockname()[1]}", "--no-reconnect", "-o", "-"
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, **streams) as check, server.accept()[0] as connection:
            for _ in range(30):
                time.sleep(0.1)
                start = time.perf_counter()
                connection.sendall(LINE)
                assert check.stdout.readline() == LINE
                delays.append(1000 * (time.perf_counter() - start))
    print(f"thin feed       first frame {delays[0]:.0f} ms, then at most {max(delays[1:]):.1f} ms")


def radio(_):
    """Samples at their own pace, in pieces of 10 ms. Each frame is a new aircraft's first."""
    rate, step, times = 2.4e6, 0.01, 0.5 + 0.1013 * np.arange(30)
    frames = [mc.encode_pi(f"8D{0x484000 + 7 * n:06X}202CC371C32CE0") for n in range(len(times))]
    samples = mc.simulate.modulate(frames, times, rate=rate, duration=4).reshape(
        round(4 / step), -1
    )
    flags = "--format", "cu8", "--rate", str(rate), "-o", "-", "--output-format", "hex"
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*CHECK, "-", *flags], **streams) as check, ThreadPoolExecutor() as pool:
        heard = pool.submit(lambda: [(line, time.perf_counter()) for line in check.stdout])
        start = time.perf_counter()
        for number, piece in enumerate(samples, 1):
            time.sleep(max(0, start + number * step - time.perf_counter()))
            check.stdin.write(piece.tobytes())
            check.stdin.flush()
        check.stdin.close()
        lines, arrivals = zip(*heard.result(), strict=True)
    assert [line.decode().strip() for line in lines] == frames
    delay = 1000 * (np.array(arrivals) - start - times).max()
    print(f"piped samples   each frame out at most {delay:.0f} ms after it was on the air")


PARTS = {part.__name__: part for part in (feed, radio, files, outputs, records, tables, memory)}

if __name__ == "__main__":
    compileall.compile_dir(Path(mc.__file__).parent, quiet=1)  # as an install does
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or PARTS:
            PARTS[name](Path(folder, "capture"))
