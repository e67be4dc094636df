"""The guarantees that can be seen from outside, and how far a run put each to the test."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple


class Needs(StrEnum):
    """The least from which a guarantee can be checked, as the reason for not checking it."""

    TRADES = "did not arise"
    DISPLAYS = "needs `posted` events or `book` replies"
    RULEBOOK = "depends on the rulebook"


class Guarantee(NamedTuple):
    name: str
    statement: str
    needs: Needs


NO_LOCKED_DISPLAY = Guarantee(
    "no-locked-display", "The displayed book is never locked or crossed.", Needs.DISPLAYS
)
NO_DISPLAY_LOCKS_AWAY = Guarantee(
    "no-display-locks-away",
    "No order starts to be displayed at a price that locks or crosses an away quote.",
    Needs.DISPLAYS,
)
NO_TRADE_THROUGH = Guarantee(
    "no-trade-through", "No trade is above the away offer or below the away bid.", Needs.TRADES
)
COLLAR = Guarantee(
    "crossed-market-collar",
    "In a crossed market, an order takes no further through the away quote than its venue allows.",
    Needs.RULEBOOK,
)
WHOLE_TICKS = Guarantee(
    "whole-ticks", "Displayed prices are whole ticks above zero.", Needs.DISPLAYS
)
SHORT_SALES = Guarantee(
    "short-sale-price-test",
    "Under the price test, no short sale is executed or newly displayed at or below the best bid.",
    Needs.TRADES,
)
WITHIN_BANDS = Guarantee(
    "within-bands",
    "No trade is outside the price bands, and no order is newly displayed through them.",
    Needs.TRADES,
)
NO_TRADE_IN_HALT = Guarantee("no-trade-in-halt", "Nothing trades in a halt.", Needs.TRADES)
WITHIN_LIMITS = Guarantee(
    "within-limits", "No order trades or rests beyond its limit and discretion.", Needs.TRADES
)
SHARES_CONSERVED = Guarantee(
    "shares-conserved",
    "Only live orders trade, for no more than they have open, and no share goes missing.",
    Needs.TRADES,
)
ALL_OR_NOTHING = Guarantee(
    "all-or-nothing",
    "A FOK order fills whole or not at all, and an order with a minimum fills that many or none.",
    Needs.TRADES,
)
IOC_NEVER_RESTS = Guarantee("ioc-never-rests", "An IOC or FOK order never rests.", Needs.TRADES)
NO_SELF_TRADE = Guarantee(
    "no-self-trade",
    "Two orders marked at one level with one self-trade identifier never trade.",
    Needs.TRADES,
)
HIDDEN = Guarantee("hidden-never-displayed", "A hidden order is never displayed.", Needs.DISPLAYS)
RESERVE_SHARES = Guarantee(
    "reserve-shares",
    "A reserve order never shows more than it asked to, nor more than it has.",
    Needs.DISPLAYS,
)
POST_ONLY = Guarantee(
    "post-only-removes-by-rule",
    "An order removes only as its instructions and its venue's Post Only rule allow.",
    Needs.RULEBOOK,
)
FOLLOWS_PRIORITY = Guarantee(
    "trades-follow-priority",
    "No trade passes over a better-priced displayed order, or the venue's own protected quote.",
    Needs.TRADES,
)
PRIORITY_ORDER = Guarantee(
    "priority-order",
    "Orders queue by price, then display, then time, and a replace keeps its place only by rule.",
    Needs.RULEBOOK,
)
LOCKING_PRICE = Guarantee(
    "no-trade-at-locking-price",
    "An incoming order never takes a hidden or slid order at a price displayed on its own side.",
    Needs.RULEBOOK,
)
MARKETABLE_TRADES = Guarantee(
    "marketable-order-trades",
    "A plain order that reaches a willing resting order trades with it, at that order's price.",
    Needs.RULEBOOK,
)
DAY_ORDER_RESTS = Guarantee(
    "day-order-rests",
    "A valid day order is accepted, rests at its limit if nothing is in its way, and stays.",
    Needs.RULEBOOK,
)

GUARANTEES = tuple(each for each in list(globals().values()) if isinstance(each, Guarantee))
# Counted beside the guarantees.
RULEBOOK_KNOWN = "cases under a known rulebook"
LOOK_AHEAD = 200  # orders, so that one check costs no more in a deep book
MAYBE_CROSSED = "trades through an away quote, when unseen orders may have crossed the market"
GAVE_UP = f"checks of priority that gave up {LOOK_AHEAD} orders into a side"
_WAIVED = "{} is waived: "  # and the reason
NOT_JUDGED = (MAYBE_CROSSED, GAVE_UP)


class Breach(NamedTuple):
    guarantee: str
    detail: str
    ids: tuple[str, ...] = ()  # of the orders concerned


class Coverage(NamedTuple):
    guarantee: str
    statement: str
    checked: int  # how often it could have failed
    why_not: str  # if never


def waivers(reasons: Mapping[str, str]) -> dict[str, int]:
    """As entries of the counts, which are all that is kept of a run."""
    return {_WAIVED.format(name) + reason: 1 for name, reason in reasons.items()}


def coverage(counts: Mapping[str, int]) -> list[Coverage]:
    """`counts` is a monitor's, or the sum of several."""
    had = {
        Needs.DISPLAYS: counts.get(WHOLE_TICKS.name) or counts.get(HIDDEN.name),
        Needs.RULEBOOK: counts.get(RULEBOOK_KNOWN),
    }

    def row(name: str, statement: str, needs: Needs) -> Coverage:
        mark = _WAIVED.format(name)
        if waiver := next((key for key in counts if key.startswith(mark)), None):
            return Coverage(name, statement, 0, f"waived: {waiver.removeprefix(mark)}")
        why_not = "" if counts.get(name) else str(Needs.TRADES if had.get(needs) else needs)
        return Coverage(name, statement, counts.get(name, 0), why_not)

    return [row(*each) for each in GUARANTEES]


def coverage_lines(counts: Mapping[str, int]) -> Iterator[str]:
    """What was checked and how often, and then what was not and why."""
    rows = coverage(counts)
    checked = [f"{row.guarantee} ({row.checked:,})" for row in rows if row.checked]
    yield f"Guarantees checked: {', '.join(checked) or 'none'}."
    for reason in dict.fromkeys(row.why_not for row in rows if row.why_not):
        names = ", ".join(row.guarantee for row in rows if row.why_not == reason)
        yield f"Not checked ({reason}): {names}."
    yield from (f"Not judged ({counts[why]:,}): {why}." for why in NOT_JUDGED if counts.get(why))
