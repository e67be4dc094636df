"""What makes a command invalid on every venue. An invalid command changes nothing."""

from matchproof_messages import Order, RejectReason
from matchproof_messages.state import Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE, PILLAR
from matchproof_spec.rules.regulation.ticks import is_off_tick
from matchproof_spec.terms.facts import Amendment, Application, Market
from matchproof_spec.terms.questions import is_day_order


def is_bad_quantity(shares: int | None, market: Market) -> bool:
    return shares is not None and not 1 <= shares <= market.max_qty


def is_out_of_range(limit: Price | None, market: Market) -> bool:
    return limit is not None and not market.min_price <= limit <= market.max_price


@clause(
    "Order entry",
    documented=(BOE, PILLAR),
    at={BOE: "page 33", PILLAR: "page 36"},
    assumes="Ids belong to a symbol.",
)
def unique_id(order: Order, application: Application) -> RejectReason | None:
    """An order may not take the id of a live order."""
    if application.id_in_use:
        return RejectReason.DUPLICATE_ID
    return None


@clause(
    "Order entry",
    documented=(BOE, PILLAR),
    at={BOE: "page 33", PILLAR: "page 6"},
    assumes="The least is one share. A minimum quantity and a `show` have the same range.",
)
def quantity_in_range(order: Order, application: Application) -> RejectReason | None:
    """A quantity is from 1 share to `max_qty`: 999,999 on Cboe, and 5,000,000 on NYSE."""
    market = application.market
    if is_bad_quantity(order.qty, market):
        return RejectReason.BAD_QTY
    if is_bad_quantity(order.min_qty, market) or is_bad_quantity(order.show, market):
        return RejectReason.BAD_QTY
    return None


@clause(
    "Order entry",
    documented=PILLAR,
    at="page 6",
    assumes=(
        "There is a lowest price too, and the default ceiling is that of the dearest symbols. "
        "NYSE's depends on the last close, and is $2,147.48 after one under $500: `max_price` "
        "sets it."
    ),
)
def price_in_range(order: Order, application: Application) -> RejectReason | None:
    """A limit is from `min_price` to `max_price`."""
    if is_out_of_range(order.price, application.market):
        return RejectReason.BAD_PRICE
    return None


@clause("Order entry", assumed=True)
def post_only_can_rest(order: Order, application: Application) -> RejectReason | None:
    """A Post Only or ALO order is meant to rest, so it is not IOC, FOK or a market order."""
    is_market = order.price is None and order.peg is None
    if order.post_only and (not is_day_order(order) or is_market):
        return RejectReason.BAD_COMBINATION
    return None


@clause("Order entry", assumed=True)
def iso_has_fixed_limit(order: Order, application: Application) -> RejectReason | None:
    """An Intermarket Sweep Order has a limit price and no peg."""
    if order.iso and (order.price is None or order.peg is not None):
        return RejectReason.BAD_COMBINATION
    return None


@clause("Order entry", assumed=True)
def known_order(found: bool) -> RejectReason | None:
    """A cancel or replace names a live order, and a route report names a routed one."""
    if not found:
        return RejectReason.UNKNOWN_ORDER
    return None


@clause("Replace", assumed=True)
def valid_replace(amendment: Amendment) -> RejectReason | None:
    """A new size or limit is one that a new order could have. Routed shares cannot be replaced."""
    limit, market = amendment.limit, amendment.market
    if is_bad_quantity(amendment.qty, market):
        return RejectReason.BAD_QTY
    if is_off_tick(amendment.order.terms, limit, market) or is_out_of_range(limit, market):
        return RejectReason.BAD_PRICE
    if amendment.is_away:
        return RejectReason.BAD_COMBINATION
    return None
