"""Memory: bounded, never leaked, and addressed correctly past 4 GiB."""

import gc
import io
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import modescrc as mc
from support import COMM_B, SQUITTER, missing, random_rows, remainder, rows_of

COUNT = 400_000


@pytest.mark.parametrize("form", ["rows", "strided", "list", "U"])
def test_nothing_grows_with_the_batch_given_out(extension, form):
    rows = random_rows(COUNT)
    frames = {"rows": rows, "strided": rows[::-1], "U": mc.to_hex(rows)}.get(form)
    frames = mc.to_hex(rows).tolist() if frames is None else frames
    words, encoded, address = np.empty(COUNT, np.uint32), np.empty_like(rows), np.arange(COUNT)

    def peak(count):
        some = frames[:count]
        tracemalloc.start()
        mc.syndrome(some, out=words[:count])
        mc.encode_dp(some, address[:count], 0x40, out=encoded[:count])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(COUNT) < peak(COUNT // 4) + 4096
    assert form not in ("rows", "strided") or peak(COUNT) < 80_000


def resident_bytes():
    if not Path("/proc/self/statm").exists():
        missing("/proc")
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096


def in_a_new_process(function):
    """Memory that other tests have freed would hide a leak."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function).result()


def growth_over_a_million_calls():
    rows, texts, receiver = rows_of([SQUITTER] * 3), [COMM_B, "junk"], mc.Receiver()
    calls = [
        lambda: mc.syndrome(COMM_B),
        lambda: mc.syndrome(rows),
        lambda: mc.syndrome(texts, errors="mark"),
        lambda: mc.syndrome(texts),
        lambda: mc.syndrome(rows, out=rows),
        lambda: mc.encode_dp(rows, 5, 0x40),
        lambda: mc.encode_ap(rows, -1),
        lambda: mc.verify(rows, 5, 0x40),
        lambda: mc.correct(rows),
        lambda: receiver.check(rows),
    ]

    def repeat(times):
        for turn in range(times):
            for call in calls:
                with suppress(ValueError, TypeError):
                    call()
            if turn % 500 == 0:
                for batch in mc.read(io.BytesIO(SQUITTER.encode())):
                    mc.Receiver(addresses=[5]).check(batch.frames)

    repeat(2000)
    references, sizes = (sys.getrefcount(rows), sys.getrefcount(COMM_B)), [resident_bytes()]
    for _ in range(5):
        repeat(20_000)
        sizes.append(resident_bytes())
    assert (sys.getrefcount(rows), sys.getrefcount(COMM_B)) == references
    return np.diff(sizes)


@pytest.mark.heavy
def test_a_million_calls_leak_nothing(extension, monkeypatch):
    # Or glibc comes to keep a receiver's megabytes on its heap, at another place now and then.
    monkeypatch.setenv("MALLOC_MMAP_THRESHOLD_", str(1 << 17))
    growth = in_a_new_process(growth_over_a_million_calls)
    assert growth.sum() < 1 << 20
    # A leak grows in every round, and the allocator only now and then. 16 bytes from one
    # kind of call would be 320,000 a round.
    assert np.median(growth) < 100_000


def growth_under_endless_new_addresses():
    receiver, rows = mc.Receiver(), rows_of([SQUITTER] * 100_000)
    for turn in range(60):
        if turn == 10:
            before = resident_bytes()
        rows[:, 1:4] = random_rows(len(rows), turn)[:, :3]
        receiver.check(mc.encode_pi(rows, out=rows))
    return resident_bytes() - before, len(receiver.known())


@pytest.mark.heavy
def test_a_receiver_stays_bounded_under_endless_new_addresses(extension):
    growth, known = in_a_new_process(growth_under_endless_new_addresses)
    assert growth < 4 << 20  # it hears millions of new addresses meanwhile
    assert 32_000 < known <= 65_534


@pytest.mark.slow
def test_a_batch_over_4_gib(compiled):
    count = 2**32 // 14 + 100_003
    rows = np.zeros((count, 14), np.uint8)  # untouched pages cost nothing
    places = [0, 2**31 // 14, 2**32 // 14 - 1, 2**32 // 14, 2**32 // 14 + 1, count - 1]
    frames = [f"A0{place:026X}" for place in places]
    rows[places] = rows_of(frames)
    found = mc.syndrome(rows, threads=2 if compiled == "table" else 1)
    assert np.count_nonzero(found) == len(places)
    assert found[places].tolist() == [*map(remainder, frames)]
    mc.encode_ap(rows, 0x123456, out=rows)
    assert mc.syndrome(rows, out=found).min() == found.max() == 0x123456
    assert [remainder(bytes(row).hex()) for row in rows[places]] == [0x123456] * len(places)
