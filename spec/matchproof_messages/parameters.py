"""The table of rulebook versions and their parameters. The spec and the engine both read it."""

from datetime import date
from difflib import get_close_matches
from typing import NamedTuple

from matchproof_messages import InputError, Peg, Route, Start, Stp, dollars, price
from matchproof_messages.checks import MAX_PRICE
from matchproof_messages.choice_values import (
    AuctionPrice,
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    LockedHidden,
    PostOnlyAction,
    ReplaceBelowFilled,
    ReplaceIncrease,
    ReplacePriority,
    ReplaceQty,
    ReserveReload,
    StopOnEntry,
    StopRelease,
    StopTrigger,
    StpDecrement,
    StpNeeds,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_messages.choices import AMOUNTS, CHOICES


class Parameters(NamedTuple):
    """One version of one venue's rules.

    Its name carries its first day in force; the earliest version's carries its last. `price-time`
    has one version, and no date.
    """

    name: str
    summary: str
    filing: str | None = None  # the SEC file number of the change that began this version
    round_lot: int = 100
    remove_fee: int = price("0.0030")
    add_rebate: int = price("0.0027")
    tick: int = price("0.01")
    min_price: int = price("0.0001")
    max_price: int = MAX_PRICE
    max_qty: int = 999_999
    # The choices, as Cboe makes them. None where the question does not arise.
    post_only_action: PostOnlyAction = PostOnlyAction.FEE_TEST
    replace_priority: ReplacePriority = ReplacePriority.KEPT_ON_DECREASE
    replace_qty: ReplaceQty = ReplaceQty.TOTAL
    unchanged_replace: UnchangedReplace = UnchangedReplace.LOSES_PRIORITY
    hidden_priority: HiddenPriority = HiddenPriority.AFTER_DISPLAYED
    hidden_mdo_priority: HiddenMdoPriority | None = HiddenMdoPriority.WITH_HIDDEN
    unslide_time: UnslideTime | None = UnslideTime.KEPT
    locked_hidden: LockedHidden | None = None
    stp_needs: StpNeeds = StpNeeds.BOTH_MARKED
    stp_decrement: StpDecrement = StpDecrement.EXCEPTION
    failed_fok: FailedFok | None = FailedFok.CHANGES_NOTHING
    stop_trigger: StopTrigger | None = StopTrigger.ANY_TRADE
    stop_release: StopRelease | None = StopRelease.BY_PRICE
    stop_on_entry: StopOnEntry | None = StopOnEntry.PARK
    reserve_reload: ReserveReload = ReserveReload.AFTER_ORDER
    replace_below_filled: ReplaceBelowFilled = ReplaceBelowFilled.CANCEL
    replace_increase: ReplaceIncrease = ReplaceIncrease.ALLOWED
    auction_price: AuctionPrice | None = None
    # The rest are the engine's switches. The spec swaps clauses instead.
    # What it takes.
    routes: frozenset[Route] = frozenset({Route.ROUT, Route.DIRC})
    pegs: frozenset[Peg] = frozenset(Peg) - {Peg.MDO}
    stp_modifiers: frozenset[Stp] = frozenset(Stp)
    has_away_market: bool = True  # quotes, and so ISOs
    has_fok: bool = True
    has_minimum: bool = True
    has_discretion: bool = True
    has_lock_only: bool = True
    has_price_adjust: bool = True
    has_gtd: bool = True
    has_swap: bool = True
    has_mdo: bool = True
    has_stp_levels: bool = True  # beside the MPID
    has_multiple_access: bool = True
    has_beneficial_owner: bool = False
    routes_midpoint: bool = False
    pegs_need_limit: bool = False
    midpoint_ioc_needs_market: bool = False
    reserve_shows_round_lot: bool = False
    # How orders stand.
    pegs_sit_out_locks: bool = False  # they have no price while the NBBO is locked
    pegs_stop_at_band: bool = True  # if not, one that is beyond its band cannot trade
    market_orders_post: bool = True  # in a straddle state, or short under the price test
    slides_always_follow: bool = False  # as if each had `slide=multiple`
    hidden_stops_at_contra: bool = True  # it is not ranked through an order resting here
    new_rank_renews_time: bool = False  # always, and for pegs too
    two_priority_classes: bool = False  # orders displayed at their rank, and then all others
    replaced_iso_sweeps_again: bool = True
    # How they trade.
    crossed_market_collar: bool = True
    resting_stops_at_own_quote: bool = False  # it does not pay through a protected offer here
    resting_falls_to_display: bool = False  # it pays no more than an offer displayed here
    locked_hidden_half_tick: bool = True  # it trades that far behind the displayed order
    has_mpl_alo: bool = False  # a Post Only midpoint peg has rules of its own
    mpl_alo_needs_tick: bool = False
    discretion_removes: bool = True
    mdo_adds_by_default: bool = True
    auction_around_quote: bool = False  # its own quote gives the reference, and a collar
    # Only on a draft's own venue: the version that it began from.
    base: str = ""

    @property
    def built_in(self) -> str:
        """The version of ours whose clauses and promises it began with."""
        return self.base or self.name

    @property
    def venue(self) -> str:
        return self.name.partition("@")[0]

    @property
    def day(self) -> date:
        written = self.name.partition("@")[2]
        return date.fromisoformat(written) if written else date.max


_NYSE = Parameters(
    "nyse@2024-07-24",
    "An MPL-ALO removes for any price improvement",
    max_price=price("999999.9999"),
    max_qty=5_000_000,
    post_only_action=PostOnlyAction.IMPROVEMENT,
    unchanged_replace=UnchangedReplace.KEEPS_PRIORITY,
    hidden_mdo_priority=None,
    locked_hidden=LockedHidden.TICK_BEHIND,
    stp_decrement=StpDecrement.PLAIN,
    failed_fok=None,
    stop_trigger=None,
    stop_release=None,
    stop_on_entry=None,
    routes=frozenset(),
    pegs=frozenset({Peg.MIDPOINT}),
    stp_modifiers=frozenset(Stp) - {Stp.SMALLEST},
    has_fok=False,
    has_gtd=False,
    has_price_adjust=False,
    has_minimum=False,
    has_discretion=False,
    has_lock_only=False,
    has_mdo=False,
    has_stp_levels=False,
    has_multiple_access=False,
    pegs_need_limit=True,
    midpoint_ioc_needs_market=True,
    reserve_shows_round_lot=True,
    pegs_sit_out_locks=True,
    market_orders_post=False,
    pegs_stop_at_band=False,
    slides_always_follow=True,
    hidden_stops_at_contra=False,
    new_rank_renews_time=True,
    two_priority_classes=True,
    replaced_iso_sweeps_again=False,
    crossed_market_collar=False,
    resting_stops_at_own_quote=True,
    locked_hidden_half_tick=False,
    has_mpl_alo=True,
)

VERSIONS: tuple[Parameters, ...] = (
    Parameters(
        "edga@2024-10-31",
        "Inverted fees; the incoming order always removes; low-cost and midpoint routing",
        remove_fee=price("-0.0016"),
        add_rebate=price("-0.0030"),
        routes=frozenset(Route),
        routes_midpoint=True,
        discretion_removes=False,
        mdo_adds_by_default=False,
    ),
    Parameters(
        "edga@2024-11-01",
        "Maker-taker fees; discretion may remove; MDOs add; fewer routing options",
        "SR-CboeEDGA-2024-042",
    ),
    Parameters(
        "edga@2026-01-28",
        "A self-trade identifier for any users with one beneficial owner",
        "SR-CboeEDGA-2026-002",
        has_beneficial_owner=True,
    ),
    Parameters(
        "edga@2026-04-08",
        "New text for hidden orders; the filing states that behaviour did not change",
        "SR-CboeEDGA-2026-010",
        has_beneficial_owner=True,
    ),
    Parameters(
        "edgx@2023-07-25",
        "As maker-taker EDGA, with five self-trade identifiers",
        has_multiple_access=False,
    ),
    Parameters("edgx@2023-07-26", "Adds the Multiple Access identifier", "SR-CboeEDGX-2023-049"),
    Parameters(
        "edgx@2026-03-19",
        "New text for hidden orders, as on EDGA; behaviour is taken as unchanged",
        "SR-CboeEDGX-2025-072",
    ),
    Parameters(
        "bzx@2023-07-25",
        "As EDGX without the MDO, with five self-trade identifiers",
        hidden_mdo_priority=None,
        auction_price=AuctionPrice.REFERENCE,
        auction_around_quote=True,
        has_mdo=False,
        has_multiple_access=False,
    ),
    Parameters(
        "bzx@2023-07-26",
        "Adds the Multiple Access identifier",
        "SR-CboeBZX-2023-054",
        hidden_mdo_priority=None,
        auction_price=AuctionPrice.REFERENCE,
        auction_around_quote=True,
        has_mdo=False,
    ),
    Parameters(
        "bzx@2026-01-28",
        "A self-trade identifier for any users with one beneficial owner",
        "SR-CboeBZX-2026-010",
        hidden_mdo_priority=None,
        auction_price=AuctionPrice.REFERENCE,
        auction_around_quote=True,
        has_mdo=False,
        has_beneficial_owner=True,
    ),
    _NYSE,
    _NYSE._replace(
        name="nyse@2024-07-25",
        summary="An MPL-ALO removes only for a full tick of improvement",
        filing="SR-NYSE-2024-41",
        mpl_alo_needs_tick=True,
    ),
    Parameters(
        "price-time",
        "A plain order book, by price and then time, with no away market",
        max_price=price("999999.99"),
        max_qty=100_000_000,
        post_only_action=PostOnlyAction.CANCEL,
        unchanged_replace=UnchangedReplace.KEEPS_PRIORITY,
        hidden_mdo_priority=None,
        unslide_time=None,
        stp_decrement=StpDecrement.PLAIN,
        stop_trigger=StopTrigger.AFTER_ORDER,
        stop_on_entry=StopOnEntry.RELEASE,
        auction_price=AuctionPrice.SURPLUS,
        routes=frozenset(),
        pegs=frozenset(),
        has_away_market=False,
        has_discretion=False,
        has_lock_only=False,
        has_price_adjust=False,
        has_swap=False,
        has_mdo=False,
        has_beneficial_owner=True,
        market_orders_post=False,
        hidden_stops_at_contra=False,
        resting_falls_to_display=True,
        locked_hidden_half_tick=False,
    ),
)
_ABOUT = {
    "hidden_mdo_priority": "MidPoint Discretionary Order",
    "unslide_time": "away quote to slide from",
    "locked_hidden": "rule of a full tick behind a displayed order, which is NYSE's",
    "failed_fok": "FOK order",
    **dict.fromkeys(("stop_trigger", "stop_release", "stop_on_entry"), "stop order"),
    "auction_price": "auction that we model",
}
VENUES = tuple(dict.fromkeys(version.venue for version in VERSIONS))
DRAFTED_VENUES: dict[str, Parameters] = {}  # those that the drafts run in this process have named


def versions_of(venue: str) -> tuple[Parameters, ...]:
    """A venue's versions, oldest first."""
    if venue in DRAFTED_VENUES:
        return (DRAFTED_VENUES[venue],)
    if venue not in VENUES:
        close = get_close_matches(venue, VENUES, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(VENUES)}"
        raise InputError(f"unknown rulebook {venue!r}: {hint}")
    return tuple(version for version in VERSIONS if version.venue == venue)


def version_named(name: str) -> Parameters:
    """`edga@2024-10-31` is the version in force on that day; a bare `edga` is the newest."""
    venue, dated, written = name.lower().partition("@")
    versions = versions_of(venue)
    if not dated:
        return versions[-1]
    try:
        day = date.fromisoformat(written)
    except ValueError:
        raise InputError(f"rulebook {name!r}: write the date as YYYY-MM-DD") from None
    return next((version for version in reversed(versions) if version.day <= day), versions[0])


def parameters_for(start: Start) -> Parameters:
    """The version that a `start` command names, with its choices and amounts."""
    return chosen(version_named(start.rulebook), start)


def chosen(version: Parameters, start: Start) -> Parameters:
    """The version with what the `start` command sets. An impossible combination is refused."""
    stated = start.stated()
    given = {name: stated[name] for name in stated if name in AMOUNTS or name in CHOICES}
    for name in given:
        if getattr(version, name) is None:
            raise InputError(f"{name} is no choice on {version.venue}: it has no {_ABOUT[name]}")
    parameters = version._replace(**given) if given else version
    if parameters.min_price > parameters.max_price:
        low, high = dollars(parameters.min_price), dollars(parameters.max_price)
        raise InputError(f"min_price {low} is above max_price {high}, so no order is valid")
    always_lost = parameters.replace_priority is ReplacePriority.ALWAYS_LOST
    if always_lost and start.unchanged_replace is UnchangedReplace.KEEPS_PRIORITY:
        raise InputError(
            "unchanged_replace=keeps_priority contradicts replace_priority=always_lost, "
            "under which no replace keeps priority"
        )
    by_time = parameters.hidden_priority is HiddenPriority.TIME
    if by_time and start.hidden_mdo_priority is HiddenMdoPriority.AFTER_HIDDEN:
        raise InputError(
            "hidden_mdo_priority=after_hidden contradicts hidden_priority=time, "
            "under which all orders at a price go by time"
        )
    return parameters
