"""Pushing and listening, with readers that are quick, slow, dead or late."""

import re
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from loopback import accepted, client, free_ports, port_of, received, server, until

from modescrc.capture.transport import network

LINES = 1000  # in a chunk


def chunk(number):
    return b"%019d\n" % number * LINES


class Station:
    """An outlet, what it has said, and its readers."""

    def __init__(self, stack, push=None, listen="0", **options):
        self.said, self.stack = [], stack
        push = push and f"tcp://127.0.0.1:{push}"
        self.outlet = network.Outlet(push, listen, self.said.append, **options)
        stack.callback(self.outlet.close, False)
        self.port = listen and int(self.said[0].rpartition(":")[2])

    def join(self, host="127.0.0.1"):
        before = self.outlet.connections
        connection = self.stack.enter_context(client(self.port, host))
        until(lambda: self.outlet.connections > before)
        return connection

    def send(self, data, context=b"", live=True):
        self.outlet.send(data, data.count(b"\n"), context, live)


@pytest.fixture
def station(monkeypatch):
    monkeypatch.setattr(network, "RETRY_SECONDS", 0.02)
    for name in "STALE_SECONDS", "PATIENCE_SECONDS", "DRAIN_SECONDS", "_SHORT_PATIENCE":
        monkeypatch.setattr(network, name, 100)  # the machine may be busy
    with ExitStack() as stack:
        yield lambda *arguments, **options: Station(stack, *arguments, **options)


@pytest.fixture
def pool():
    with ThreadPoolExecutor() as threads:
        yield threads


def test_the_decoder_and_every_client_get_everything(station):
    with server() as decoder:
        ours = station(port_of(decoder), heading=b"head\n")
        with accepted(decoder) as pushed:
            until(lambda: ours.outlet.readers)
            readers = [pushed, ours.join(), ours.join()]
            assert ours.outlet.readers == 3
            ours.send(b"a\n"), ours.send(b"b\n"), ours.outlet.close()
            assert [*map(received, readers)] == [b"head\na\nb\n"] * 3
    assert ours.said == [f"listening on 127.0.0.1:{ours.port}"] and not ours.outlet.dropped


def test_a_decoder_that_starts_late_and_restarts(station):
    [port] = free_ports(1)
    ours, name = station(port, None), f"tcp://127.0.0.1:{port}"
    ours.send(b"status\na\n", context=b"status\n")
    assert re.fullmatch(f"cannot connect to {name}: .*refused.*", until(lambda: ours.said)[0])
    with server(port) as decoder, accepted(decoder) as pushed:
        decoder.close()
        assert received(pushed, 9) == b"status\na\n"
    until(lambda: len(ours.said) == 3)
    ours.send(b"b\n", context=b"status\n")
    with server(port) as decoder, accepted(decoder) as pushed:
        assert received(pushed, 9) == b"status\nb\n"
        ours.outlet.close()
    lost, back = f"lost the connection to {name}; trying again", f"connected to {name}"
    assert ours.said[1:] == [back, lost, back] and not ours.outlet.dropped


def test_old_frames_are_not_kept_for_a_decoder(station, monkeypatch):
    monkeypatch.setattr(network, "STALE_SECONDS", 0.01)
    ours = station(*free_ports(1), None)
    ours.send(b"a\nb\n")
    assert until(lambda: ours.outlet.dropped) == 2


def test_readers_that_come_and_go_do_not_fill_the_log(station):
    with server() as decoder:
        ours = station(port_of(decoder))
        for _ in range(10):
            accepted(decoder).close()
            client(ours.port).close()
            ours.send(b"a\n")
    until(lambda: not ours.outlet.readers)
    assert len(ours.said) <= 4


def test_a_dead_reader_loses_whole_records_and_delays_nobody(station, monkeypatch):
    monkeypatch.setattr(network, "QUEUE_BYTES", 100_000)
    ours = station()
    dead, quick = ours.join(), ours.join()
    for number in range(1000):
        ours.send(chunk(number), context=b"after %d\n" % number)
        assert received(quick, 20 * LINES) == chunk(number)
    lines = []
    with dead.makefile("rb") as file:
        while lines[-LINES:][:1] != [chunk(999)[:20]]:
            lines.append(file.readline())
    numbers = [int(line) for line in lines if re.fullmatch(rb"\d{19}\n", line)]
    assert numbers == sorted(numbers) and 0 < ours.outlet.dropped == 1000 * LINES - len(numbers)
    # After each gap, and only there, it is told what it missed.
    told = [int(line[6:]) for line in lines if line.startswith(b"after")]
    assert told == [n - 1 for n in sorted({*numbers}) if n and n - 1 not in {*numbers}]
    assert len(told) + len(numbers) == len(lines)
    ours.outlet.close()
    assert "127.0.0.1 reads too slowly" in ours.said[1] and len(ours.said) == 3
    assert ours.said[2].startswith(f"{ours.outlet.dropped:,} records were dropped")
    assert not ours.outlet.replay_is_short


def test_the_end_waits_only_so_long(station, monkeypatch):
    monkeypatch.setattr(network, "DRAIN_SECONDS", 0.05)
    ours = station()
    dead = ours.join()
    for number in range(1000):
        ours.send(chunk(number))
    ours.outlet.close()
    assert 0 < ours.outlet.dropped == 1000 * LINES - len(received(dead)) / 20


def test_what_is_queued_is_sent_at_the_end_also_to_a_client_that_talks(station, pool):
    ours = station()
    talker = ours.join()
    talker.sendall(bytes(1 << 23))  # more than the sockets hold
    for number in range(200):
        ours.send(chunk(number))
    closing, data = pool.submit(ours.outlet.close), b""
    while more := talker.recv(1 << 16):
        data += more
        talker.send(b"ping")
    talker.close(), closing.result()
    assert data == b"".join(map(chunk, range(200)))


def test_a_client_that_closes_its_own_half_is_still_served(station):
    ours = station()
    (half := ours.join()).shutdown(socket.SHUT_WR)
    until(lambda: not ours.outlet.readers)
    ours.send(b"a\n")
    assert received(half, 2) == b"a\n"


def test_heartbeats_fill_a_silence_and_a_late_joiner_gets_the_context(station, monkeypatch):
    ours = station(heartbeat=b"beat\n")
    ours.send(b"status\n", context=b"status\n")
    late = ours.join()
    monkeypatch.setattr(network, "HEARTBEAT_SECONDS", 0.01)
    assert received(late, 17) == b"status\nbeat\nbeat\n"


def test_clients_over_the_limit_are_turned_away(station, monkeypatch):
    monkeypatch.setattr(network, "MOST_CLIENTS", 2)
    ours = station()
    first, second = ours.join(), ours.join()
    for _ in range(3):
        with client(ours.port) as third:
            assert received(third) == b""
    assert ours.said[1:] == ["clients are turned away: 2 is the most"]
    first.close()
    until(lambda: ours.outlet.readers == 1)
    fourth = ours.join()
    ours.send(b"a\n")
    assert received(second, 2) == received(fourth, 2) == b"a\n"


def test_a_replay_waits_for_a_client_and_goes_at_its_pace(station, monkeypatch, pool):
    monkeypatch.setattr(network, "QUEUE_BYTES", 2 << 20)
    ours = station()

    def replay():
        for number in range(1000):
            ours.send(chunk(number), live=False)
        ours.outlet.close()

    done = pool.submit(replay)
    until(lambda: "for a client" in ours.said[-1])
    slow = ours.join()
    time.sleep(0.5)
    assert received(slow) == b"".join(map(chunk, range(1000)))
    assert done.result() is None and not ours.outlet.replay_is_short


@pytest.mark.parametrize("pushes", [False, True])
def test_a_replay_that_nobody_takes_ends_and_says_so(station, monkeypatch, pushes):
    monkeypatch.setattr(network, "PATIENCE_SECONDS", 0.05)
    ours = station(*free_ports(1), None) if pushes else station()
    for number in range(100):
        ours.send(chunk(number), live=False)
    ours.outlet.close()
    assert ours.outlet.replay_is_short and ours.said[-1].startswith("100,000 records were dropped")


def test_a_scheme_in_capitals_and_one_lost_record():
    said = []
    outlet = network.Outlet(f"TCP://127.0.0.1:{free_ports(1)[0]}/", None, said.append)
    outlet.send(b"a\n", 1, b"", True), outlet.close(False)
    assert "1 record was dropped, for slow or absent readers" in said


def test_ipv6(station):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    ours = station(listen="[::1]:0")
    assert ours.said == [f"listening on [::1]:{ours.port}"]
    pusher = network.Outlet(f"tcp://[::1]:{ours.port}", None, print)
    assert until(lambda: ours.outlet.readers) == 1
    pusher.close()


@pytest.mark.parametrize("text", ["", "port", "127.0.0.1", "127.0.0.1:", "::1:80", "65536", "-1"])
def test_a_bad_address_is_named(text):
    with pytest.raises(ValueError, match=f"^cannot listen on {text}: write PORT"):
        network.Outlet(None, text, print)
    with pytest.raises(ValueError, match=f"^tcp://{text}: .* tcp://HOST:PORT$"):
        network.Outlet(f"tcp://{text}", None, print)


def test_a_port_in_use_is_named():
    threads = threading.active_count()
    with server() as other, pytest.raises(ValueError) as error:
        network.Outlet(f"tcp://127.0.0.1:{(port := port_of(other))}", str(port), print)
    assert re.fullmatch(rf"cannot listen on 127.0.0.1:{port}: [^\n]+", str(error.value))
    assert threading.active_count() <= threads
