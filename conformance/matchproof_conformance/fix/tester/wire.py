"""One TCP connection, in whole messages. No read or write waits past its time."""

import select
import socket
import time
from collections.abc import Sequence

from matchproof_conformance.engines.connection import EngineFault, Fault
from matchproof_conformance.fix.codec import Decoder, Fields, Garbled, encode

_CHUNK = 2**16


class LinkLost(EngineFault):
    """The session is over: it was dropped, ended or garbled."""


class Wire:
    """Raises `OSError` if no host takes the connection, and `LinkLost` after that."""

    def __init__(self, hosts: Sequence[str], port: int, timeout: float) -> None:
        self._socket = _connected(hosts, port, timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._decoder = Decoder()

    def write(self, message: Fields) -> None:
        try:
            self._socket.sendall(encode(message))
        except TimeoutError:
            raise LinkLost(Fault.HANG, "the engine does not read its input") from None
        except OSError:
            pass  # what it said before it hung up is still to be read

    def read(self, deadline: float) -> Fields | None:
        """None if no whole message has come by then, on `time.monotonic`."""
        try:
            while (message := self._decoder.next()) is None:
                left = max(deadline - time.monotonic(), 0)
                if not select.select([self._socket], [], [], left)[0]:
                    return None
                if not (data := self._socket.recv(_CHUNK)):
                    raise LinkLost(Fault.CRASH, "the engine closed the connection")
                self._decoder.feed(data)
                self._acknowledge()
        except Garbled as error:
            raise LinkLost(Fault.GARBLED, f"the engine sent what is not FIX: {error}") from None
        except OSError as error:
            raise LinkLost(Fault.CRASH, f"the connection was lost: {error.strerror}") from None
        return message

    def _acknowledge(self) -> None:
        """An engine without TCP_NODELAY holds each later report until the last is acknowledged."""
        if hasattr(socket, "TCP_QUICKACK"):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def close(self) -> None:
        self._socket.close()


def _connected(hosts: Sequence[str], port: int, timeout: float) -> socket.socket:
    errors = []
    for host in hosts:
        try:
            return socket.create_connection((host, port), timeout)
        except OSError as error:
            errors.append(error)
        except UnicodeError:
            errors.append(OSError("that is no host name"))
    raise errors[0]
