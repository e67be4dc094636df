"""Logging on: which version of FIX, from which sequence number, and with what password."""

import math
import re
import ssl
import time

from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.dialect import Dialect
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.session import LinkLost, text_of
from matchproof_conformance.fix.settings import FixSettings
from matchproof_conformance.fix.tester.address import Address, permitted_hosts, permitted_password
from matchproof_conformance.fix.tester.link import Link, Pace
from matchproof_conformance.fix.tester.wire import Wire, connected
from matchproof_conformance.formats.display import printable
from matchproof_messages import InputError

_EXPECTED = re.compile(r"expect\w*\W+(?:\w+\W+){0,3}?(\d{1,9})\b", re.IGNORECASE)
_SECONDS_BETWEEN_TRIES = 0.5


class _Unanswered(InputError):
    """No word came back, which is how an acceptor refuses a session that it does not know."""


class Logons:
    """Makes each session with one engine, and remembers what the last one learnt."""

    def __init__(
        self,
        address: Address,
        settings: FixSettings,
        dialect: Dialect,
        timeout: float,
        password_key: str = "password_env",
    ) -> None:
        self._hosts = permitted_hosts(address, settings)
        self._address, self._settings, self._dialect = address, settings, dialect
        self._password_key, self._tries = password_key, 0
        self._timeout, self._pace = timeout, Pace(settings.rate)
        self._resets = dialect.resets_sequence if settings.reset is None else settings.reset
        self._last: Link | None = None
        self._version = settings.version or tags.VERSIONS[0]
        self._may_guess_version = settings.version is None and not dialect.comp_ids
        self._is_awaited = False

    def log_on(self) -> Link:
        """An engine that has been up is given the timeout in which to come back."""
        deadline = time.monotonic() + self._timeout * self._is_awaited
        self._is_awaited = False
        while True:
            try:
                self._last = self._in_either_version()
            except _Unanswered:
                if time.monotonic() + _SECONDS_BETWEEN_TRIES > deadline:
                    raise
                time.sleep(_SECONDS_BETWEEN_TRIES)
            else:
                self._is_awaited, self._may_guess_version = True, False
                return self._last

    def _in_either_version(self) -> Link:
        number = self._last.session.next_out if self._last else self._settings.next_sequence
        try:
            return self._try(1 if self._resets else number)
        except InputError as error:
            is_version = isinstance(error, _Unanswered) or "BeginString" in str(error)
            if not (is_version and self._may_guess_version):
                raise
        self._version, self._may_guess_version = tags.VERSIONS[1], False
        return self._try(1 if self._resets else number)

    def _try(self, number: int, may_renumber: bool = True) -> Link:
        address, self._tries = self._address, self._tries + 1
        if self._tries >= (most := self._dialect.most_strikes or math.inf):
            raise InputError(f"matchproof stops short of {most} logons, which lock a session out")
        password = permitted_password(address, self._settings, self._password_key)
        link = Link(self._wire(), self._header(), self._pace, number, password)
        try:
            link.send(tags.LOGON, self._logon(password))
            reply = link.first_reply(time.monotonic() + self._timeout)
            if reply and reply[tags.MSG_TYPE] == tags.LOGON:
                link.begin(reply, self._settings.heartbeat, self._dialect.closes_resend_range)
                return link
        except BaseException as error:
            link.close(politely=False)
            if not isinstance(error, LinkLost):
                raise
            if error.fault is Fault.GARBLED:
                raise InputError(f"cannot log on to {address.place}: {error}") from None
            raise self._unanswered("it closed the connection") from None
        link.close(politely=False)
        if reply is None:
            raise self._unanswered(f"no reply came within {self._timeout:g} s")
        expected = _number_expected(reply)
        if may_renumber and expected > number:
            return self._try(expected, may_renumber=False)
        raise InputError(f"{address.place} refused the logon{self._refusal(reply)}")

    def _wire(self) -> Wire:
        address, tls = self._address, self._tls()
        try:
            connection = connected(self._hosts, address.port, self._timeout)
        except OSError as error:
            cause = f"cannot connect to {address.place}: {error.strerror or error}"
            raise _Unanswered(cause) from None
        try:
            if tls is not None:
                connection = tls.wrap_socket(connection, server_hostname=address.host)
        except ssl.SSLCertVerificationError as error:
            raise InputError(
                f"the certificate of {address.place} is not trusted: {error.verify_message}. If "
                "the venue has an authority of its own, name its file in tls_ca under [fix]"
            ) from None
        except OSError as error:
            raise InputError(
                f"TLS with {address.place} failed: {error.strerror or error}"
            ) from None
        return Wire(connection, self._timeout)

    def _tls(self) -> ssl.SSLContext | None:
        file = self._settings.tls_ca
        try:
            return ssl.create_default_context(cafile=file) if self._settings.tls else None
        except OSError as error:
            raise InputError(f"[fix] tls_ca: cannot read {file}: {error.strerror}") from None

    def _unanswered(self, how: str) -> _Unanswered:
        address = self._address
        return _Unanswered(
            f"{address.place} refused the logon: {how}. Check that it knows {address.sender} as a "
            f"client of {address.target}, in FIX 4.2 or 4.4, and that no one else is logged on"
        )

    def _refusal(self, reply: Fields) -> str:
        if reply[tags.BEGIN_STRING] != self._version:
            return f": its BeginString is {reply[tags.BEGIN_STRING]}, not {self._version}"
        if reply[tags.MSG_TYPE] not in (tags.LOGOUT, tags.REJECT):
            return f": it answered with 35={printable(reply[tags.MSG_TYPE][:10])}"
        return text_of(reply) or (": the password is wrong" if reply.get(1409) == "5" else "")

    def _header(self) -> Fields:
        fixed = {**self._settings.cancel_tags, **self._settings.tags, **self._settings.logon_tags}
        return {
            tags.BEGIN_STRING: self._version,
            tags.SENDER_COMP_ID: self._address.sender,
            tags.TARGET_COMP_ID: self._address.target,
            **self._dialect.header,
            **{tag: value for tag, value in fixed.items() if tag in tags.ROUTING},
        }

    def _logon(self, password: str | None) -> Fields:
        settings = self._settings
        body = {tags.ENCRYPT_METHOD: "0", tags.HEART_BT_INT: str(settings.heartbeat)}
        if self._resets:
            body[tags.RESET_SEQ_NUM_FLAG] = "Y"
        standard = tags.RAW_DATA if self._version == tags.VERSIONS[0] else tags.PASSWORD
        password_tag = settings.password_tag or self._dialect.password_tag or standard
        if settings.username or (password and password_tag == tags.PASSWORD):
            body[tags.USERNAME] = settings.username or self._address.sender
        body |= settings.logon_tags
        if password:
            body[password_tag] = password
        if data := body.pop(tags.RAW_DATA, None):
            body.pop(tags.RAW_DATA_LENGTH, None)
            body |= {tags.RAW_DATA_LENGTH: str(len(data.encode())), tags.RAW_DATA: data}
        return body


def _number_expected(refusal: Fields) -> int:
    """A venue that does not reset its sequence numbers usually says which one it wants."""
    text = refusal.get(tags.TEXT, "")
    stated = _EXPECTED.search(text) if "seq" in text.lower() else None
    number = refusal.get(tags.NEXT_EXPECTED_MSG_SEQ_NUM) or (stated[1] if stated else "")
    return int(number) if number.isascii() and number.isdigit() and len(number) < 10 else 0
