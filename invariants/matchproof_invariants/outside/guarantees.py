"""The guarantees that can be seen from outside, and how far a run put each to the test."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple


class Needs(StrEnum):
    """The least from which a guarantee can be checked, as the reason for not checking it."""

    TRADES = "did not arise"
    DISPLAYS = "needs `posted` events or `book` replies"
    PARKING = "needs `parked` events"
    RULEBOOK = "depends on the rulebook"


class Guarantee(NamedTuple):
    name: str
    statement: str
    needs: Needs


NO_LOCKED_DISPLAY = Guarantee(
    "no-locked-display",
    "The displayed book is never locked or crossed, but in a call phase.",
    Needs.DISPLAYS,
)
NO_DISPLAY_LOCKS_AWAY = Guarantee(
    "no-display-locks-away",
    "No order starts to be displayed at a price that locks or crosses an away quote.",
    Needs.DISPLAYS,
)
NO_TRADE_THROUGH = Guarantee(
    "no-trade-through",
    "No trade but an auction's is above the away offer or below the away bid.",
    Needs.TRADES,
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
NO_TRADE_IN_HALT = Guarantee(
    "no-trade-in-halt", "Nothing trades in a halt or a call phase.", Needs.TRADES
)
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
    "A reserve order never shows more than it asked to or has. Under a rulebook, what it shows "
    "changes only by a fill, a cut in its size, or a reload that is due.",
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
STOP_WAITS = Guarantee(
    "stop-waits-until-due",
    "A stop never trades or shows before it is due, nor an auction's order before the auction.",
    Needs.TRADES,
)
STOP_RELEASED = Guarantee(
    "due-stop-is-released",
    "A stop that is due is released, and under a rulebook in its turn.",
    Needs.PARKING,
)
EXPIRED = Guarantee(
    "expired-order-never-trades", "An order that has expired never trades.", Needs.TRADES
)
MASS_CANCEL = Guarantee(
    "mass-cancel-takes-what-it-names",
    "A mass cancel takes exactly the orders that it names.",
    Needs.TRADES,
)
RESTART = Guarantee("restart-changes-nothing", "A restart changes nothing.", Needs.TRADES)
AUCTION_PRICE = Guarantee(
    "auction-one-price", "An auction has one price, within the bands and any collar.", Needs.TRADES
)
AUCTION_LIMITS = Guarantee(
    "auction-within-limits", "No order trades beyond its limit in an auction.", Needs.TRADES
)
AUCTION_VOLUME = Guarantee(
    "auction-most-volume", "No price in an auction's range would trade more shares.", Needs.DISPLAYS
)
AUCTION_PRIORITY = Guarantee(
    "auction-priority",
    "No better order is left in an auction while a worse one fills.",
    Needs.DISPLAYS,
)
AUCTION_LEAVES = Guarantee(
    "auction-leaves-no-trade",
    "An auction leaves no buy and sell that could trade at its price.",
    Needs.DISPLAYS,
)

GUARANTEES = tuple(each for each in list(globals().values()) if isinstance(each, Guarantee))
# Counted beside the guarantees.
RULEBOOK_KNOWN = "cases under a known rulebook"
LOOK_AHEAD = 200  # orders, so that one check costs no more in a deep book
MAYBE_CROSSED = "trades through an away quote, when unseen orders may have crossed the market"
GAVE_UP = f"checks of priority that gave up {LOOK_AHEAD} orders into a side"
TOLD_PARKED = "orders that the engine said were parked"
AFTER_EXPIRY = "commands whose events cannot be told from those that an expiry set off"
AFTER_AUCTION = "auctions that may have left unseen pegs crossed, to enter afresh"
AUCTION_UNSEEN = "auctions whose orders or range the events leave in doubt"
AUCTION_UNMODELLED = "auctions of a venue whose auctions we do not model"
_WAIVED = "{} is waived: "  # and the reason
NOT_JUDGED = (
    MAYBE_CROSSED,
    GAVE_UP,
    AFTER_EXPIRY,
    AFTER_AUCTION,
    AUCTION_UNSEEN,
    AUCTION_UNMODELLED,
)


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
        Needs.PARKING: counts.get(TOLD_PARKED),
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
