"""The network thread: it reads every connection into one bounded queue of messages."""

import itertools
import selectors
import socket
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from viewer.live.address import is_loopback
from viewer.live.events import Notice
from viewer.live.protocol import LENGTH_BYTES, Message, PacketError, packet_length, parse

MAX_CONNECTIONS = 64
MAX_UNFINISHED_BYTES = 512 << 20
"""Held, over all connections, in packets whose end has not come."""
MAX_QUEUED_BYTES = 64 << 20
MAX_QUEUED_PACKETS = 4096

_READ_BYTES = 1 << 20
_ACCEPT_RETRY_S = 0.1


@dataclass(eq=False)
class Peer:
    connection: socket.socket
    label: str
    is_local: bool
    last_heard: int
    """A count of reads and not a time: only the order matters."""
    has_spoken: bool = False
    """Whether it has sent one whole, well-formed packet."""
    is_rejected: bool = False
    unfinished: bytearray = field(default_factory=bytearray)
    notices_given: set[str] = field(default_factory=set)

    def closing_notice(self, cause: object) -> Notice:
        return Notice(f"closed the connection from {self.label}: {cause}")


class Receiver:
    """While the queue is full nothing is read, so TCP makes the clients wait."""

    def __init__(self, listener: socket.socket, wake: Callable[[], None]) -> None:
        self._listener, self._wake = listener, wake
        self._peers: list[Peer] = []
        self._reads = itertools.count()
        self._queue: deque[tuple[Peer, Message, int]] = deque()
        self._queued_bytes = 0
        self._has_room = threading.Condition()
        self._closing = threading.Event()
        self._bell, self._bell_pull = socket.socketpair()
        self._selector = selectors.DefaultSelector()
        for each in (listener, self._bell, self._bell_pull):
            each.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ)
        self._selector.register(self._bell, selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._serve, name="scanout-listen", daemon=True)
        self._thread.start()

    # ---- For the thread that polls

    def take(self) -> tuple[Peer, Message] | None:
        with self._has_room:
            if not self._queue:
                return None
            peer, message, size_bytes = self._queue.popleft()
            self._queued_bytes -= size_bytes
            self._has_room.notify()
        return peer, message

    def reject(self, peer: Peer) -> None:
        peer.is_rejected = True
        self._ring()

    def close(self) -> None:
        with self._has_room:
            self._closing.set()
            self._queue.clear()
            self._has_room.notify()
        self._ring()
        self._thread.join()
        self._bell_pull.close()

    def _ring(self) -> None:
        with suppress(OSError):  # It is ringing already, or closed.
            self._bell_pull.send(b"!")

    # ---- On the network thread

    def _serve(self) -> None:
        with self._selector, self._listener, self._bell:
            while not self._closing.is_set():
                ready = {key.fileobj for key, _ in self._selector.select()}
                if self._bell in ready:
                    self._bell.recv(4096)
                # Oldest first: a script may create an image and fill it over two connections.
                for peer in list(self._peers):
                    if peer.is_rejected:
                        self._drop(peer)
                    elif peer.connection in ready and peer in self._peers:
                        self._read(peer)
                if self._listener in ready:
                    self._accept()
            for peer in list(self._peers):
                self._drop(peer)

    def _accept(self) -> None:
        try:
            connection, (host, port, *_) = self._listener.accept()
        except OSError:  # The client gave up, or there are no descriptors left: do not spin.
            self._closing.wait(_ACCEPT_RETRY_S)
            return
        if len(self._peers) >= MAX_CONNECTIONS:
            idlest = min(self._peers, key=lambda peer: (peer.has_spoken, peer.last_heard))
            self._drop(idlest, f"it is the idlest of more than {MAX_CONNECTIONS}")
        connection.setblocking(False)
        self._peers.append(Peer(connection, f"{host}:{port}", is_loopback(host), next(self._reads)))
        self._selector.register(connection, selectors.EVENT_READ)

    def _read(self, peer: Peer) -> None:
        try:
            data = peer.connection.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self._drop(peer, "it ended in the middle of a packet" if peer.unfinished else "")
            return
        peer.last_heard = next(self._reads)
        peer.unfinished += data
        try:
            while not self._closing.is_set() and (packet := _next_packet(peer)):
                self._put(peer, parse(packet), len(packet))
                peer.has_spoken = True
        except PacketError as error:
            self._drop(peer, str(error))
        while sum(len(each.unfinished) for each in self._peers) > MAX_UNFINISHED_BYTES:
            holders = [each for each in self._peers if each.unfinished]
            largest = max(holders, key=lambda each: len(each.unfinished))
            self._drop(largest, "unfinished packets hold too much memory")

    def _drop(self, peer: Peer, cause: str = "") -> None:
        self._peers.remove(peer)
        self._selector.unregister(peer.connection)
        peer.connection.close()
        peer.unfinished = bytearray()
        if cause:
            self._put(peer, peer.closing_notice(cause), 0)

    def _put(self, peer: Peer, message: Message, size_bytes: int) -> None:
        with self._has_room:
            while len(self._queue) >= MAX_QUEUED_PACKETS or self._queued_bytes >= MAX_QUEUED_BYTES:
                if self._closing.is_set():
                    break
                self._has_room.wait()
            if self._closing.is_set():
                return
            self._queue.append((peer, message, size_bytes))
            self._queued_bytes += size_bytes
            is_first = len(self._queue) == 1
        if is_first:
            self._wake()


def _next_packet(peer: Peer) -> bytearray | None:
    data = peer.unfinished
    if len(data) < LENGTH_BYTES or len(data) < (length := packet_length(data)):
        return None
    if length > _READ_BYTES:  # Copy the short side: a long copy would hold the window's thread too.
        peer.unfinished = data[length:]
        del data[length:]
        return data
    packet = data[:length]
    del data[:length]
    return packet
