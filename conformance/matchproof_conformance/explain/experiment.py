"""Decide a move again with a clause, an order or a quote taken out, to see what it turned on."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from matchproof_conformance.formats.display import shown
from matchproof_messages import Order, Side, changed, dollars
from matchproof_messages.commands import DRAFTED
from matchproof_messages.state import Entry, OrderBook
from matchproof_spec.driver.decide.meeting import meet
from matchproof_spec.driver.decide.placing import dispose, reload, repeg, reprice
from matchproof_spec.driver.decide.requests import amend, take_back
from matchproof_spec.driver.moves import Case, Move
from matchproof_spec.driver.summary import listing_of, pair_of, summarize
from matchproof_spec.rulebook.form import QUESTIONS, Names, Rulebook
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.rules.common import limit_orders
from matchproof_spec.rules.nyse import mpl
from matchproof_spec.terms import facts

DECIDERS: Mapping[type, Callable[[Rulebook, Any], Move]] = {
    facts.Pair: meet,
    facts.Remainder: dispose,
    facts.Repricing: reprice,
    facts.Repegging: repeg,
    facts.Reloading: reload,
    facts.Amendment: amend,
    facts.Report: take_back,
}
# What happens to any order. The other clauses are exceptions to these.
GENERAL = tuple(
    each.__name__
    for each in (
        limit_orders.equal_or_better,
        mpl.trades_at_working_price,
        limit_orders.stands_at_limit,
        limit_orders.incoming_order_removes,
        limit_orders.smaller_size_trades,
    )
)
_SUSPECTS = 20  # orders tried on each side


def without(rules: Rulebook, names: Collection[str]) -> Rulebook:
    """A question that has a single answer keeps it."""
    lists: dict[str, Any] = {
        question: tuple(each for each in held if each.__name__ not in names)
        for question in QUESTIONS
        if isinstance(held := getattr(rules, question), tuple)
    }
    return rules._replace(**lists)


def outcome(rules: Rulebook, case: Case) -> object:
    """All of a move that a user could come to see."""
    try:
        move = DECIDERS[type(case)](rules, case)
    except (AssertionError, TypeError, DraftError):  # a question is left with no answer
        return None
    after, contra = move.change.after, move.contra and move.contra.after
    if after.open == 0:
        after = after._replace(ranked=None, displayed=None, reach=None)
    deal = move.kind, move.price, move.resting_removes, move.reason, move.routing, move.away
    return deal, after._replace(follows=False), contra


def deciding(rules: Rulebook, case: Case) -> tuple[Names, Rulebook]:
    """The fewest of the exceptions that give this move, and the rulebook without the others."""
    spoke = tuple(dict.fromkeys(DECIDERS[type(case)](rules, case).clauses))
    as_it_was, kept = outcome(rules, case), []
    for name in reversed(spoke):
        if name in GENERAL:
            continue
        fewer = without(rules, {name})
        if fewer == rules:
            continue
        # Another clause may speak in its place, but it was this one that decided.
        if outcome(fewer, case) == as_it_was and _speakers(fewer, case) <= set(spoke):
            rules = fewer
        else:
            kept.append(name)
    return tuple(kept), rules


def _speakers(rules: Rulebook, case: Case) -> set[str]:
    try:
        return set(DECIDERS[type(case)](rules, case).clauses)
    except (AssertionError, TypeError, DraftError):
        return set()


def causes(rules: Rulebook, case: Case, book: OrderBook, names: Names) -> list[str]:
    """The orders, quotes, bands and instructions without which these clauses decide otherwise."""
    if not isinstance(case, facts.Pair | facts.Remainder | facts.Repricing) or not names:
        return []
    parties = case[:2] if isinstance(case, facts.Pair) else (case.order,)
    as_it_was = outcome(rules, case)

    def matters(other: OrderBook) -> bool:
        again = _on(rules, case, other)
        return outcome(rules, again) != as_it_was or not set(names) <= _speakers(rules, again)

    found = [words for words, other in _without_each_fact(rules, book) if matters(other)]
    for words, plainer in _without_each_instruction(case):
        if not set(names) <= _speakers(rules, plainer):
            found.append(words)
    for field in ("bids", "offers"):
        orders: tuple[Entry, ...] = getattr(book, field)

        def with_only(*kept: Entry, field: str = field) -> OrderBook:
            left: Any = tuple(o for o in getattr(book, field) if o in (*parties, *kept))
            return book._replace(**{field: left})

        if matters(with_only()):
            suspects = (order for order in orders[:_SUSPECTS] if order not in parties)
            cause = next((order for order in suspects if not matters(with_only(order))), None)
            found.append(f"the other {field} here" if cause is None else _order_text(cause))
    return found


def _on(rules: Rulebook, case: Any, book: OrderBook) -> Any:
    market = summarize(rules, book)
    if not isinstance(case, facts.Pair):
        return case._replace(market=market)
    contra = book.offers if case.incoming.side is Side.BUY else book.bids
    return pair_of(book, market, case.incoming, contra.index(case.resting))


def _without_each_fact(rules: Rulebook, book: OrderBook) -> Iterator[tuple[str, OrderBook]]:
    away, listing = book.away, listing_of(rules, book)
    if away.bid is not None:
        yield f"the away bid of {dollars(away.bid)}", book._replace(away=away._replace(bid=None))
    if away.ask is not None:
        yield f"the away offer of {dollars(away.ask)}", book._replace(away=away._replace(ask=None))
    if (band := listing.upper_band) is not None:
        lifted = listing._replace(upper_band=None)
        yield f"the upper band of {dollars(band)}", book._replace(listing=lifted)
    if (band := listing.lower_band) is not None:
        lifted = listing._replace(lower_band=None)
        yield f"the lower band of {dollars(band)}", book._replace(listing=lifted)
    if listing.short_sale_test:
        lifted = listing._replace(short_sale_test=False)
        yield "the short-sale price test", book._replace(listing=lifted)
    if listing.halted:
        yield "the halt", book._replace(listing=listing._replace(halted=False))
    if listing.call_phase:
        yield "the call phase", book._replace(listing=listing._replace(call_phase=False))
    if book.bid_qdp_ends_ns is not None:
        yield "the bids' QDP period", book._replace(bid_qdp_ends_ns=None)
    if book.offer_qdp_ends_ns is not None:
        yield "the offers' QDP period", book._replace(offer_qdp_ends_ns=None)


def _without_each_instruction(case: Any) -> Iterator[tuple[str, Any]]:
    """Those that a draft has declared. Its clause need not say which order carries one."""
    for field, order in case._asdict().items():
        for name in sorted(
            DRAFTED.keys() & order.terms.stated() if isinstance(order, Entry) else ()
        ):
            terms = changed(order.terms, **{name: Order.DECLARED[name].default})
            words = f"{shown(order.terms.id)}'s `{name}`"
            yield words, case._replace(**{field: order._replace(terms=terms)})


def _order_text(order: Entry) -> str:
    name = f"{'bid' if order.side is Side.BUY else 'offer'} {shown(order.terms.id)}"
    if order.displayed is None:
        return f"the hidden {name}" + (f" at {dollars(order.ranked)}" if order.ranked else "")
    if order.displayed == order.ranked or order.ranked is None:
        return f"the {name} displayed at {dollars(order.displayed)}"
    return f"the {name} ranked at {dollars(order.ranked)}, displayed at {dollars(order.displayed)}"
