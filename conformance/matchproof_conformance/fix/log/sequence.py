"""Each message once, and in the order in which it was first sent."""

from collections import deque
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.log.lines import Entry, LogError

_REMEMBERED = 500_000  # messages; up to twice as many at a time
_HELD = 2000  # among which one that fills a gap can be put in its place
_WHAT_IT_SAYS = (
    *(tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.MSG_TYPE, tags.CL_ORD_ID, tags.EXEC_ID),
    *(tags.EXEC_TYPE, tags.CUM_QTY, tags.ORDER_QTY, tags.PRICE, tags.SYMBOL, tags.REF_SEQ_NUM),
)


_SKEW = timedelta(seconds=5)  # by which one sender's threads may log out of turn
_READ = tags.REQUESTS | tags.REPORTS | tags.NEWS


def out_of_order(line: int, sign: str) -> LogError:
    return LogError(
        line,
        f"the log is out of order: {sign}. If it is rotated, newest first or in two halves, "
        "merge its parts by time, oldest first",
    )


class Sequence:
    def __init__(self) -> None:
        self.rows = self.dropped = 0
        self._recent: set[int] = set()
        self._older: set[int] = set()
        self._times: dict[str | None, str] = {}  # each sender's latest
        self._firsts: dict[tuple[str | None, str | None], tuple[int, str]] = {}  # number and time

    def in_order(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """What has nothing to do with orders is left out."""
        held: deque[Entry] = deque()
        for entry in entries:
            self.rows, message = entry.row, entry.fields
            if (kind := message[tags.MSG_TYPE]) not in _READ:
                if kind == tags.LOGON:
                    self._firsts.pop(_direction(message), None)
                continue
            is_resent = message.get(tags.POSS_DUP_FLAG) == "Y"
            if self._is_repeat(message, is_resent or message.get(tags.POSS_RESEND) == "Y"):
                self.dropped += 1
            elif is_resent:
                held.insert(_place_for(message, held), entry)
            else:
                self._check_turn(message, entry.line)
                held.append(entry)
            if len(held) > _HELD:
                yield held.popleft()
        yield from held

    def _check_turn(self, message: Fields, line: int) -> None:
        """Sequence numbers may begin again with no logon in the log, but then time goes on."""
        direction, time = _direction(message), message.get(tags.SENDING_TIME, "")
        if time >= (latest := self._times.get(direction[0], "")):
            self._times[direction[0]] = time
        elif _is_well_before(time, latest):
            raise out_of_order(line, "SendingTime (52) goes back")
        if (first := self._firsts.get(direction)) is None:
            self._firsts[direction] = _sequence_number(message), time
        elif time <= first[1] and 0 < (number := _sequence_number(message)) < first[0]:
            raise out_of_order(line, f"MsgSeqNum (34) goes back from {first[0]} to {number}")

    def _is_repeat(self, message: Fields, is_marked: bool) -> bool:
        """It is marked as resent and its original is here, or it was logged twice."""
        content = hash((*map(message.get, _WHAT_IT_SAYS),))
        number, recent = message.get(tags.MSG_SEQ_NUM), self._recent
        sending = hash((content, number, message.get(tags.SENDING_TIME)))
        key = content if is_marked else number and sending
        is_repeat = key in recent or key in self._older
        recent.add(content)
        recent.add(sending)
        if len(recent) >= 2 * _REMEMBERED:
            self._recent, self._older = set(), recent
        return is_repeat


def _is_well_before(time: str, other: str) -> bool:
    """Of two values of SendingTime. False if either cannot be read."""
    try:
        one, two = (datetime.strptime(each[:17], "%Y%m%d-%H:%M:%S") for each in (time, other))
    except ValueError:
        return False
    return two - one > _SKEW


def _direction(message: Fields) -> tuple[str | None, str | None]:
    return message.get(tags.SENDER_COMP_ID), message.get(tags.TARGET_COMP_ID)


def _place_for(message: Fields, held: deque[Entry]) -> int:
    """Before the messages of its session that overtook it."""
    place, number = len(held), _sequence_number(message)
    for back, entry in enumerate(reversed(held), 1):
        if _direction(entry.fields) == _direction(message):
            if _sequence_number(entry.fields) <= number:
                break
            place = len(held) - back
    return place


def _sequence_number(message: Fields) -> int:
    written = message.get(tags.MSG_SEQ_NUM, "")
    return int(written) if written.isascii() and written.isdigit() and len(written) < 20 else 0
