"""Text from outside, made safe for a terminal, a file or XML. An id always stays one word."""

import json
import re
from collections.abc import Iterable
from difflib import get_close_matches

_BARE = re.compile(r'[^\s"#=]+')
_RESERVED = frozenset({"-", "market", "true", "false"})
_EXCERPT_LENGTH = 60


def printable(text: str) -> str:
    """The text on one line, with control and invisible characters as JSON escapes."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else _escaped(each) for each in text)


def _escaped(character: str) -> str:
    return "\\u007f" if character == "\x7f" else json.dumps(character)[1:-1]


def shown(id: str) -> str:
    """An id or symbol as a scenario spells it: bare where that is plain, else a JSON string."""
    if id.isprintable() and _BARE.fullmatch(id) and id.lower() not in _RESERVED:
        return id
    return printable(json.dumps(id, ensure_ascii=False))


def excerpt(text: str) -> str:
    """The start of a bad value, quoted for an error message."""
    return repr(text if len(text) <= _EXCERPT_LENGTH else text[:_EXCERPT_LENGTH] + "...")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """`did you mean 'hidden'?`, or the choices where none is close."""
    by_lower_case = {choice.lower(): str(choice) for choice in choices}
    if close := get_close_matches(word[:_EXCERPT_LENGTH].lower(), by_lower_case, 1):
        return f"did you mean {by_lower_case[close[0]]!r}?"
    return f"choose from {', '.join(by_lower_case.values())}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
