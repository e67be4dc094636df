"""Each message once, and in the order in which it was first sent."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.log.lines import Entry, Unfit, entries
from matchproof_conformance.fix.numbers import digits_in
from matchproof_conformance.fix.recent import Recent
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError

_REMEMBERED: Final = 500_000  # messages; up to twice as many at a time
_HELD: Final = 2000  # among which one that fills a gap can be put in its place
_AT_A_TIME: Final = 100
_SKEW: Final = timedelta(seconds=5)  # by which one sender's threads may log out of turn
_READ: Final = tags.REQUESTS | tags.REPORTS | tags.NEWS


def out_of_order(line: int, sign: str) -> Unfit:
    return Unfit(
        line,
        f"the log is out of order: {sign}. If it is rotated, newest first or in two halves, "
        "merge its parts by time, oldest first",
    )


class _Sender:
    time: str = ""  # its latest SendingTime

    def __init__(self) -> None:
        self.directions: dict[str, _Direction] = {}  # by target


class _Direction:
    """From one sender to one target."""

    next_number: int = 1
    first_number: int | None = None  # since the last logon
    first_time: str = ""

    def __init__(self, sender: str, target: str) -> None:
        self.name, self.reverse = f"{sender}>{target}", f"{target}>{sender}"


class Sequence:
    def __init__(self) -> None:
        self.rows = self.dropped = 0
        self._said: Recent[int] = Recent(_REMEMBERED)
        self._senders: dict[str, _Sender] = {}
        self._held: list[Entry] = []  # for longer behind a gap in the numbers, which may be filled
        self._held_until = 0  # a row

    def in_order(self, lines: Iterable[Line]) -> Iterator[list[Entry]]:
        """A few at a time, which costs less. What has nothing to do with orders is left out."""
        try:
            for entry in entries(lines):
                self._take(entry)
                ready = len(self._held) - (_HELD if entry.row < self._held_until else 0)
                if ready >= _AT_A_TIME:
                    yield self._held[:ready]
                    self._held = self._held[ready:]
        except InputError as error:
            yield [] if isinstance(error, Unfit) else self._held
            raise
        yield self._held

    def _take(self, entry: Entry) -> None:
        if (sender := self._senders.get(entry.sender)) is None:
            sender = self._senders[entry.sender] = _Sender()
        if (direction := sender.directions.get(entry.target)) is None:
            direction = sender.directions[entry.target] = _Direction(entry.sender, entry.target)
        self.rows, message, number = entry.row, entry.message, _sequence_number(entry)
        entry.direction, entry.reverse = direction.name, direction.reverse
        if number > direction.next_number:
            self._held_until = entry.row + _HELD
        direction.next_number = number + 1
        if entry.type not in _READ:
            direction.first_number = None if entry.type == tags.LOGON else direction.first_number
            return
        is_resent, time = message.text(tags.POSS_DUP_FLAG) == "Y", message.text(tags.SENDING_TIME)
        if self._is_repeat(entry, time, is_resent or message.text(tags.POSS_RESEND) == "Y"):
            self.dropped += 1
            return
        if is_resent:
            may_fill_gap = entry.row < self._held_until
            self._held.insert(
                _place_for(entry, self._held) if may_fill_gap else len(self._held), entry
            )
            return
        if time >= sender.time:
            sender.time = time
        elif _is_well_before(time, sender.time):
            raise out_of_order(entry.line, "SendingTime (52) goes back")
        # Sequence numbers may begin again with no logon in the log, but then time goes on.
        if (first := direction.first_number) is None:
            direction.first_number, direction.first_time = number, time
        elif 0 < number < first and time <= direction.first_time:
            raise out_of_order(entry.line, f"MsgSeqNum (34) goes back from {first} to {number}")
        self._held.append(entry)

    def _is_repeat(self, entry: Entry, time: str, is_marked: bool) -> bool:
        """It is marked as resent and its original is here, or it was logged twice."""
        content, number = _content(entry), entry.message.get(tags.MSG_SEQ_NUM)
        sending = hash((content, number, time))
        if (first := self._said.earlier(content, sending)) is None:
            return False
        is_logged = first == sending or self._said.earlier(sending, sending) is not None
        return is_marked or (is_logged and bool(number))


def _content(entry: Entry) -> int:
    """A hash of what it says, which sending it again does not change."""
    message = entry.message
    return hash(
        (
            entry.direction,
            entry.type,
            message.get(tags.CL_ORD_ID),
            message.get(tags.EXEC_ID),
            message.get(tags.EXEC_TYPE),
            message.get(tags.CUM_QTY),
            message.get(tags.ORDER_QTY),
            message.get(tags.PRICE),
            message.get(tags.SYMBOL),
            message.get(tags.REF_SEQ_NUM),
        )
    )


def _is_well_before(time: str, other: str) -> bool:
    """Of two values of SendingTime. False if either cannot be read."""
    try:
        one, two = (datetime.strptime(each[:17], "%Y%m%d-%H:%M:%S") for each in (time, other))
    except ValueError:
        return False
    return two - one > _SKEW


def _place_for(resent: Entry, held: list[Entry]) -> int:
    """Before the messages of its session that overtook it."""
    place, number = len(held), _sequence_number(resent)
    for back, entry in enumerate(reversed(held), 1):
        if entry.direction == resent.direction:
            if _sequence_number(entry) <= number:
                break
            place = len(held) - back
    return place


def _sequence_number(entry: Entry) -> int:
    return digits_in(entry.message.text(tags.MSG_SEQ_NUM)) or 0
