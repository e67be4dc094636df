"""Orders, markets and moves in a trader's words, with prices in dollars."""

from collections.abc import Iterator
from enum import Enum
from typing import Any

from matchproof_invariants.auction.answers import Filled, Priced
from matchproof_invariants.auction.describe import auction_lines, bounds_text, part_text
from matchproof_invariants.drafted import Promised
from matchproof_invariants.mirror import distance_names, price_names
from matchproof_invariants.terms.answers import Mirroring, Step
from matchproof_invariants.terms.words import identifier
from matchproof_messages import Order, dollars
from matchproof_messages.declared import instructions
from matchproof_messages.state import Entry, Price
from matchproof_spec.driver.moves import Change, Move
from matchproof_spec.terms.auction import Bounds, Part
from matchproof_spec.terms.facts import Market

_OTHER_PRICES = ("pivot", "incoming_reach", "resting_reach", "away_offer")
_IN_THE_MOVE = ("order", "incoming", "resting", "market", "sequence", "place", "beside", "owner")
_STATES = ("parked", "awaits_sale", "entering", "moved", "follows", "may_route", "regained_price")


def describe(answer: Any) -> str:
    return "\n".join(f"  {line}" for line in _lines(answer))


def _lines(answer: Any) -> Iterator[str]:
    if isinstance(answer, Step):
        yield from _market(answer.market)
        if further := _fields(answer.case, *_IN_THE_MOVE):
            yield further
        yield from _move(answer.move)
    elif isinstance(answer, Priced | Filled):
        yield from auction_lines(answer)
    elif isinstance(answer, Promised):
        yield from _lines(answer.step)
    elif isinstance(answer, Mirroring):
        yield from _lines(answer.facts)
        yield f"the answer: {_any(answer.answer_name, answer.answer)}"
        yield f"on the other side, mirrored back: {_any(answer.answer_name, answer.reflection)}"
    elif isinstance(answer, Market):
        yield from _market(answer)
    elif isinstance(answer, Entry | Order) or not hasattr(answer, "_asdict"):
        yield _any("", answer)
    else:
        for name, value in answer._asdict().items():
            if isinstance(value, Step):
                yield from (f"{name}:", *(f"  {line}" for line in _lines(value)))
            elif name == "case":
                yield _fields(value, "market")
            elif name != "promises":
                yield f"{name.replace('_', ' ')}: {_any(name, value)}"


def _move(move: Move) -> Iterator[str]:
    resting = getattr(move.case, "resting", None)
    yield f"{'incoming' if resting else 'order'}: {_order(move.change.before)}"
    if resting is not None:
        yield f"resting: {_order(resting)}"
    at = "" if move.price is None else f" {move.change.traded} at {_price(move.price)}"
    removes = ", the resting order removing" if move.resting_removes else ""
    yield f"the clauses decide: {move.kind.name.lower()}{at}{removes}"
    yield f"  leaving: {_left(move.change)}"
    if move.contra is not None:
        yield f"  and: {_left(move.contra)}"
    yield f"  by: {', '.join(dict.fromkeys(move.clauses)) or 'no clause'}"


def _left(change: Change) -> str:
    cancelled = f"{change.cancelled} cancelled, " if change.cancelled else ""
    return cancelled + (_order(change.after) if change.after.open else "nothing open")


def _order(order: Entry) -> str:
    limit = "at market" if order.limit is None else f"limit {_price(order.limit)}"
    words = [f"{order.side} {order.open} {limit}", *["hidden"] * order.hidden]
    words += _instructions(order.terms)
    if order.terms.stp is not None:
        words.append(f"identifier={identifier(order.owner, order.terms.stp_level)}")
    stands = [f"ranked {_price(order.ranked)}", f"displayed {_price(order.displayed)}"]
    stands += [f"reaching {_price(order.reach)}"] * (order.reach != order.ranked)
    stands += [f"adjusting to {_price(order.adjusts_to)}"] * (order.adjusts_to is not None)
    stands += [f"showing {order.shown}"] * (order.shown is not None)
    stands += [name.replace("_", " ") for name in _STATES if getattr(order, name)]
    return ", ".join((" ".join(words), *stands, f"time {order.time}"))


def _instructions(terms: Order) -> Iterator[str]:
    for name, field in instructions().items():
        if name not in ("hidden", "user") and (value := getattr(terms, name)) != field.default:
            yield name if value is True else f"{name}={_any(name, value)}"


def _market(market: Market) -> Iterator[str]:
    pairs = {
        "away": (market.bids.away, market.offers.away),
        "displayed here": (market.bids.displayed, market.offers.displayed),
        "ranked here": (market.bids.ranked, market.offers.ranked),
        "NBBO": market.nbbo,
        "pegs follow": market.pegged_to,
        "bands": (market.lower_band, market.upper_band),
    }
    yield "; ".join(
        f"{name} {_price(bid)} by {_price(ask)}"
        for name, (bid, ask) in pairs.items()
        if (bid, ask) != (None, None) or name == "away"
    )
    facts = [f"tick {_price(market.tick)}", f"round lot {market.round_lot}"]
    facts += [f"fee {_price(market.remove_fee)}", f"rebate {_price(market.add_rebate)}"]
    facts += [f"last sale {_price(market.last_sale)}"] * (market.last_sale is not None)
    facts += ["in a call phase"] * market.call_phase
    facts += ["price test on"] * market.short_sale_test + ["halted"] * market.halted
    yield ", ".join(
        facts + ["in a QDP period"] * (market.bids.qdp_active or market.offers.qdp_active)
    )


def _price(price: Price | None) -> str:
    return "none" if price is None else f"${dollars(price)}"


def _fields(record: Any, *but: str) -> str:
    """Those that are set."""
    return "; ".join(
        name.replace("_", " ") + ("" if value is True else f" {_any(name, value)}")
        for name, value in record._asdict().items()
        if name not in but and value is not None and value is not False
    )


def _any(name: str, value: Any) -> str:
    if value is None or name in (*price_names(), *distance_names(), *_OTHER_PRICES):
        return _price(value)
    if isinstance(value, Entry):
        return _order(value)
    if isinstance(value, Part):
        return part_text(value)
    if isinstance(value, Bounds):
        return bounds_text(value)
    if isinstance(value, Market):
        return "; ".join(_market(value))
    if isinstance(value, Order):
        words = (f"{value.side} {value.qty} limit {_price(value.price)}", *_instructions(value))
        return " ".join((*words, *["hidden"] * (value.hidden is True)))
    if hasattr(value, "_asdict"):
        return f"({_fields(value)})"
    return value.name.lower() if isinstance(value, Enum) else str(value)
