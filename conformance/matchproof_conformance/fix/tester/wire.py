"""One TCP connection, with or without TLS. No read or write waits past its time."""

import select
import socket
import ssl
import time
from collections.abc import Sequence
from contextlib import suppress

from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.fix.codec import BadChecksum, Decoder
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.fix.session import LinkLost

_CHUNK = 2**16  # more than a TLS record, so that none is ever left half read
_NOT_YET = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Wire:
    def __init__(self, connection: socket.socket, timeout: float) -> None:
        self._socket, self._timeout, self._decoder = connection, timeout, Decoder()
        self._unsent, self._owes_acknowledgement = b"", False
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setblocking(False)

    def fileno(self) -> int:
        return self._socket.fileno()

    def write(self, data: bytes) -> None:
        """It goes at the next `read` or `flush`, so that a request and its barrier go together."""
        self._unsent += data

    def flush(self) -> None:
        data, self._unsent = self._unsent, b""
        self._owes_acknowledgement &= not data
        while data:
            try:
                data = data[self._socket.send(data) :]
            except _NOT_YET:
                if not select.select([], [self._socket], [], self._timeout)[1]:
                    raise LinkLost(Fault.HANG, "the engine does not read its input") from None
            except OSError:
                return  # what it said before it hung up is still to be read

    def read(self, deadline: float) -> Fields | None:
        """None if no whole message has come by then, on `time.monotonic`."""
        if self._unsent:
            self.flush()
        try:
            while (message := self._decoder.next()) is None:
                left = max(deadline - time.monotonic(), 0)
                if left and self._owes_acknowledgement:
                    self._acknowledge()
                if not select.select([self._socket], [], [], left)[0]:
                    return None
                with suppress(*_NOT_YET):
                    if not (data := self._socket.recv(_CHUNK)):
                        raise LinkLost(Fault.CRASH, "the engine closed the connection")
                    self._decoder.feed(data)
                    self._owes_acknowledgement = True
        except BadChecksum:
            raise
        except Garbled as error:
            raise LinkLost(Fault.GARBLED, f"the engine sent what is not FIX: {error}") from None
        except OSError as error:
            raise LinkLost(Fault.CRASH, f"the connection was lost: {error.strerror}") from None
        return message

    def _acknowledge(self) -> None:
        """An engine without TCP_NODELAY holds each later report until the last is acknowledged."""
        self._owes_acknowledgement = False
        if hasattr(socket, "TCP_QUICKACK"):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)

    def close(self) -> None:
        with suppress(OSError):
            self._socket.send(self._unsent)  # a logout, perhaps
        self._socket.close()


def connected(hosts: Sequence[str], port: int, timeout: float) -> socket.socket:
    """Raises `OSError` if no host takes the connection."""
    errors = []
    for host in hosts:
        try:
            return socket.create_connection((host, port), timeout)
        except OSError as error:
            errors.append(error)
        except UnicodeError:
            errors.append(OSError("that is no host name"))
    raise errors[0]
