"""`modescrc check` and `verify` as whole processes: on files, to files, and on live sources."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import modescrc as mc
from harness import BASELINE, MODESCRC, OURS, Process
from modescrc.capture.writing.frame_writers import as_avr, as_beast, counters
from workloads import IN_MEMORY, baseline, mixed

CHECK = (*MODESCRC, "check", "--json")
PIECE, TABLE_ROWS = 1 << 20, 1 << 22
LINE = b"*8D4840D6202CC371C32CE0576098;\n"
LOAD = "import pyarrow.{0} as m, sys; m.read_{0}(sys.argv[1], m.ReadOptions(use_threads=False))"
LOAD_PARQUET = "import pyarrow.parquet as m, sys; m.ParquetFile(sys.argv[1]).read(use_threads=0)"


def stream():
    return mixed(PIECE, realistic=True)


def pieces(count):
    """The same frames over and over, as time goes on."""
    for piece in range(count // PIECE):
        yield stream().frames, stream().time + piece * stream().time[-1]


def as_text(frames, times, before, between, after):
    whole, micros = np.divmod(np.int64(times * 1e6), 10**6)
    seconds = (pa.array(column).cast("string") for column in (whole + 17 * 10**8, micros))
    cells = before, next(seconds), ".", pc.utf8_lpad(next(seconds), 6, "0"), between
    lines = pc.binary_join_element_wise(*cells, pa.array(mc.to_hex(frames).tolist()), after, "")
    return lines.buffers()[2]


LEVELS = np.full(PIECE, 99, np.uint8)
RENDERERS = {
    "Beast": lambda frames, times: as_beast(frames, counters(times), LEVELS),
    "AVR": lambda frames, times: as_avr(frames, 0 * counters(times), 0 * LEVELS),
    "AVR with times": lambda frames, times: as_avr(frames, counters(times), 0 * LEVELS),
    "CSV": lambda *piece: as_text(*piece, "", ",", "\n"),
    "JSON lines": lambda *piece: as_text(*piece, '{"timestamp":', ',"frame":"', '"}\n'),
}


@pytest.fixture
def path(tmp_path):
    yield tmp_path / "capture"
    for file in tmp_path.iterdir():  # pytest would keep hundreds of megabytes a case
        file.unlink()


def write(path, kind, count):
    if kind == "Parquet":
        texts = pa.array(mc.to_hex(stream().frames))
        tables = (pa.table({"time": t + 1.7e9, "frame": texts}) for _, t in pieces(count))
        return pq.write_table(pa.concat_tables(tables), path)
    with path.open("wb") as file:
        file.writelines(RENDERERS[kind](*piece) for piece in pieces(count))


def race_process(race, table, row, rival, ours, count, is_right=None):
    def read_all(printed):
        return (json.loads(printed)["frames"], json.loads(printed)["skipped"]) == (count, 0)

    def figures(_):
        return {"CPU seconds": ours.cpu, "Peak MB": ours.megabytes}

    calls = rival | {OURS: ours}
    race(table, row, calls, count, expected=is_right or read_all, seconds=1, figures=figures)


@pytest.mark.parametrize("row", ["Beast", "Beast, `--strict`", "AVR", "AVR with times"])
def test_check_a_capture(race, path, row):
    write(path, row.partition(",")[0], IN_MEMORY)
    rival = {BASELINE: baseline(np.tile(stream().frames, (IN_MEMORY // PIECE, 1)))}
    ours = Process(*CHECK, path, *["--strict"] * ("strict" in row))
    race_process(race, "commands", f"`check`, {row}", rival, ours, IN_MEMORY)


@pytest.mark.parametrize("kind", ["CSV", "JSON lines", "Parquet"])
def test_check_a_table(race, path, kind):
    write(path, kind, TABLE_ROWS)
    load = LOAD_PARQUET if kind == "Parquet" else LOAD.format(kind.split()[0].lower())
    rival = {"pyarrow loading it": Process(sys.executable, "-c", load, path)}
    race_process(race, "commands", f"`check`, {kind}", rival, Process(*CHECK, path), TABLE_ROWS)


def test_verify_a_log(race, path):
    fleet = mc.simulate.traffic(0, aircraft=300).fleet.tolist()
    swaps = {fleet[0]: (0x40, 0x50, 0.1)}
    log = mc.simulate.station_log(PIECE // 4, fleet, swaps=swaps, bit_error_rate=0.002)
    log.time += 1.7e9
    header, rows = log.to_csv().split(b"\n", 1)
    path.write_bytes(header + b"\n" + rows * (TABLE_ROWS // len(log.time)))

    def is_right(printed):
        said = json.loads(printed)
        return sum(said["verdict"].values()) == TABLE_ROWS and f"{fleet[0]:06X}" in said["swapping"]

    rival = {"pyarrow loading it": Process(sys.executable, "-c", LOAD.format("csv"), path)}
    ours = Process(*MODESCRC, "verify", "--json", path, statuses=(0, 1, 3))
    race_process(race, "commands", "`verify`, CSV", rival, ours, TABLE_ROWS, is_right)


@pytest.mark.parametrize("kind", ["beast", "avr", "csv", "jsonl", "parquet"])
def test_output(race, path, kind):
    write(path, "Beast", TABLE_ROWS)
    out = path.with_name("out")
    flags = "--output", out, "--output-format", kind
    ours = Process(*CHECK, path, *flags, before=lambda: out.unlink(missing_ok=True))
    rival = {"no output": Process(*CHECK, path)}
    race_process(race, "outputs", f"`--output-format {kind}`", rival, ours, TABLE_ROWS)
    kept = mc.Receiver().check(stream().frames, stream().time).accepted
    kept |= kind not in ("beast", "avr")
    with mc.read(out) as written:
        assert np.array_equal(next(written).frames[:999], stream().frames[kept][:999])


def test_delay_of_a_feed(race):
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
                delays.append(time.perf_counter() - start)
    race.delays("delays", "A thin feed's first frame, while its format is detected", delays[:1])
    race.delays("delays", "Its later frames", delays[1:])


def test_delay_of_samples(race):
    """Samples at their own pace. Each frame is a new aircraft's first."""
    rate, step, times = 2.4e6, 0.01, 1 + 0.1013 * np.arange(25)
    frames = [mc.encode_pi(f"8D{0x484000 + 7 * n:06X}202CC371C32CE0") for n in range(len(times))]
    samples = mc.simulate.modulate(frames, times, rate=rate, duration=4)
    flags = "--format", "cu8", "--rate", str(rate), "-o", "-", "--output-format", "hex"
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*CHECK, "-", *flags], **streams) as check, ThreadPoolExecutor() as pool:
        heard = pool.submit(lambda: [(line, time.perf_counter()) for line in check.stdout])
        start = time.perf_counter()
        for number, piece in enumerate(samples.reshape(round(4 / step), -1), 1):
            time.sleep(max(0, start + number * step - time.perf_counter()))
            check.stdin.write(piece.tobytes())
            check.stdin.flush()
        check.stdin.close()
        lines, arrivals = zip(*heard.result(), strict=True)
    assert [line.decode().strip() for line in lines] == frames
    delays = np.array(arrivals) - start - times
    race.delays("delays", "Samples piped in pieces of 10 ms, from the air", delays)
