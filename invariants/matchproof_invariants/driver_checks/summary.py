"""The facts that clauses are told, worked out again from the book without the driver's folds."""

from collections.abc import Iterable, Sequence

from matchproof_invariants.terms.words import BUY, SELL, is_peg, shares_shown
from matchproof_messages import ReserveReload, Side
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Entry, Listing, OrderBook, Price, Quotes, live_in
from matchproof_spec.driver.moves import Case
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.facts import Amendment, Application, Market, Pair, Top


def best(side: Side, prices: Iterable[Price | None]) -> Price | None:
    return (max if side is BUY else min)((p for p in prices if p is not None), default=None)


def top_of(side: Side, orders: Sequence[Entry], book: OrderBook) -> Top:
    is_bid = side is BUY
    return Top(
        away=book.away.bid if is_bid else book.away.ask,
        displayed=best(side, [o.displayed for o in orders]),
        displayed_unpegged=best(side, [o.displayed for o in orders if not is_peg(o)]),
        ranked=best(side, [o.ranked for o in orders]),
        ranked_displayed=best(side, [o.ranked for o in orders if o.displayed is not None]),
        ranked_hidden=best(side, [o.ranked for o in orders if o.displayed is None]),
        ranked_post_only=best(side, [o.ranked for o in orders if o.terms.post_only]),
        ranked_without_swap=best(side, [o.ranked for o in orders if not o.terms.swap]),
        qdp_active=(book.bid_qdp_ends_ns if is_bid else book.offer_qdp_ends_ns) is not None,
    )


def protected(side: Side, orders: Sequence[Entry], round_lot: int) -> Price | None:
    """The best price at or above which a round lot is shown, leaving out pegs."""
    quoted = [(o.displayed, shares_shown(o)) for o in orders if o.displayed and not is_peg(o)]
    for price, shares in sorted(quoted, reverse=side is BUY):
        if (round_lot := round_lot - shares) <= 0:
            return price
    return None


def market_of(venue: Parameters, book: OrderBook) -> Market:
    listing = book.listing or Listing(venue.round_lot, venue.tick)
    return Market(
        bids=top_of(BUY, book.bids, book),
        offers=top_of(SELL, book.offers, book),
        nbbo=Quotes(
            best(BUY, (book.away.bid, protected(BUY, book.bids, listing.round_lot))),
            best(SELL, (book.away.ask, protected(SELL, book.offers, listing.round_lot))),
        ),
        pegged_to=book.pegged_to,
        remove_fee=venue.remove_fee,
        add_rebate=venue.add_rebate,
        min_price=venue.min_price,
        max_price=venue.max_price,
        max_qty=venue.max_qty,
        last_sale=book.last_sale,
        reload_below=1 if venue.reserve_reload is ReserveReload.AT_ZERO else listing.round_lot,
        **listing._asdict(),
    )


def is_true_summary(rules: Rulebook, market: Market, book: OrderBook) -> bool:
    """A draft that waives `protected-quote` has an NBBO of its own."""
    true = market_of(rules.parameters, book)
    if "protected-quote" in rules.additions.waived:
        true = true._replace(nbbo=market.nbbo)
    return market == true._replace(reload_below=rules.reload_below(true.round_lot))


def misstated(rules: Rulebook, case: Case, book: OrderBook) -> str | None:
    """Which fact in the case is not true of the book, if any."""
    market, sequence = getattr(case, "market", None), getattr(case, "sequence", None)
    if market is not None and not is_true_summary(rules, market, book):
        return "summary"
    if sequence is not None and any(
        max(order.time, order.arrival) >= sequence for order in live_in(book)
    ):
        return "time"
    if isinstance(case, Application):
        in_use = any(order.terms.id == case.order.id for order in live_in(book))
        return "list of ids" if in_use != case.id_in_use else None
    if isinstance(case, Amendment):
        is_away = any(away.entry is case.order for away in book.routed)
        return "list of routed orders" if is_away != case.is_away else None
    return "queue" if isinstance(case, Pair) and not has_true_queue(case, book) else None


def has_true_queue(pair: Pair, book: OrderBook) -> bool:
    incoming, side = pair.incoming, pair.resting.side
    own, contra = (book.offers, book.bids) if side is BUY else (book.bids, book.offers)
    if pair.resting not in contra:
        return False
    ahead = contra[: contra.index(pair.resting)]
    return (
        pair.beside == top_of(incoming.side, [o for o in own if o is not incoming], book)
        and pair.displayed_ahead == best(side, [o.ranked for o in ahead if o.displayed is not None])
        and pair.shown_ahead == best(side, [o.displayed for o in ahead if shares_shown(o)])
    )
