"""A clause is written for a buy. This words it for a sell."""

import re

from matchproof_spec.rulebook.clauses import Clause
from matchproof_spec.rulebook.drafts import draft_of
from matchproof_spec.rules.regulation import short_sales

_OPPOSITES = (
    ("buy", "sell"),
    ("bid", "offer"),
    ("bids", "offers"),
    ("above", "below"),
    ("higher", "lower"),
    ("up", "down"),
    ("upper band", "lower band"),
    ("pays at most", "trades at most"),
    ("pays no more than", "takes no less than"),
    ("over the away offer", "under the away bid"),
)
_EITHER_SIDE = ("above zero", "below $1.00", "$1.00 up", "up to its `show`", "add up")
_SWAPS = dict(_OPPOSITES) | {b: a for a, b in _OPPOSITES} | {each: each for each in _EITHER_SIDE}
_PHRASE = re.compile(
    rf"(?<!\w)(?:{'|'.join(map(re.escape, sorted(_SWAPS, key=len, reverse=True)))})(?!\w)"
)
_NAMES_A_SIDE = re.compile(r"\b(?:buy|sell|bid|offer)s?\b|\bup to (?:another|its limit)")
_LOPSIDED = re.compile(r"\bshort sale takes\b|\bbefore sells\b")
_OF_THE_ORDER_THAT_ACTS = re.compile(r"\bbuy\b|\bAggressing\b|\bthat acts\b")


def in_full(clause: Clause) -> str:
    return clause.statement + (f" Assumed: {clause.assumes}" if clause.assumes else "")


def speaks_of_incoming(clause: Clause) -> bool:
    """Of two orders that meet, whether the clause's buy is the incoming one."""
    return bool(_OF_THE_ORDER_THAT_ACTS.search(clause.statement))


def for_a_sell(clause: Clause) -> str:
    """Short sales have no mirror image, and a user's own clause stays in the user's words."""
    text = in_full(clause)
    as_written = clause.function.__module__ == short_sales.__name__ or draft_of(clause.function)
    if as_written or _LOPSIDED.search(text) or not _NAMES_A_SIDE.search(text):
        return text
    text = _PHRASE.sub(lambda found: _SWAPS[found[0]], text)
    return re.sub(r"\b([Aa])n bid\b", r"\1 bid", re.sub(r"\b([Aa]) offer\b", r"\1n offer", text))
