"""Each message once, and in the order in which it was first sent."""

from collections import deque
from collections.abc import Iterable, Iterator

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.log.lines import Entry

_REMEMBERED = 500_000  # messages; up to twice as many at a time
_HELD = 2000  # among which one that fills a gap can be put in its place
_WHAT_IT_SAYS = (
    *(tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.MSG_TYPE, tags.CL_ORD_ID, tags.EXEC_ID),
    *(tags.EXEC_TYPE, tags.CUM_QTY, tags.ORDER_QTY, tags.PRICE, tags.SYMBOL, tags.REF_SEQ_NUM),
)


class Resends:
    def __init__(self) -> None:
        self.dropped = 0
        self._recent: set[int] = set()
        self._older: set[int] = set()

    def removed_from(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """Only requests and reports are given back."""
        held: deque[Entry] = deque()
        for entry in entries:
            kind = entry.fields[tags.MSG_TYPE]
            if kind not in tags.REQUESTS and kind not in tags.REPORTS:
                continue
            if self._is_repeat(entry.fields):
                self.dropped += 1
            elif entry.fields.get(tags.POSS_DUP_FLAG) == "Y":
                held.insert(_place_for(entry.fields, held), entry)
            else:
                held.append(entry)
            if len(held) > _HELD:
                yield held.popleft()
        yield from held

    def _is_repeat(self, message: Fields) -> bool:
        """It is marked as resent and its original is here, or it was logged twice."""
        content = hash(tuple(map(message.get, _WHAT_IT_SAYS)))
        number, time = message.get(tags.MSG_SEQ_NUM), message.get(tags.SENDING_TIME)
        sending = hash((content, number, time))
        if message.get(tags.POSS_RESEND) == "Y" or message.get(tags.POSS_DUP_FLAG) == "Y":
            is_repeat = self._has(content)
        else:
            is_repeat = number is not None and self._has(sending)
        if len(self._recent) >= 2 * _REMEMBERED:
            self._recent, self._older = set(), self._recent
        self._recent.update((content, sending))
        return is_repeat

    def _has(self, key: int) -> bool:
        return key in self._recent or key in self._older


def _place_for(message: Fields, held: deque[Entry]) -> int:
    """Before the messages of its session that overtook it."""
    place, number = len(held), _sequence_number(message)
    for back, entry in enumerate(reversed(held), 1):
        if all(entry.fields.get(tag) == message.get(tag) for tag in _WHAT_IT_SAYS[:2]):
            if _sequence_number(entry.fields) <= number:
                break
            place = len(held) - back
    return place


def _sequence_number(message: Fields) -> int:
    written = message.get(tags.MSG_SEQ_NUM, "")
    return int(written) if written.isascii() and written.isdigit() and len(written) < 20 else 0
