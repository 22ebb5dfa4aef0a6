"""Beast records, and sockets on this machine."""

import socket
import time

PATIENCE = 60  # seconds; only a test that fails waits so long


def record(kind, body):
    return bytes([0x1A, kind]) + body.replace(b"\x1a", b"\x1a\x1a")


def beast(frame, stamp=0, signal=0):
    raw = bytes.fromhex(frame)
    return record(0x32 + (len(raw) == 14), stamp.to_bytes(6) + bytes([signal]) + raw)


GPS_STATUS = record(0x34, bytes(7) + b"\x10" + bytes(13))
HEARTBEAT = record(0x31, bytes(9))


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def server(port=0):
    listener = socket.create_server(("127.0.0.1", port))
    listener.settimeout(PATIENCE)
    return listener


def port_of(listener):
    return listener.getsockname()[1]


def accepted(listener):
    connection = listener.accept()[0]
    connection.settimeout(PATIENCE)
    return connection


def free_ports(count):
    listeners = [server() for _ in range(count)]
    ports = [*map(port_of, listeners)]
    for listener in listeners:
        listener.close()
    return ports


def client(port, host="127.0.0.1"):
    return socket.create_connection((host, port), PATIENCE)


def received(connection, size=None):
    """That many bytes, or all to the end."""
    with connection.makefile("rb", 0 if size else -1) as file:
        if size is None:
            return file.read()
        data = b""
        while len(data) < size and (more := file.read(size - len(data))):
            data += more
        return data
