"""Whole processes: a feed or samples, through modescrc, to a client or to dump1090."""

import re
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import pytest
from loopback import (
    GPS_STATUS,
    accepted,
    beast,
    client,
    free_ports,
    port_of,
    received,
    record,
    server,
    until,
)

import modescrc as mc
from support import MODESCRC, sealed, squitter, tool

pytestmark = pytest.mark.heavy
SAMPLES = "--format", "cu8", "--rate", "2.4e6"


@contextmanager
def running(*command, **pipes):
    with subprocess.Popen([*map(str, command)], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def decoder(beast_in, aircraft_out):
    """dump1090, and a connection to its lines of decoded aircraft."""
    ports = {"bi": beast_in, "sbs": aircraft_out, "ri": 0, "ro": 0, "bo": 0}
    flags = [word for name, port in ports.items() for word in (f"--net-{name}-port", port)]

    def connect():
        with suppress(ConnectionError):
            return client(aircraft_out)

    only_here = "--net-only", "--net-bind-address", "127.0.0.1", "--quiet"
    with running(tool("dump1090-mutability"), *only_here, *flags), until(connect) as lines:
        lines.settimeout(0.05)
        yield lines


def fly_until_seen(address, radio, lines):
    frames = [sealed(f"8D{address:06X}202CC371C32CE0"), squitter(address)] * 2
    samples = mc.simulate.modulate(frames, [0.001, 0.002, 0.003, 0.004], duration=0.1)
    seen = bytearray()

    def is_seen():
        radio.write(samples.tobytes()), radio.flush()
        with suppress(TimeoutError):
            seen.extend(lines.recv(1 << 16))
        return all(re.search(rb"%06X,.*,%s" % (address, s), seen) for s in (b"KLM1023", b"38000"))

    until(is_seen)


def test_samples_reach_dump1090_live_and_across_its_restart(extension):
    ports = free_ports(2)
    command = *MODESCRC, "check", "-", *SAMPLES, "--output", f"tcp://127.0.0.1:{ports[0]}"
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    with running(*command, **pipes) as ours:
        assert b"cannot connect to tcp://127.0.0.1" in ours.stderr.readline()
        for address in 0x4840D6, 0x3C6674:
            with decoder(*ports) as lines:
                fly_until_seen(address, ours.stdin, lines)
        said = ours.communicate(timeout=60)[1]
    assert ours.returncode == 0 and said.count(b"connected to") == 2 and b"Traceback" not in said


def test_a_late_client_is_told_whose_the_frames_are_and_what_their_stamps_mean():
    frame, ids = (
        beast(squitter(0x4840D6), 80000 << 30),
        [record(0xE3, b"station%d" % n) for n in (1, 2)],
    )
    with ExitStack() as stack:
        source, sink = stack.enter_context(server()), stack.enter_context(server())
        feed, push = (f"tcp://127.0.0.1:{port_of(listener)}" for listener in (source, sink))
        command = *MODESCRC, "check", feed, "--output", push, "--listen", "0"
        ours = stack.enter_context(running(*command, stderr=subprocess.PIPE))
        port = int(re.search(rb"listening on 127.0.0.1:(\d+)", ours.stderr.readline())[1])
        feed, pushed = (stack.enter_context(accepted(listener)) for listener in (source, sink))
        # A record that is no frame goes out at once, with no frame behind it.
        for sent in ids[0] + GPS_STATUS + frame * 2, ids[1]:
            feed.sendall(sent)
            assert received(pushed, len(sent)) == sent
        late = stack.enter_context(client(port))
        late.settimeout(0.05)

        def first_bytes():
            feed.sendall(frame)
            with suppress(TimeoutError):
                return late.recv(1 << 16)

        assert until(first_bytes).startswith(ids[1] + GPS_STATUS + frame)
