"""Bytes out over TCP: pushed to a decoder, and served to clients.

The caller sends what the sockets take at once, so that a thin feed waits for no other thread. The
rest is queued for each reader, and sent by a thread that also sees to clients and heartbeats.
"""

import math
import re
import socket
import threading
from collections import deque
from collections.abc import Callable
from contextlib import nullcontext, suppress
from select import select
from time import monotonic, sleep
from typing import NamedTuple, cast

from ..errors import cause_of

MOST_CLIENTS = 64
HEARTBEAT_SECONDS = 30.0
QUEUE_BYTES = 32 << 20  # readers share their chunks, so this bounds all queues together
STALE_SECONDS = 10.0  # a decoder takes whatever comes to be from now
PATIENCE_SECONDS = 10.0  # of a replay, with a reader that is missing or takes nothing
DRAIN_SECONDS = 5.0
RETRY_SECONDS = 0.5
_SHORT_PATIENCE = 1.0  # seconds, while another reader is waiting for more
_CONNECT_SECONDS, _TICK, _SAY_AGAIN = 5.0, 0.2, 600.0
_REPLAY_LEAD = 1 << 20  # bytes that a replay may be ahead of a reader
_CHUNK_COST = 200  # bytes of Python objects
# A socket with this buffer that says it has room takes a chunk of up to 64 KiB whole. So a reader
# that stops, stops between records. A larger one would hide more old frames from the queue.
_SOCKET_BYTES = 1 << 18
_ADDRESS = re.compile(r"(?i:tcp://)?(?:(?:\[([^][/\s]+)\]|([^][:/\s]*)):)?([0-9]{1,5})/?")


class _Chunk(NamedTuple):
    data: bytes  # whole records
    records: int
    context: bytes  # what a reader must have had, to understand them
    expires: float  # never, for a replay's


class _Recipient:
    def __init__(self, name: str, is_client: bool) -> None:
        self.name, self.is_client = name, is_client
        self.queue: deque[_Chunk] = deque()
        self.size = 0
        self.socket: socket.socket | None = None
        self.sending: _Chunk | None = None
        self.unsent = memoryview(b"")
        self.joined = self.moved = monotonic()  # `moved`: when it last took something
        self.lacks_context = self.has_talked = self.has_hung_up = False
        self.is_gone = self.is_dismissed = False

    @property
    def is_behind(self) -> bool:
        return bool(self.queue or self.unsent)

    def pop(self) -> _Chunk:
        self.size -= len(self.queue[0].data) + _CHUNK_COST
        return self.queue.popleft()


def _place(text: str, *, is_push: bool) -> tuple[str, int]:
    match = _ADDRESS.fullmatch(text)
    host, port = (match[1] or match[2], int(match[3])) if match else ("", -1)
    if is_push and not (host and 0 < port < 65536):
        raise ValueError(f"{text}: a decoder's address is written tcp://HOST:PORT")
    if not 0 <= port < 65536:
        raise ValueError(f"cannot listen on {text}: write PORT, HOST:PORT or [IPV6]:PORT")
    return host or "127.0.0.1", port


def _named(host: str, port: int, *_: object) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _cause(error: Exception) -> str:
    return cause_of(error).partition(" (while")[0]


def _listener(host: str, port: int) -> socket.socket:
    try:
        # A name with addresses of both families, such as localhost, gets its IPv4 one.
        family, *_, place = min(socket.getaddrinfo(host, port), key=lambda found: found[0])
        both = place[0] == "::" and socket.has_dualstack_ipv6()
        listener = socket.create_server(place, family=family, dualstack_ipv6=both)
    except (OSError, UnicodeError) as error:
        raise ValueError(f"cannot listen on {_named(host, port)}: {_cause(error)}") from error
    listener.setblocking(False)
    return listener


def _connection(place: tuple[str, int]) -> socket.socket:
    connection = socket.create_connection(place, _CONNECT_SECONDS)
    # Tried often enough, a local port with no listener gets connected to itself.
    if connection.getsockname() == connection.getpeername():
        connection.close()
        raise ConnectionRefusedError("Connection refused")
    return connection


class Outlet:
    """One stream of records, to a decoder at `push` and to the clients of `listen`.

    Each connection starts with `heading`, and gets `heartbeat` when it has been quiet. `say` is
    given notices, from any thread. `connections` and `dropped`, the records that readers have
    lost, are totals.
    """

    def __init__(
        self,
        push: str | None,
        listen: str | None,
        say: Callable[[str], None],
        heading: bytes = b"",
        heartbeat: bytes = b"",
    ) -> None:
        decoder = None if push is None else _place(push, is_push=True)
        self._listeners = [] if listen is None else [_listener(*_place(listen, is_push=False))]
        self._say, self._heading, self._heartbeat = say, heading, heartbeat
        self.connections = self.dropped = 0
        self.replay_is_short = self._is_closed = False
        self._readers: list[_Recipient] = []
        self._context = b""
        self._replay_began = math.inf
        self._said: dict[str, float] = {}
        self._changed = threading.Condition()  # guards all of the above
        self._bell, self._ear = socket.socketpair()
        self._bell.setblocking(False)
        for listener in self._listeners:
            self._tell(f"listening on {_named(*listener.getsockname())}")
        if push and decoder:
            self._readers.append(reader := _Recipient(push, is_client=False))
            threading.Thread(target=self._dial, args=(reader, decoder), daemon=True).start()
        self._server = threading.Thread(target=self._serve, daemon=True)
        self._server.start()

    @property
    def readers(self) -> int:
        return sum(bool(r.socket) and not r.has_hung_up for r in self._readers)

    def send(self, data: bytes, records: int, context: bytes, live: bool) -> None:
        """Sends whole records. `context` is what a reader that joins after them must get first.

        A live source is never kept waiting. A replay, which loses nothing by it, waits for readers.
        """
        with self._changed:
            if not live:
                self._pace_replay()
            if self._is_closed:  # by another thread, while a replay waited
                return
            expires = monotonic() + STALE_SECONDS if live else math.inf
            chunk, self._context = _Chunk(data, records, self._context, expires), context
            if not (live or self._readers):
                self._lose(chunk)
            for reader in self._readers:
                was_behind = reader.is_behind
                self._offer(reader, chunk)
                if reader.is_behind and not was_behind:
                    self._wake()

    def close(self, drain: bool = True) -> None:
        """Gives the readers a bounded time to take what is queued, and says what they lost."""
        if self._is_closed:
            return
        try:
            if drain:
                self._drain()
        finally:
            with self._changed:
                self._is_closed = True
                self._wake()
            self._server.join()
            with self._changed:
                for reader in self._readers:
                    while reader.queue:
                        self._lose(reader.pop())
                    if reader.unsent and reader.sending:
                        self._lose(reader.sending)
                    reader.sending = None
                    self._part(reader)
                self._changed.notify_all()
            for unused in self._bell, self._ear, *self._listeners:
                unused.close()
            if self.dropped:
                were = "record was" if self.dropped == 1 else "records were"
                self._tell(f"{self.dropped:,} {were} dropped, for slow or absent readers")

    def _pace_replay(self) -> None:
        self._replay_began = min(self._replay_began, monotonic())
        # A client counts once it has stayed a moment: it may only be trying the port.
        while monotonic() < self._replay_began + PATIENCE_SECONDS and not any(
            not r.is_client or (not r.has_hung_up and monotonic() > r.joined + _TICK)
            for r in self._readers
        ):
            if not self._readers:
                self._tell(f"waiting up to {PATIENCE_SECONDS:g} s for a client")
            self._changed.wait(_TICK)
        while True:
            one_is_idle = any(r.socket and not r.is_behind for r in self._readers)
            since = monotonic() - (_SHORT_PATIENCE if one_is_idle else PATIENCE_SECONDS)
            if not any(r.size > _REPLAY_LEAD and r.moved > since for r in self._readers):
                return
            self._changed.wait(_TICK)

    def _drain(self) -> None:
        def waits_for(reader: _Recipient) -> bool:
            in_time = monotonic() < deadline or self._replay_began < math.inf
            return in_time and reader.is_behind and monotonic() < reader.moved + PATIENCE_SECONDS

        with self._changed:
            deadline = monotonic() + DRAIN_SECONDS
            while any(map(waits_for, self._readers)):
                self._changed.wait(_TICK)
            # If a reader sends to a closed socket, what it has not yet read is thrown away.
            talkers = [r for r in self._readers if r.socket and r.has_talked and not r.is_behind]
            for reader in talkers:
                reader.is_dismissed = True
                with suppress(OSError):
                    cast(socket.socket, reader.socket).shutdown(socket.SHUT_WR)
            self._changed.wait_for(
                lambda: all(r.has_hung_up or not r.socket for r in talkers), DRAIN_SECONDS
            )

    def _tell(self, text: str) -> bool:
        """Says it, unless it was said lately."""
        now = monotonic()
        self._said = {old: when for old, when in self._said.items() if now < when + _SAY_AGAIN}
        if is_news := text not in self._said:
            self._said[text] = now
            with suppress(OSError):
                self._say(text)
        return is_news

    def _wake(self) -> None:
        with suppress(BlockingIOError):
            self._bell.send(b"!")

    def _lose(self, chunk: _Chunk) -> None:
        self.dropped += chunk.records
        self.replay_is_short |= chunk.expires == math.inf

    def _offer(self, reader: _Recipient, chunk: _Chunk) -> None:
        reader.queue.append(chunk)
        reader.size += len(chunk.data) + _CHUNK_COST
        self._flush(reader)

    def _flush(self, reader: _Recipient) -> None:
        """Drops the oldest of what is too much or too old, and sends what the socket takes."""
        now = monotonic()
        while reader.queue and (reader.size > QUEUE_BYTES or reader.queue[0].expires < now):
            self._lose(reader.pop())
            reader.lacks_context = True
            if reader.socket:
                self._tell(f"{reader.name} reads too slowly, so it loses records")
        try:
            while reader.socket and reader.is_behind and select([], [reader.socket], [], 0)[1]:
                if not reader.unsent:
                    reader.sending = chunk = reader.pop()
                    reader.unsent = memoryview(chunk.context * reader.lacks_context + chunk.data)
                    reader.lacks_context = False
                reader.unsent = reader.unsent[reader.socket.send(reader.unsent) :]
                reader.moved = now
        except OSError as error:
            reader.is_gone |= not isinstance(error, BlockingIOError)

    def _join(self, reader: _Recipient, connection: socket.socket) -> None:
        connection.setblocking(False)
        with suppress(OSError):  # it may be gone already
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BYTES)
        reader.socket, reader.unsent, reader.sending = connection, memoryview(self._heading), None
        reader.lacks_context, reader.is_gone, reader.moved = True, False, monotonic()
        self.connections += 1

    def _part(self, reader: _Recipient) -> None:
        """A client that leaves wants no more. A decoder's queue is kept for its return."""
        if reader.socket:
            reader.socket.close()
        if reader.is_client:
            self._readers = [other for other in self._readers if other is not reader]
        elif reader.unsent and reader.sending:
            self._lose(reader.sending)
        reader.socket, reader.unsent, reader.moved = None, memoryview(b""), monotonic()

    def _dial(self, decoder: _Recipient, place: tuple[str, int]) -> None:
        """On a thread of its own, since a look-up or a connection may take seconds."""
        has_complained = False
        while not self._is_closed:
            try:
                connection = _connection(place)
            except (OSError, UnicodeError) as error:
                connection, trouble = None, f"cannot connect to {decoder.name}: {_cause(error)}"
            with connection or nullcontext(), self._changed:
                if connection and not self._is_closed:
                    if has_complained:
                        self._said.pop(news := f"connected to {decoder.name}", None)
                        self._tell(news)
                    self._join(decoder, connection)
                    self._wake()
                    self._changed.wait_for(lambda: not decoder.socket)
                    has_complained, trouble = False, f"lost the connection to {decoder.name}"
                if not self._is_closed and not decoder.is_dismissed:
                    has_complained |= self._tell(f"{trouble}; trying again")
            sleep(RETRY_SECONDS)

    def _accept(self, listener: socket.socket) -> None:
        connection, place = listener.accept()
        clients = [reader for reader in self._readers if reader.is_client]
        if len(clients) >= MOST_CLIENTS:
            if not (gone := [client for client in clients if client.has_hung_up]):
                self._tell(f"clients are turned away: {MOST_CLIENTS} is the most")
                return connection.close()
            self._part(gone[-1])
        self._join(reader := _Recipient(f"the client at {place[0]}", is_client=True), connection)
        self._readers = [*self._readers, reader]

    def _hear(self, reader: _Recipient, connection: socket.socket) -> None:
        try:
            if connection.recv(1 << 16):
                reader.has_talked = True
            elif reader.is_client:  # it may have closed only its own half, and still be reading
                reader.has_hung_up = True
            else:
                reader.is_gone = True
        except OSError as error:
            reader.is_gone |= not isinstance(error, BlockingIOError)

    def _serve(self) -> None:
        ready: list[socket.socket] = []
        while True:
            with self._changed:
                self._changed.notify_all()
                if self._is_closed:
                    return
                for reader in self._readers:
                    if reader.socket and reader.socket in ready:
                        self._hear(reader, reader.socket)
                    is_idle = reader.socket and self._heartbeat and not reader.is_behind
                    if is_idle and monotonic() > reader.moved + HEARTBEAT_SECONDS:
                        expires = monotonic() + HEARTBEAT_SECONDS
                        self._offer(reader, _Chunk(self._heartbeat, 0, self._context, expires))
                    self._flush(reader)
                    if reader.socket and reader.is_gone:
                        self._part(reader)
                with suppress(OSError):  # a client may leave before it is accepted
                    if self._ear in ready:
                        self._ear.recv(1 << 12)
                    for listener in set(self._listeners).intersection(ready):
                        self._accept(listener)
                heard = [r.socket for r in self._readers if r.socket and not r.has_hung_up]
                owed = [r.socket for r in self._readers if r.socket and r.is_behind]
            ready = select([self._ear, *self._listeners, *heard], owed, [], _TICK)[0]
