"""The codec on arrays: each kernel, the peers, every batch size, and threads."""

from functools import partial

import numpy as np
import pytest

import modescrc as mc
from harness import BASELINE
from workloads import (
    COMPILED,
    IN_CACHE,
    IN_MEMORY,
    baseline,
    by_the_twin,
    comm_b,
    mixed,
    pymodes,
    syndromes,
)


def on_each_kernel(race, row, rows, call, expected=None):
    calls = {BASELINE: baseline(rows)} | dict.fromkeys(COMPILED, call)
    race("codec", row, calls, len(rows), expected=expected, seconds=1)


def test_decoding(race):
    sent = comm_b()
    long, both, bds = sent.frames, mixed().frames, sent.bds.astype(np.uint8)
    on_each_kernel(race, "`syndrome` or `decode_ap`", long, syndromes(long))
    on_each_kernel(race, "the same, mixed", both, syndromes(both))
    decode = partial(mc.decode_dp, long, bds, out=np.empty(IN_CACHE, np.uint32))
    on_each_kernel(race, "`decode_dp`", long, decode, sent.address)


def test_encoding(race):
    sent = comm_b()
    blank, bds, out = mc.encode_pi(sent.frames), sent.bds.astype(np.uint8), sent.frames.copy()
    expected = by_the_twin(partial(mc.encode_ap, blank, sent.address))
    encode = partial(mc.encode_ap, blank, sent.address, out=out)
    on_each_kernel(race, "`encode_ap`", blank, encode, expected)
    encode = partial(mc.encode_dp, blank, sent.address, bds, out=out)
    on_each_kernel(race, "`encode_dp`", blank, encode, sent.frames)


def test_verify(race):
    sent = comm_b()
    verify = partial(mc.verify, sent.frames, sent.address, sent.bds.astype(np.uint8))
    on_each_kernel(race, "`verify`", sent.frames, verify, lambda found: not found.verdict.any())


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
