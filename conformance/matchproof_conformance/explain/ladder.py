"""A book as a price ladder: one rung a price, highest first, bids beside offers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.words import value_text
from matchproof_messages import Side, dollars
from matchproof_messages.commands import DRAFTED
from matchproof_messages.state import Entry, Listing, OrderBook, Price, Quotes
from matchproof_spec.driver.summary import listing_of, summarize
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.prices import midpoint

_RUNGS_A_SIDE = 10
_ORDERS_A_RUNG = 6


class Slot(NamedTuple):
    """One order, on the rung of its ranked price."""

    id: str
    side: Side
    qty: int
    ranked: Price | None
    displayed: Price | None  # None when hidden; behind `ranked` when slid
    reach: Price | None  # the far end of its discretion, if it has any
    peg: str | None
    shown: int | None = None  # of a reserve order's shares
    words: tuple[str, ...] = ()  # its expiry, a draft's instructions, and what it waits for


class Rung(NamedTuple):
    price: Price
    bids: tuple[Slot, ...]  # in priority order
    offers: tuple[Slot, ...]
    away_bid: bool  # other venues' best protected bid is at this price
    away_ask: bool


class Ladder(NamedTuple):
    rungs: tuple[Rung, ...]
    unranked: tuple[Slot, ...]  # pegs that have no price
    routed: tuple[Slot, ...]  # shares at another venue
    nbbo: Quotes
    midpoint: Price | None
    listing: Listing
    parked: tuple[Slot, ...] = ()  # by time
    last_sale: Price | None = None  # given only while a stop or an auction may turn on it


def _slot(order: Entry, *waits: str) -> Slot:
    reach = None if order.reach == order.ranked else order.reach
    prices = order.ranked, order.displayed, reach
    terms = order.terms
    stated = {n: value for n, value in terms.stated().items() if n == "expire" or n in DRAFTED}
    words = (*waits, *(n if v is True else f"{n}={value_text(n, v)}" for n, v in stated.items()))
    return Slot(terms.id, order.side, order.open, *prices, terms.peg, order.shown, words)


def _parked_slot(order: Entry) -> Slot:
    limit = "at market" if order.limit is None else f"limit {dollars(order.limit)}"
    if order.terms.stop is None:
        return _slot(order, limit, "for the auction")
    return _slot(
        order, limit, f"stop {dollars(order.terms.stop)}", *["awaits a sale"] * order.awaits_sale
    )


def ladder_of(rules: Rulebook, book: OrderBook) -> Ladder:
    at: dict[Price | None, list[Slot]] = {book.away.bid: [], book.away.ask: []}
    for order in book.bids + book.offers:
        at.setdefault(order.ranked, []).append(_slot(order))
    rungs = (
        Rung(
            price,
            tuple(slot for slot in at[price] if slot.side is Side.BUY),
            tuple(slot for slot in at[price] if slot.side is Side.SELL),
            price == book.away.bid,
            price == book.away.ask,
        )
        for price in sorted((price for price in at if price is not None), reverse=True)
    )
    routed = (_slot(away.entry, *["cancel pending"] * away.cancel_pending) for away in book.routed)
    nbbo = summarize(rules, book).nbbo
    listing, parked = listing_of(rules, book), tuple(map(_parked_slot, book.parked))
    last_sale = book.last_sale if parked or listing.call_phase else None
    market = nbbo, midpoint(nbbo), listing
    return Ladder(tuple(rungs), tuple(at.get(None, ())), tuple(routed), *market, parked, last_sale)


def _slot_text(slot: Slot) -> str:
    notes = [slot.peg] if slot.peg else []
    if slot.displayed is None:
        notes.append("hidden")
    elif slot.displayed != slot.ranked:
        notes.append(f"displayed at {dollars(slot.displayed)}")
    if slot.shown is not None:
        notes.append(f"shows {slot.shown}")
    if slot.reach is not None:
        notes.append(f"to {dollars(slot.reach)}")
    return _noted(slot, *notes)


def _noted(slot: Slot, *notes: str) -> str:
    said = ", ".join((*notes, *slot.words))
    return f"{shown(slot.id)}:{slot.qty}" + (f" ({said})" if said else "")


def _queue_text(slots: Sequence[Slot], away: str = "") -> str:
    parts = [_slot_text(slot) for slot in slots[:_ORDERS_A_RUNG]]
    if len(slots) > _ORDERS_A_RUNG:
        parts.append(f"and {len(slots) - _ORDERS_A_RUNG} more")
    return "  ".join([*parts, away] if away else parts)


def _near_the_top(rungs: Sequence[Rung]) -> list[Rung]:
    offers = [rung.price for rung in rungs if rung.offers][-_RUNGS_A_SIDE:]
    bids = [rung.price for rung in rungs if rung.bids][:_RUNGS_A_SIDE]
    return [r for r in rungs if r.price in offers + bids or r.away_bid or r.away_ask]


def _market_text(ladder: Ladder) -> str:
    (bid, ask), listing = ladder.nbbo, ladder.listing
    notes = [
        f"NBBO {'-' if bid is None else dollars(bid)} x {'-' if ask is None else dollars(ask)}"
    ]
    if bid is not None and ask is not None and bid >= ask:
        notes.append("locked" if bid == ask else "crossed")
    notes.append(
        "no midpoint" if ladder.midpoint is None else f"midpoint {dollars(ladder.midpoint)}"
    )
    for name, band in (("lower", listing.lower_band), ("upper", listing.upper_band)):
        if band is not None:
            notes.append(f"{name} band {dollars(band)}")
    notes += ["short-sale price test"] * listing.short_sale_test + ["halted"] * listing.halted
    notes += ["call phase"] * listing.call_phase
    if ladder.last_sale is not None:
        notes.append(f"last sale {dollars(ladder.last_sale)}")
    return ", ".join(notes)


def ladder_lines(ladder: Ladder) -> Iterator[str]:
    """Each order is `id:shares`, first in the queue on the left."""
    yield _market_text(ladder)
    rungs = _near_the_top(ladder.rungs)
    rows = [("bids", "price", "offers")] + [
        (
            _queue_text(rung.bids, "<away bid>" if rung.away_bid else ""),
            dollars(rung.price),
            _queue_text(rung.offers, "<away ask>" if rung.away_ask else ""),
        )
        for rung in rungs
    ]
    left, middle = (max(len(row[column]) for row in rows) for column in (0, 1))
    if rungs:
        for bids, price, offers in rows:
            yield f"{bids:>{left}} | {price:<{middle}} | {offers}".rstrip()
    else:
        yield "no order is ranked, and there is no away quote"
    if len(rungs) < len(ladder.rungs):
        yield f"and {len(ladder.rungs) - len(rungs)} prices further out"
    for slot in ladder.unranked[:_ORDERS_A_RUNG]:
        yield f"no price: {slot.side} {_slot_text(slot)}"
    for slot in ladder.routed[:_ORDERS_A_RUNG]:
        yield f"routed away: {slot.side} {_noted(slot)}"
    if left_out := len(ladder.unranked[_ORDERS_A_RUNG:] + ladder.routed[_ORDERS_A_RUNG:]):
        yield f"and {left_out} more with no price or routed away"
    for slot in ladder.parked[:_RUNGS_A_SIDE]:
        yield f"parked: {slot.side} {_noted(slot)}"
    if left_out := len(ladder.parked[_RUNGS_A_SIDE:]):
        yield f"and {left_out} more parked"
