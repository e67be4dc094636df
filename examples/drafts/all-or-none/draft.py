"""All-or-none orders on a plain order book, as a venue of its own. Its filing is made up."""

from matchproof.rules import (
    Application,
    Deal,
    Draft,
    Entry,
    Filing,
    Fill,
    Market,
    Order,
    Pair,
    Part,
    RejectReason,
    barred,
    clause,
    guarantee,
    left_out,
    shares_on_offer,
)

FILING = Filing(
    "SR-EXAMPLE-2027-001",
    "filing.txt",
    not_operative=[("THIS FILING IS MADE UP.", "Rule 11.9(c). All-or-None Order.")],
    not_modelled={"The Exchange will charge $0.0005 more": "matchproof bills no fees."},
)


@clause(
    "11.9(c)(2)",
    filed=FILING,
    quote="An All-or-None order must be a non-displayed limit order, and may not carry a minimum "
    "quantity.",
)
def hidden_limit_only(order: Order, application: Application) -> RejectReason | None:
    """An all-or-none order is rejected unless it is hidden, has a limit and has no minimum."""
    if order.aon and (not application.hidden or order.price is None or order.min_qty is not None):
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "11.9(c)(1)",
    filed=FILING,
    quote="An All-or-None order executes only in full. On entry it may do so against several "
    "resting orders.",
)
def whole_on_entry(order: Entry) -> int | None:
    """An incoming all-or-none order trades only if all of its shares can."""
    return order.open if order.terms.aon else None


@clause(
    "11.9(c)(3)",
    filed=FILING,
    quote=[
        "While it rests, it executes only against a single order that is large enough to fill it.",
        "An order that is too small to fill a resting All-or-None order passes it by, and may "
        "execute against an order that is ranked behind it.",
    ],
    assumes="A resting reserve order is only as large as the shares that it shows.",
)
def whole_while_resting(pair: Pair, deal: Deal) -> Deal | None:
    """A resting all-or-none order trades only with an order that can fill it."""
    for order, other in ((pair.resting, pair.incoming), (pair.incoming, pair.resting)):
        if order.terms.aon and not order.entering and shares_on_offer(other) < order.open:
            return barred(deal)
    return None


@clause("11.9(c)(4)", filed=FILING, quote="An All-or-None order takes no part in an auction.")
def not_in_auctions(order: Entry, market: Market, part: Part) -> Part | None:
    """An auction leaves an all-or-none order on the book."""
    return left_out(part) if order.terms.aon else None


@guarantee("aon-fills-whole")
def fills_whole(pair: Pair, fill: Fill) -> bool:
    """A resting all-or-none order is never filled in part."""
    return not pair.resting.terms.aon or fill.qty == pair.resting.open


def is_all_or_none(order: Entry) -> bool:
    return order.terms.aon


RULEBOOK = (
    Draft("price-time", name="example")
    .instruction("aon", bool, "It trades only in full.")
    .add(hidden_limit_only, before="no_order_in_halt")
    .add(whole_on_entry, to="minimum_fill")
    .add(whole_while_resting, to="pricing")
    .add(not_in_auctions, to="auction_parts")
    .promise(fills_whole)
    .waive("marketable-order-trades", when=is_all_or_none, because="A smaller order passes it by.")
    .waive("all-or-nothing", when=is_all_or_none, because="It too must fill whole on entry.")
    .waive("valid-commands-are-taken", when=is_all_or_none, because="It must be a hidden limit.")
    .waive("auction-priority", when=is_all_or_none, because="It takes no part in an auction.")
    .waive("auction-shares-conserved", when=is_all_or_none, because="Nor do its shares count.")
    .examples("aon.scenario")
)
