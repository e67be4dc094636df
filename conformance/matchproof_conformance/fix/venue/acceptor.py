"""The venue's sockets and sessions. One thread serves them all, and waits on none."""

import asyncio
import time

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import BadChecksum, Decoder
from matchproof_conformance.fix.header import objection_to
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import Garbled, whole
from matchproof_conformance.fix.session import LinkLost, LoggedOut, Role, Session
from matchproof_conformance.fix.venue.orders import Client
from matchproof_conformance.fix.venue.venue import Venue

COMP_ID = "MATCHPROOF"

_ACCEPTOR = Role("the client", kept=50_000, most_waiting=2_000, is_strict=True)
_LONGEST_MESSAGE = 4096  # bytes
_LONGEST_COMP_ID = 64
_READ_AT_ONCE = 2**14  # bytes, after which the other clients have their turn
_MOST_UNSENT = 2**24  # bytes: room to send again all that is kept
_MOST_CLIENTS = _MOST_STRANGERS = 256  # a stranger is a connection that is not logged on
_SECONDS_TO_LOG_ON, _SECONDS_TO_CLOSE, _SECONDS_BETWEEN_LOOKS = 10, 2, 0.2
_GRACE = 1.2  # heartbeat intervals of silence, before a test request and again after it
_SUB_IDS = ((50, tags.TARGET_SUB_ID), (tags.TARGET_SUB_ID, 50))
_NOT_FOR_THE_VENUE = tags.NEVER_RESENT | {tags.REJECT, tags.BUSINESS_REJECT}


class Account:
    """What the venue remembers of a client from one connection to the next."""

    def __init__(self, session: Session) -> None:
        header = session.header
        is_42 = header[tags.BEGIN_STRING] == tags.VERSIONS[0]
        self.session, self.client = (
            session,
            Client(header[tags.TARGET_COMP_ID], is_42, session.send),
        )
        self.is_connected = False


class Acceptor:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.accounts: dict[tuple[str, str], Account] = {}  # by SenderCompID and version
        self.peers: dict[Peer, None] = {}  # oldest first
        self.unflushed: set[Peer] = set()
        self.failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def flush(self) -> None:
        """The log comes first, so that no client knows of what it lacks."""
        self.venue.market.flush()
        while self.unflushed:
            self.unflushed.pop().flush()

    def fail(self, error: Exception) -> None:
        """An error of the venue's own, such as a full disk or one in a draft, ends it."""
        if not self.failure.done():
            self.failure.set_exception(error)

    async def keep_time(self) -> None:
        while not (await asyncio.wait([self.failure], timeout=_SECONDS_BETWEEN_LOOKS))[0]:
            self.venue.keep_time()
            for peer in list(self.peers):
                peer.look_at_time()
            self.flush()
        self.failure.result()

    def close(self) -> None:
        for peer in list(self.peers):
            peer.end("the venue is closing")

    def account_for(self, session: Session) -> Account | None:
        """To make room, one with no connection and no live order is forgotten."""
        key = session.header[tags.TARGET_COMP_ID], session.header[tags.BEGIN_STRING]
        if key not in self.accounts and len(self.accounts) >= _MOST_CLIENTS:
            idle = (
                k
                for k, each in self.accounts.items()
                if not (each.is_connected or each.client.live)
            )
            if (oldest := next(idle, None)) is None:
                return None
            del self.accounts[oldest]
        return self.accounts.setdefault(key, Account(session))


class Peer(asyncio.BufferedProtocol):
    """One connection."""

    def __init__(self, acceptor: Acceptor) -> None:
        self._acceptor, self._decoder = acceptor, Decoder(_LONGEST_MESSAGE)
        self._incoming, self._outgoing = bytearray(_READ_AT_ONCE), bytearray()
        self._account: Account | None = None
        self._heard = self._opened = time.monotonic()
        self._heartbeat, self._has_asked, self._is_over = 0, False, False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport, peers = transport, self._acceptor.peers
        peers[self] = None
        if len(strangers := [each for each in peers if not each._account]) > _MOST_STRANGERS:
            strangers[0]._drop()

    def connection_lost(self, exc: Exception | None) -> None:
        self._drop()

    def get_buffer(self, sizehint: int) -> bytearray:
        return self._incoming

    def buffer_updated(self, nbytes: int) -> None:
        self._decoder.feed(bytes(self._incoming[:nbytes]))
        try:
            self._take_all()
            self._acceptor.flush()
        except Exception as error:
            self._acceptor.fail(error)

    def _take_all(self) -> None:
        while not (self._is_over or self._is_stalled()):
            try:
                if (message := self._decoder.next()) is None:
                    return
                self._heard, self._has_asked = time.monotonic(), False
                self._take(message)
            except BadChecksum:
                pass  # the next message shows the gap, and this one is then asked for
            except Garbled as error:
                self.end(str(error))
            except LinkLost as error:
                self.end(None if isinstance(error, LoggedOut) else str(error))

    def _take(self, message: Fields) -> None:
        if self._account is None:
            self._log_on(message)
            return
        session, client = self._account.session, self._account.client
        session.take(message)
        while session.inbox:
            request = session.inbox.popleft()
            is_request = request[tags.MSG_TYPE] not in _NOT_FOR_THE_VENUE
            if is_request and (objection := self._acceptor.venue.take(client, request)):
                session.reject(request, objection)

    def _log_on(self, logon: Fields) -> None:
        """A refusal is numbered on its own, and leaves the client's true session as it was."""
        sender = logon.get(tags.SENDER_COMP_ID, "")
        if logon[tags.MSG_TYPE] != tags.LOGON or not 0 < len(sender) <= _LONGEST_COMP_ID:
            raise Garbled("a connection must begin with a logon")
        header = {
            tags.BEGIN_STRING: logon[tags.BEGIN_STRING],
            tags.SENDER_COMP_ID: COMP_ID,
            tags.TARGET_COMP_ID: sender,
        }
        header |= {ours: logon[tag][:_LONGEST_COMP_ID] for tag, ours in _SUB_IDS if logon.get(tag)}
        door = Session(_ACCEPTOR, header)
        door.connect(self._write)
        number = door.number_in(logon, tags.MSG_SEQ_NUM)
        resets = logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y"
        if header[tags.BEGIN_STRING] not in tags.VERSIONS:
            door.log_out("BeginString (8) must be FIX.4.2 or FIX.4.4")
        if objection := objection_to(logon, header):
            door.log_out(objection.text)
        if (heartbeat := whole(logon, tags.HEART_BT_INT)) is None or heartbeat < 0:
            door.log_out("HeartBtInt (108) must be a number of seconds")
        if (account := self._acceptor.account_for(Session(_ACCEPTOR, header))) is None:
            door.log_out(f"the venue has {_MOST_CLIENTS} clients already")
        if account.is_connected:
            door.log_out("this SenderCompID is logged on already")
        session = account.session
        if number < (expected := 1 if resets else session.next_in):
            door.log_out(f"MsgSeqNum too low, expecting {expected} but received {number}")

        self._account, self._heartbeat, account.is_connected = account, heartbeat, True
        dialect = self._acceptor.venue.dialect
        account.client.defaults = dialect.defaults_in(logon)
        missed = session.reset() if resets else []
        session.connect(self._write)
        session.closes_range = dialect.closes_resend_range
        reply = {tags.ENCRYPT_METHOD: "0", tags.HEART_BT_INT: str(self._heartbeat)}
        session.send(tags.LOGON, reply | ({tags.RESET_SEQ_NUM_FLAG: "Y"} if resets else {}))
        for kind, body in missed:
            session.send_text(kind, body)
        self._take(logon)

    def look_at_time(self) -> None:
        now = time.monotonic()
        if self._account is None:
            if now > self._opened + _SECONDS_TO_LOG_ON:
                self._drop()
        elif self._heartbeat:
            session, silence = self._account.session, (now - self._heard) / self._heartbeat
            if silence > 2 * _GRACE:
                self.end("no answer came to a TestRequest")
            elif silence > _GRACE and not self._has_asked:
                self._has_asked = True
                session.send(tags.TEST_REQUEST, {tags.TEST_REQ_ID: "TEST"})
            elif now >= session.last_sent + self._heartbeat:
                session.send(tags.HEARTBEAT, {})

    def _is_stalled(self) -> bool:
        return len(self._outgoing) + self._transport.get_write_buffer_size() > _MOST_UNSENT

    def _write(self, data: bytes) -> None:
        self._acceptor.unflushed.add(self)
        if len(self._outgoing) <= _MOST_UNSENT:  # or else it is about to be dropped
            self._outgoing += data

    def flush(self) -> None:
        is_stalled, data, self._outgoing = self._is_stalled(), self._outgoing, bytearray()
        if is_stalled:
            self._drop()
        elif data and not self._transport.is_closing():
            self._transport.write(data)

    def end(self, cause: str | None) -> None:
        """With a cause, the client is sent it in a logout."""
        if cause and self._account:
            self._account.session.send(tags.LOGOUT, {tags.TEXT: cause})
        self._acceptor.flush()
        self._detach()
        self._transport.close()
        asyncio.get_running_loop().call_later(_SECONDS_TO_CLOSE, self._drop)

    def _detach(self) -> None:
        account, self._account, self._is_over = self._account, None, True
        if account is not None:
            account.is_connected = False
            account.session.connect(None)

    def _drop(self) -> None:
        self._detach()
        if self in self._acceptor.peers:
            del self._acceptor.peers[self]
            self._transport.abort()
