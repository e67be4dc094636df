"""A message's text, split into fields that are quick to look up."""

from collections.abc import Set
from typing import Final, TypeAlias

from matchproof_conformance.fix.tags import ON_REPORTS, OUR_OWN

Fields: TypeAlias = dict[int, str]  # in order; of a repeated tag, the first value

SOH: Final = "\x01"
_LONGEST_TAG: Final = 9  # digits
# Each has a place in a list, which costs far less to fill and to search than a dictionary.
_USUAL: Final = sorted(OUR_OWN | ON_REPORTS)
_PLACES: Final = bytes(_USUAL.index(n) + 1 if n in _USUAL else 0 for n in range(_USUAL[-1] + 1))
_BLANK: Final[list[str | None]] = [None] * (len(_USUAL) + 1)


class Message:
    """Of a repeated tag it has the first value."""

    has_junk: bool = False  # a piece of its text is no field, and was passed over

    def __init__(self, text: str, *, keeps_order: bool = False) -> None:
        """An SOH stands between the fields."""
        self._places = b"" if keeps_order else _PLACES
        self._usual = _BLANK.copy()
        self._others: Fields = {}
        at, end = 0, len(text)
        text += SOH
        while at < end:
            tag, begins = 0, at
            while 0 <= (digit := ord(text[at]) - ord("0")) <= 9 and at - begins < _LONGEST_TAG:
                tag, at = 10 * tag + digit, at + 1
            stop = text.find(SOH, at)
            if at > begins and ord(text[at]) == ord("="):
                self._add(tag, text[at + 1 : stop])
            else:
                self.has_junk = True
            at = stop + 1

    @staticmethod
    def of(fields: Fields) -> "Message":
        message = Message("")
        for tag, value in fields.items():
            message._add(tag, value)
        return message

    def _place_of(self, tag: int) -> int:
        return self._places[tag] if tag < len(self._places) else 0

    def _add(self, tag: int, value: str) -> None:
        if not (place := self._place_of(tag)):
            self._others.setdefault(tag, value)
        elif self._usual[place] is None:
            self._usual[place] = value

    def get(self, tag: int) -> str | None:
        if place := self._place_of(tag):
            return self._usual[place]
        return self._others.get(tag) if self._others else None

    def text(self, tag: int) -> str:
        """Empty if it is left out."""
        return self.get(tag) or ""

    def has(self, tag: int) -> bool:
        return self.get(tag) is not None

    def fields(self) -> Fields:
        usual = zip(_USUAL, self._usual[1:], strict=True)
        return {tag: value for tag, value in usual if value is not None} | self._others


class Chosen:
    """Some tags, to be picked out of many messages."""

    def __init__(self, numbers: Set[int]) -> None:
        self._all, self._usual = frozenset(numbers), [tag for tag in _USUAL if tag in numbers]

    def fields_in(self, message: Message) -> list[tuple[int, str]]:
        found = [(tag, message.text(tag)) for tag in self._usual if message.has(tag)]
        for tag, value in message._others.items():
            if tag in self._all:
                found.append((tag, value))
        return found
