"""A trader's questions about an order or a pair, shared by the clauses of every venue."""

from matchproof_messages import Order, Peg, Slide, StpLevel, SuperAggressive, Tif
from matchproof_messages.state import Entry, Owner, Price
from matchproof_spec.terms.facts import Market, Pair, Top, own_side
from matchproof_spec.terms.prices import crosses, locks_or_crosses

MDO = Peg.MDO

# What kind of order is it?


def is_pegged(order: Entry) -> bool:
    return order.terms.peg is not None


def is_mdo(order: Entry) -> bool:
    return order.terms.peg is MDO


def is_midpoint_peg(terms: Order) -> bool:
    return terms.peg in (Peg.MIDPOINT, Peg.MIDPOINT_ALT)


def is_primary_or_market_peg(terms: Order) -> bool:
    return terms.peg in (Peg.PRIMARY, Peg.MARKET)


def is_market_order(order: Entry) -> bool:
    return order.limit is None and order.terms.peg is None


def is_day_order(terms: Order) -> bool:
    """A good-till-date order is one too, until it expires."""
    return terms.tif in (Tif.DAY, Tif.GTD)


def is_price_adjust(order: Entry) -> bool:
    asks = order.terms.slide in (Slide.ADJUST, Slide.ADJUST_MULTIPLE)
    return asks and not order.hidden and not is_pegged(order)


def moves_many_times(terms: Order) -> bool:
    return terms.slide in (Slide.MULTIPLE, Slide.ADJUST_MULTIPLE)


def is_post_only_limit(order: Entry) -> bool:
    return order.terms.post_only and not is_pegged(order)


def asks_to_route(terms: Order) -> bool:
    return terms.route is not None or terms.super_aggressive is not None


def has_minimum(order: Entry) -> bool:
    """A minimum on a routable order is ignored."""
    return order.terms.min_qty is not None and not asks_to_route(order.terms)


def is_super_aggressive(order: Entry, round_lot: int) -> bool:
    if order.terms.super_aggressive is SuperAggressive.ODD_LOT:
        return order.open < round_lot
    return order.terms.super_aggressive is not None


def refuses_to_slide(order: Entry, contra: Price | None) -> bool:
    """On entry: Cancel Back never slides, and `lock_only` does not slide from a crossing price."""
    if order.terms.slide is Slide.LOCK_ONLY:
        return crosses(order.side, order.limit, contra)
    return order.terms.slide is Slide.NONE


def identifier_at(level: StpLevel, owner: Owner) -> str | None:
    if level is StpLevel.MPID:
        return owner.mpid
    if level is StpLevel.MEMBER:
        return owner.member
    if level is StpLevel.GROUP:
        return owner.group
    if level is StpLevel.SPONSORED:
        return owner.sponsored
    if level is StpLevel.AFFILIATE:
        return owner.affiliate
    if level is StpLevel.MULTIPLE_ACCESS:
        return owner.multiple_access
    return owner.beneficial_owner


# Where does it stand?


def has_price(order: Entry) -> bool:
    """Only a peg can lack one."""
    return order.ranked is not None or order.terms.peg is None


def own_price(order: Entry) -> Price | None:
    """Its limit, or for a peg its pegged price."""
    return order.ranked if is_pegged(order) else order.limit


def wanted_price(order: Entry) -> Price | None:
    """Only a resting order that follows the market goes back toward its limit."""
    return order.limit if order.follows else order.ranked


def is_hidden_or_slid(order: Entry) -> bool:
    return order.displayed != order.ranked


def shares_on_offer(order: Entry) -> int:
    """A resting reserve order offers what it shows, and its reserve once it shows nothing."""
    return order.open if order.shown is None or order.shown == 0 else order.shown


def is_due_to_reload(order: Entry, market: Market) -> bool:
    show, shown = order.terms.show, order.shown
    if show is None or shown is None:
        return False
    return shown < market.reload_below and shown < min(show, order.open)


def stood_still(order: Entry) -> bool:
    """It was resting, and this command has not moved it."""
    return not order.entering and not order.moved


def seniority(order: Entry) -> tuple[int, int]:
    """Orders a buy against a sell, by the time each held before this command moved it."""
    return (order.time_before_moving if order.moved else order.time, order.arrival)


def has_later_working_time(order: Entry, than: Entry) -> bool:
    return (order.time, order.arrival) > (than.time, than.arrival)


# How do two orders stand to each other?


def uses_discretion(resting: Entry, price: Price) -> bool:
    return crosses(resting.side, price, resting.ranked)


def resting_offers(pair: Pair) -> Top:
    """The best prices of the offers that face a resting bid.

    The incoming sell counts among them only if it has rested there all along.
    """
    return own_side(pair.market, pair.incoming.side) if stood_still(pair.incoming) else pair.beside


def facing_resting(pair: Pair, price: Price) -> Top:
    """The `resting_offers`, less the incoming sell if a Discretionary Range is reaching for it."""
    reached = pair.resting.terms.discretion > 0 and uses_discretion(pair.resting, price)
    return pair.beside if reached else resting_offers(pair)


def locking_price(pair: Pair, price: Price) -> Price | None:
    """The best displayed contra price, where a hidden or slid order would trade at or past it."""
    displayed = facing_resting(pair, price).displayed
    if is_hidden_or_slid(pair.resting) and locks_or_crosses(pair.resting.side, price, displayed):
        return displayed
    return None


def is_locked_by_hidden(pair: Pair, price: Price) -> bool:
    """Another hidden order rests at this price on the incoming side, unable to trade."""
    return pair.resting.hidden and pair.beside.ranked_hidden == price


def invites_swap(pair: Pair, price: Price) -> bool:
    """The incoming order has just arrived at the resting order's own price."""
    return not stood_still(pair.incoming) and price == pair.resting.ranked
