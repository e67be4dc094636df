"""What the monitor checks of each auction that the spec runs."""

from collections import Counter
from collections.abc import Iterator

from matchproof_invariants.auction import questions
from matchproof_invariants.auction.answers import (
    Filled,
    Joined,
    Priced,
    Ranged,
    is_proper_call,
    is_proper_order,
)
from matchproof_invariants.auction.words import brought_in_range
from matchproof_invariants.driver_checks.summary import market_of
from matchproof_invariants.promises import Promises, promises_of
from matchproof_messages import Auction
from matchproof_messages.state import OrderBook, Price
from matchproof_spec.driver.moves import Kind
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import Trace
from matchproof_spec.terms.auction import Call, Uncrossing


def answers_in(
    rules: Rulebook, promises: Promises, auction: Uncrossing, book: OrderBook
) -> Iterator[Joined | Ranged | Priced | Filled]:
    ranged, joined = _asked(rules, promises, book)
    call, price, bought, sold = auction
    others = _worth_comparing(call)
    yield ranged
    yield from joined
    yield Priced(call, price, others)
    if price is not None:
        yield Filled(call, price, others, bought, sold)


def _asked(rules: Rulebook, promises: Promises, book: OrderBook) -> tuple[Ranged, list[Joined]]:
    market, orders = market_of(rules.parameters, book), book.bids + book.offers + book.parked
    joined = [questions.joined(rules, promises, order, market) for order in orders]
    return questions.ranged(rules, promises, market), joined


def _worth_comparing(call: Call) -> list[Price]:
    """Supply and demand change only at the limits, and ties turn on the reference."""
    named = {*(part.price for part in call.buys + call.sells), *call.bounds}
    return sorted({brought_in_range(call, each) for each in named if each is not None})


def misauctioned(rules: Rulebook, done: Trace) -> Iterator[str]:
    """Where the driver's part of an auction is not as the proofs assume."""
    called = [(move.case, book) for move, book in done.made if isinstance(move.case, Uncrossing)]
    if isinstance(done.command, Auction) and (left := done.state.books.get(done.command.symbol)):
        if any(order.terms.stop is None for order in left.parked):
            yield "An order is still parked for the auction."
        if left.listing is not None and (left.listing.halted or left.listing.call_phase):
            yield "The auction did not end the halt or the call phase."
    for auction, book in called:
        call, (ranged, joined) = auction.call, _asked(rules, promises_of(rules.parameters), book)
        parts = [part for each in joined for part in (each.first, each.reserve) if part.shares > 0]
        if Counter(parts) != Counter(call.buys + call.sells) or call.bounds != ranged.bounds:
            yield "The auction was not decided on the whole book."
        if not is_proper_call(call) or not all(map(is_proper_order, joined)):
            yield "The auction's orders are not as the proofs assume."
        if not all(questions.is_in_turn(rules, side) for side in (call.buys, call.sells)):
            yield "A side of the auction is out of order."
        if _traded(done) != _due(auction):
            yield "The auction's trades are not its fills, at its one price."


def _traded(done: Trace) -> Counter[tuple[str, Price | None]]:
    shares: Counter[tuple[str, Price | None]] = Counter()
    for move, _ in done.made:
        for change in (move.change, move.contra) if move.kind is Kind.CROSS else ():
            if change is not None:
                shares[change.before.terms.id, move.price] += change.traded
    return shares


def _due(auction: Uncrossing) -> Counter[tuple[str, Price | None]]:
    shares: Counter[tuple[str, Price | None]] = Counter()
    parts, fills = auction.call.buys + auction.call.sells, (*auction.bought, *auction.sold)
    for part, filled in zip(parts, fills, strict=True):
        shares[part.id, auction.price] += filled
    return shares
