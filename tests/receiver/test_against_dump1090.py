"""A strict receiver and Debian's dump1090-mutability hear the same damaged stream."""

import socket
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

import modescrc as mc
from support import sealed, tool

LOOPBACK = "127.0.0.1"
LAST_WORD = sealed("8DABCDEF" + "20" * 7)


def free_ports(count):
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def connection(port, process):
    deadline = time.monotonic() + 30
    while True:
        try:
            return socket.create_connection((LOOPBACK, port), timeout=60)
        except ConnectionRefusedError:
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.02)


@contextmanager
def dump1090():
    inward, outward = free_ports(2)
    ports = {"ri": inward, "ro": outward, "sbs": 0, "bi": 0, "bo": 0}
    command = [tool("dump1090-mutability"), "--net-only", "--fix", "--quiet", "--net-buffer", "7"]
    command += ["--net-bind-address", LOOPBACK, "--net-heartbeat", "0", "--net-ro-size", "1000"]
    command += [word for name, port in ports.items() for word in (f"--net-{name}-port", str(port))]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            # It takes clients in turn, so the reader is there before any frame is.
            with connection(outward, process) as reader, connection(inward, process) as writer:
                yield writer, reader
        finally:
            process.kill()


def accepted_by_dump1090(texts):
    def read(reader):
        with reader.makefile() as lines:
            return [*iter(lambda: next(lines).strip("*;\n").upper(), LAST_WORD)]

    with dump1090() as (writer, reader), ThreadPoolExecutor(1) as pool:
        answers = pool.submit(read, reader)
        writer.sendall("".join(f"*{text};\n" for text in [*texts, LAST_WORD, LAST_WORD]).encode())
        return answers.result()


def without_code(text):
    """No receiver can tell a damaged interrogator code from another."""
    return f"{int(text, 16) & ~0x7F:014X}" if int(text[:2], 16) >> 3 == 11 else text


@pytest.mark.heavy
def test_a_tenth_of_its_false_accepts_with_its_true_frames(extension):
    heard = mc.simulate.traffic(400_000, realistic=True, bit_error_rate=0.004, noise=0.3)
    truth = set(map(without_code, mc.to_hex(heard.sent[~heard.noise]).tolist()))
    result = mc.Receiver(strict=True).check(heard.frames, heard.time)
    ours, theirs = (
        Counter(map(without_code, texts))
        for texts in (
            mc.to_hex(result.frames[result.accepted]).tolist(),
            accepted_by_dump1090(mc.to_hex(heard.frames).tolist()),
        )
    )
    our_false, their_false = (
        sum(count for text, count in found.items() if text not in truth) for found in (ours, theirs)
    )
    their_true = theirs.total() - their_false
    shared_true = sum(count for text, count in (ours & theirs).items() if text in truth)
    print(f"false: {our_false} against {their_false}; true: {shared_true} of its {their_true}")
    assert their_false > 100 and their_true > 150_000
    assert our_false <= their_false / 10
    assert shared_true >= 0.999 * their_true
