"""The numbers in a message. Each is None if its tag is left out or empty."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Final

from matchproof_conformance.fix.message import Fields, Message
from matchproof_conformance.formats.display import excerpt
from matchproof_messages import InputError
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES

_REMEMBERED: Final = 10_000  # prices: messages use the same ones again and again
_NUMBER: Final = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][-+]?\d{1,2})?", re.ASCII)
_MOST_DIGITS: Final = 19
_MOST_WHOLE: Final[int] = MAX_SHARES
_FLOAT_NOISE: Final = Decimal("0.001")  # of a millionth: 10.05 may be written 10.050000000000001


class Garbled(InputError):
    """A message or a value that FIX does not allow."""


def number(message: Message | Fields, tag: int) -> Decimal | None:
    return _number(tag, text) if (text := message.get(tag)) else None


def whole(message: Message | Fields, tag: int) -> int | None:
    """Shares, or a sequence number. `100.00` is 100."""
    if not (text := message.get(tag)):
        return None
    value = digits_in(text)
    return _whole(tag, text) if value is None or value > _MOST_WHOLE else value


def digits_in(text: str) -> int | None:
    """The number, if it is only a few digits. Compiled, this costs less than `int`."""
    if not 0 < len(text) <= _MOST_DIGITS:
        return None
    value = 0
    for at in range(len(text)):
        if not 0 <= (digit := ord(text[at]) - ord("0")) <= 9:
            return None
        value = 10 * value + digit
    return value


def money(message: Message | Fields, tag: int) -> int | None:
    """In millionths of a dollar."""
    return _money(tag, text) if (text := message.get(tag)) else None


def _number(tag: int, text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is not a number")
    return Decimal(text)


@lru_cache(maxsize=_REMEMBERED)
def _whole(tag: int, text: str) -> int:
    if abs(value := _number(tag, text)) > MAX_SHARES:
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is past {MAX_SHARES:,}")
    if value != int(value):
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is not a whole number")
    return int(value)


@lru_cache(maxsize=_REMEMBERED)
def _money(tag: int, text: str) -> int:
    exact = _number(tag, text).scaleb(6)
    if abs(millionths := round(exact)) > MAX_PRICE:
        raise Garbled(f"the price {tag}={text} is past ${MAX_PRICE // 10**6:,}")
    if abs(exact - millionths) > _FLOAT_NOISE:
        raise Garbled(f"the price {tag}={text} is finer than a millionth of a dollar")
    return millionths
