"""The codec on arrays: each kernel, the peers, every batch size, and threads."""

from functools import partial

import numpy as np
import pytest

import modescrc as mc
from harness import BASELINE
from modescrc.cli import bench
from workloads import (
    COMPILED,
    IN_CACHE,
    IN_MEMORY,
    baseline,
    by_the_twin,
    comm_b,
    pymodes,
    syndromes,
    words,
)


def on_each_kernel(race, row, rows, call, expected=None):
    calls = {BASELINE: baseline(rows)} | dict.fromkeys(COMPILED, call)
    race("codec", row, calls, len(rows), expected=expected, seconds=1)


AS_THE_COMMAND = {  # the docs' words for each workload of `modescrc bench`
    "syndrome, long": "`syndrome` or `decode_ap`",
    "syndrome, mixed": "`syndrome`, mixed",
    "syndrome, hex list": "`syndrome` of a list of hex",
    "encode_dp": "`encode_dp`",
    "verify": "`verify`",
    "Receiver.check, mixed": "`Receiver.check`, mixed, with no times",
}


def test_what_the_bench_command_times(race):
    for label, rows, work in bench.workloads():
        call, on_the_twin = work(IN_CACHE), work(IN_CACHE)
        call(), on_the_twin()  # a receiver learns its aircraft
        on_each_kernel(race, AS_THE_COMMAND[label], rows, call, by_the_twin(on_the_twin))


def test_decode_dp(race):
    sent = comm_b()
    decode = partial(mc.decode_dp, sent.frames, sent.bds.astype(np.uint8), out=words(IN_CACHE))
    on_each_kernel(race, "`decode_dp`", sent.frames, decode, sent.address)


def test_encode_ap(race):
    rows, address = comm_b().frames, comm_b().address
    encode = partial(mc.encode_ap, rows, address, out=rows.copy())
    on_each_kernel(race, "`encode_ap`", rows, encode, by_the_twin(encode).copy())


def test_interrogations(race):
    sent = comm_b()
    ask = partial(mc.encode_interrogation, sent.address, sent.bds)
    asked = by_the_twin(ask)

    def read():
        found = mc.decode_interrogation(asked)
        return found.address, found.bds, found.overlay

    on_each_kernel(race, "`encode_interrogation`", asked, ask, asked)
    expected = sent.address, sent.bds, np.ones(IN_CACHE)
    on_each_kernel(race, "`decode_interrogation`, three fields", asked, read, expected)


def numpy_tables(rows):
    """One 256-entry table for each byte position of a long frame."""
    probes = np.zeros((14, 256, 14), np.uint8)
    probes[np.arange(14), :, np.arange(14)] = np.arange(256)
    tables = mc.syndrome(probes.reshape(-1, 14), bits=112).reshape(14, 256)

    def call():
        out = tables[0].take(rows[:, 0])
        for place in range(1, 14):
            out ^= tables[place].take(rows[:, place])
        return out

    return call


def in_a_loop(crc, rows):
    """General CRC libraries give the parity of the data, so the field is split off beforehand."""
    pairs = [(bytes(row[:11]), int.from_bytes(row[11:].tobytes())) for row in rows]
    return lambda: [crc(data) ^ field for data, field in pairs]


def python_peers(rows):
    import anycrc
    import crcmod

    model = anycrc.CRC(width=24, poly=0xFFF409, init=0, refin=False, refout=False, xorout=0)
    return {
        "crcmod-plus": in_a_loop(crcmod.mkCrcFun(0x1FFF409, 0, rev=False, xorOut=0), rows),
        "anycrc": in_a_loop(model.calc, rows),
        "pyModeS": pymodes(rows),
        "python": syndromes(rows),
    }


def contenders(rows):
    calls = {BASELINE: baseline(rows)} | dict.fromkeys(COMPILED, syndromes(rows))
    calls["numpy"] = numpy_tables(rows)
    return calls | (python_peers(rows) if len(rows) <= IN_CACHE else {})


def test_peers(race):
    race("peers", "`syndrome`", contenders(comm_b().frames), IN_CACHE, seconds=2)


@pytest.fixture(scope="module")
def in_memory():
    return np.tile(comm_b().frames, (IN_MEMORY // IN_CACHE, 1))


def repeated(call, times):
    return lambda: [call() for _ in range(times)][-1]


@pytest.mark.parametrize("size", [4**power for power in range(12)])
def test_batch_size(race, in_memory, size):
    times = max(1, 256 // size)  # one small call is too short for the clock
    calls = {name: repeated(call, times) for name, call in contenders(in_memory[:size]).items()}
    race("chart", str(size), calls, size * times, seconds=0.3)


def test_in_memory(race, in_memory):
    calls = {BASELINE: baseline(in_memory)} | dict.fromkeys(COMPILED, syndromes(in_memory))
    race("codec", f"`syndrome` of {IN_MEMORY:,} frames", calls, IN_MEMORY, seconds=1)


@pytest.mark.parametrize("size", [IN_CACHE, 2**18, 2**20, 2**22, IN_MEMORY])
@pytest.mark.parametrize("kernel", COMPILED)
def test_threads(race, in_memory, kernel, size):
    call = syndromes(in_memory[:size])
    calls = {"one thread": partial(call, threads=1), "two threads": partial(call, threads=2)}
    with mc.use_kernel(kernel):
        race("threads", f"{size:,} frames on `{kernel}`", calls, size)
