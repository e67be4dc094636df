"""The standard header: its times, and what can be wrong with it."""

import re
import time
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.formats.display import excerpt
from matchproof_messages.checks import MAX_TIME_NS

_MOST_SKEW = 120  # seconds, as the standard suggests
_SECOND = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)", re.ASCII)
_FRACTION = re.compile(r"(\.\d{1,12})?", re.ASCII)
_SECOND_LENGTH = len("20260101-00:00:00")

# Values of SessionRejectReason (373).
MISSING, WRONG_VALUE, WRONG_FORM, WRONG_COMP_ID, WRONG_TIME = "1", "5", "6", "9", "10"
_ADDRESSING = (
    ("BeginString", tags.BEGIN_STRING, tags.BEGIN_STRING, WRONG_VALUE),
    ("SenderCompID", tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, WRONG_COMP_ID),
    ("TargetCompID", tags.TARGET_COMP_ID, tags.SENDER_COMP_ID, WRONG_COMP_ID),
)


class Objection(NamedTuple):
    """What a session reject (35=3) says."""

    tag: int
    reason: str
    text: str

    @property
    def ends_session(self) -> bool:
        return self.tag == tags.BEGIN_STRING or self.reason in (WRONG_COMP_ID, WRONG_TIME)


def timestamp() -> str:
    return time_text(time.time_ns() // 10**6)


@lru_cache(maxsize=1)
def time_text(milliseconds: int) -> str:
    return f"{_second_text(milliseconds // 1000)}.{milliseconds % 1000:03}"


@lru_cache(maxsize=1)
def _second_text(seconds: int) -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds))


@lru_cache(maxsize=64)
def _second_in(text: str) -> float | None:
    if (parts := _SECOND.fullmatch(text)) is None:
        return None
    year, month, day, hour, minute, second = map(int, parts.groups())
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp() + second
    except ValueError:
        return None


@lru_cache(maxsize=64)
def _time_in(text: str | None, tag: int, name: str) -> float | Objection:
    """To the second, since one side may write no fraction."""
    if not text:
        return Objection(tag, MISSING, f"{name} ({tag}) is missing")
    second = _second_in(text[:_SECOND_LENGTH])
    if second is None or not _FRACTION.fullmatch(text, _SECOND_LENGTH):
        return Objection(tag, WRONG_FORM, f"{name} ({tag}) is {excerpt(text)}, which is no time")
    return second


def nanoseconds(message: Fields, tag: int) -> int | None:
    """Since 1970 in UTC. A time beyond matchproof's clock is taken as its last."""
    if not (text := message.get(tag)):
        return None
    if isinstance(second := _time_in(text, tag, "tag"), Objection):
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is no time")
    fraction = int(text[_SECOND_LENGTH + 1 :][:9].ljust(9, "0"))
    return min(max(int(second) * 10**9 + fraction, 0), MAX_TIME_NS)


def objection_to(message: Fields, ours: Fields) -> Objection | None:
    """`ours` is the header of the messages that go the other way."""
    for name, tag, own_tag, reason in _ADDRESSING:
        if (value := message.get(tag, "")) != ours[own_tag]:
            text = f"{name} ({tag}) is {excerpt(value)}, not {excerpt(ours[own_tag])}"
            return Objection(tag, reason, text)
    sent = _time_in(message.get(tags.SENDING_TIME), tags.SENDING_TIME, "SendingTime")
    if isinstance(sent, Objection):
        return sent
    if abs(sent - time.time()) > _MOST_SKEW:
        text = f"SendingTime (52) is more than {_MOST_SKEW} seconds from the time in UTC"
        return Objection(tags.SENDING_TIME, WRONG_TIME, text)
    if message.get(tags.POSS_DUP_FLAG) != "Y" or message[tags.MSG_TYPE] == tags.SEQUENCE_RESET:
        return None
    first = _time_in(message.get(tags.ORIG_SENDING_TIME), tags.ORIG_SENDING_TIME, "OrigSendingTime")
    if isinstance(first, Objection):
        return first
    if first > sent:
        text = "OrigSendingTime (122) is later than SendingTime (52)"
        return Objection(tags.ORIG_SENDING_TIME, WRONG_TIME, text)
    return None
