"""`modescrc check` between a Beast feed and a decoder, all on this machine."""

import json
import re
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import modescrc as mc
from harness import MODESCRC, OURS
from modescrc.capture.writing.frame_writers import as_beast, counters

BLOCK = 50_000  # frames
STATUS = b"\x1a4" + bytes(21)  # says that the stamps are a counter's


@cache
def hour(number):
    """Traffic that is all accepted, from aircraft that no other hour has."""
    heard = mc.simulate.traffic(BLOCK, seed=number, aircraft=100, rate=BLOCK / 3500)
    stamps = counters(heard.time + 3600 * number)
    kept = mc.Receiver().check(heard.frames, heard.time).accepted
    beast = as_beast(heard.frames[kept], stamps[kept], np.full(kept.sum(), 99, np.uint8))
    return STATUS + beast, int(kept.sum())


@contextmanager
def station():
    """A running relay that has passed its first frames. `summary` is there once it has ended."""
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        source, sink = (f"tcp://127.0.0.1:{server.getsockname()[1]}" for server in servers)
        command = *MODESCRC, "check", source, "--output", sink, "--listen", "0", "--json"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = stack.enter_context(subprocess.Popen(command, **pipes))
        stack.callback(process.kill)
        port = int(re.search(rb"listening on .*:(\d+)", process.stderr.readline())[1])
        feed, decoder = (stack.enter_context(server.accept()[0]) for server in servers)
        feed.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        feed.settimeout(10), decoder.settimeout(10)
        running = SimpleNamespace(feed=feed, decoder=decoder, port=port, pid=process.pid)
        relay(running, [hour(0)[0]])
        yield running
        process.send_signal(signal.SIGINT)
        running.summary = json.loads(process.communicate()[0])


def relay(running, blocks, period=None):
    """Feeds a block every `period`, or else as soon as all but the last four have come out.

    Gives the seconds until the last byte came out. A byte that is lost or changed is an error.
    """
    room, done = bytearray(2 * len(blocks[0])), []

    def read():
        for block in blocks:
            size = 0
            while size < len(block):
                size += (more := running.decoder.recv_into(memoryview(room)[size : len(block)]))
                assert more
            assert room.startswith(block)
            done.append(time.perf_counter())

    with ThreadPoolExecutor() as pool:
        reading, start = pool.submit(read), time.perf_counter()
        for at, block in enumerate(blocks):
            time.sleep(max(0, start + at * period - time.perf_counter()) if period else 0)
            while not period and len(done) < at - 4 and not reading.done():
                time.sleep(0.0005)
            running.feed.sendall(block)
        reading.result()
    return done[-1] - start


class Turn:
    """A contender that times itself."""

    def __init__(self, turn):
        self.turn = turn

    def __call__(self):
        return self.turn() > 0


@pytest.mark.parametrize("rate", [5e6, None])
def test_rate(race, rate):
    block, frames = hour(0)
    row = "A feed of 5 million frames a second" if rate else "A feed as fast as the relay takes it"
    with station() as running:
        turn = Turn(lambda: relay(running, [block] * 100, rate and frames / rate))
        race(
            "relay", f"{row}, with none lost", {OURS: turn}, 100 * frames, expected=True, seconds=0
        )
    assert running.summary["dropped"] == 0


def test_delay(race):
    frame = mc.pack(["8D4840D6202CC371C32CE0576098"])
    delays = []
    with station() as running:
        for at in range(300):
            record = as_beast(frame, counters(np.array([3500 + at / 200])), np.ones(1, np.uint8))
            time.sleep(0.005)
            start = time.perf_counter()
            running.feed.sendall(record)
            received = running.decoder.recv(100)
            delays.append(time.perf_counter() - start)
            assert received == record
    race.delays("relay-delay", "A Beast feed of 200 frames a second, to a decoder", delays)


def megabytes(pid):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024 / 1e6


@pytest.mark.parametrize("has_dead_reader", [False, True])
def test_memory(race, has_dead_reader):
    days = [[hour(24 * day + number) for number in range(24)] for day in range(7)]
    sizes = {}

    def week():
        with station() as running, ExitStack() as clients:
            seconds, place = 0, ("127.0.0.1", running.port)
            if has_dead_reader:
                clients.enter_context(socket.create_connection(place))
            for number, day in enumerate(days, 1):
                for _ in range(20):
                    socket.create_connection(place).close()
                seconds += relay(running, [block for block, _ in day])
                sizes[number] = megabytes(running.pid)
        assert (running.summary["dropped"] > 0) == has_dead_reader
        assert sizes[7] < sizes[2] + 10  # a dead reader's queue is full by the second day
        return seconds

    race(
        "relay-memory",
        "With a client that never reads" if has_dead_reader else "With readers that keep up",
        {OURS: Turn(week)},
        sum(frames for day in days for _, frames in day),
        expected=True,
        seconds=0,
        turns=1,
        figures=lambda best: {f"MB after day {day}": sizes[day] for day in (2, 7)},
    )
