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
def dump1090(repairs):
    inward, outward = free_ports(2)
    ports = {"ri": inward, "ro": outward, "sbs": 0, "bi": 0, "bo": 0}
    command = [tool("dump1090-mutability"), "--net-only", "--quiet", "--net-buffer", "7"]
    command += ["--fix" if repairs else "--no-fix"]
    command += ["--net-bind-address", LOOPBACK, "--net-heartbeat", "0", "--net-ro-size", "1000"]
    command += [word for name, port in ports.items() for word in (f"--net-{name}-port", str(port))]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            # It takes clients in turn, so the reader is there before any frame is.
            with connection(outward, process) as reader, connection(inward, process) as writer:
                yield writer, reader
        finally:
            process.kill()


def accepted_by_dump1090(texts, repairs):
    def read(reader):
        with reader.makefile() as lines:
            return [*iter(lambda: next(lines).strip("*;\n").upper(), LAST_WORD)]

    with dump1090(repairs) as (writer, reader), ThreadPoolExecutor(1) as pool:
        answers = pool.submit(read, reader)
        writer.sendall("".join(f"*{text};\n" for text in [*texts, LAST_WORD, LAST_WORD]).encode())
        accepted = answers.result()
    # It also passes a DF11 whose code is damaged into one that does not exist. That is no true
    # frame, and we do not hold it against dump1090 as a false one.
    is_all_call = [int(text[:2], 16) >> 3 == 11 for text in accepted]
    no_such_code = (mc.syndrome(accepted) > 79) & is_all_call
    return [text for text, unassigned in zip(accepted, no_such_code, strict=True) if not unassigned]


def without_code(text):
    """No receiver can tell a damaged interrogator code from another."""
    return f"{int(text, 16) & ~0x7F:014X}" if int(text[:2], 16) >> 3 == 11 else text


def is_coded_all_call_repair(heard):
    """dump1090 mends a bit of the parity in a DF11 that has an interrogator code. We do not."""
    only_in_parity = (heard.frames[:, :4] == heard.sent[:, :4]).all(axis=1)
    return (heard.code > 0) & only_in_parity & (mc.syndrome(heard.frames) > 0x7F)


@pytest.mark.heavy
@pytest.mark.parametrize("repairs", [False, True])
def test_a_tenth_of_its_false_accepts_with_its_true_frames(extension, repairs):
    heard = mc.simulate.traffic(300_000, realistic=True, bit_error_rate=0.004, noise=0.3)
    truth = set(map(without_code, mc.to_hex(heard.sent[~heard.noise]).tolist()))
    result = mc.Receiver(strict=True, max_bits=int(repairs)).check(heard.frames, heard.time)
    ours, theirs, beyond_us = (
        Counter(map(without_code, texts))
        for texts in (
            mc.to_hex(result.frames[result.accepted]).tolist(),
            accepted_by_dump1090(mc.to_hex(heard.frames).tolist(), repairs),
            mc.to_hex(heard.sent[is_coded_all_call_repair(heard) & repairs]).tolist(),
        )
    )

    def true(found):
        return sum(count for text, count in found.items() if text in truth)

    our_false, their_false = (found.total() - true(found) for found in (ours, theirs))
    missed, others_missed = true(theirs - ours), true(theirs - ours - beyond_us)
    print(f"false: {our_false} against {their_false}; true: {true(ours)} against {true(theirs)}")
    print(f"of its true frames we miss {missed}, and {others_missed} besides coded DF11 repairs")
    assert their_false > 50 and true(theirs) > 100_000
    assert our_false <= their_false / 10
    assert true(ours) >= 0.999 * true(theirs)
    assert others_missed <= 0.001 * true(theirs)
