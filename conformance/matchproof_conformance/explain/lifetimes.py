"""What a move that parks, triggers, expires or purges an order came to, in its own case."""

from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.words import duration_text
from matchproof_messages import dollars
from matchproof_messages.state import OrderBook
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.terms.auction import LeftCrossed
from matchproof_spec.terms.facts import Dated, contra_side


def circumstances(move: Move, book: OrderBook) -> str:
    """`book` is the one on which the move was decided."""
    case, order = move.case, move.change.before
    id, terms = shown(order.terms.id), order.terms
    if move.kind in (Kind.PARK, Kind.RELEASE, Kind.TRIGGER) and terms.stop is not None:
        if move.kind is Kind.TRIGGER and order.parked:  # it fell due earlier, and that was told
            return f"It is {id}'s turn."
        last = "there is no last sale" if book.last_sale is None else "the last sale is "
        price = "" if book.last_sale is None else dollars(book.last_sale)
        return f"{id} has a stop of {dollars(terms.stop)}, and {last}{price}."
    if isinstance(case, Dated) and terms.expire is not None:
        ends, now = duration_text(terms.expire), duration_text(case.now_ns)
        return f"{id} was good until {ends}, and the time is {now}."
    if isinstance(case, LeftCrossed) and order.displayed is not None:
        facing = contra_side(case.market, order.side).displayed
        against = "" if facing is None else f", against {dollars(facing)}"
        return f"{id} is displayed at {dollars(order.displayed)}{against}."
    return ""
