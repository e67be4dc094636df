"""Where an order may be ranked and displayed."""

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import FAR, Known, Where
from matchproof_invariants.outside.trades import best_bid_at_least
from matchproof_messages import Slide


def check_standing(
    seen: Observation, order: Known, ranked: int | None, displayed: int | None
) -> None:
    """What holds of a resting order at any time."""
    book = seen.book
    if order.is_immediate() or (seen.rules is not None and order.is_market()):
        seen.expect(g.IOC_NEVER_RESTS, False, "{} rests, though it may not.", order)
    if order.hidden:
        wording = "{} is hidden, and is displayed at {:$}."
        seen.expect(g.HIDDEN, displayed is None, wording, order, displayed)
    best = max(-FAR if ranked is None else ranked, -FAR if displayed is None else displayed)
    if order.limit != FAR:
        wording = "{} rests at {:$}, beyond its limit of {:$}."
        seen.expect(g.WITHIN_LIMITS, best <= order.limit, wording, order, best, order.limit)
    if displayed is None or order.is_unseen:
        return
    # A venue that took a limit off our grid has a finer one, unless its tick was declared.
    if book.tick is not None or (order.limit != FAR and _is_whole(seen, order.limit)):
        wording = "{} is displayed at {:$}, which is not a whole tick above zero."
        whole = order.sign * displayed > 0 and _is_whole(seen, displayed)
        if whole or book.tick is not None or not _has_finer_prices(seen):
            seen.expect(g.WHOLE_TICKS, whole, wording, order, displayed)


def _is_whole(seen: Observation, price: int) -> bool:
    return price % seen.book.tick_at(price) == 0


def _has_finer_prices(seen: Observation) -> bool:
    book = seen.book
    prices = [order.limit for order in book.orders.values() if order.limit != FAR]
    prices += [*book.prices_taken, *(s.quoted for s in book.sides.values() if s.quoted != -FAR)]
    return book.has_unseen or not all(_is_whole(seen, price) for price in prices)


def check_placing(
    seen: Observation, order: Known, ranked: int | None, displayed: int | None
) -> None:
    """The order has just posted or moved. It still holds the prices that it had before."""
    check_standing(seen, order, ranked, displayed)
    if displayed is None or displayed == order.displayed:
        return
    book, away = seen.book, seen.book.away_contra(order)
    if seen.rules is None:
        seen.newly_displayed.append(order)
    else:
        check_not_locked(seen, order, displayed)
    advances = order.displayed is None or displayed > order.displayed
    # A display may retreat and still lock. Some venues also make an exception of a crossed market.
    excused = seen.iso or not advances or (seen.rules is None and seen.may_be_crossed())
    if away != FAR and not excused:
        wording = "{} was displayed at {:$}, which locks or crosses the away quote of {:$}."
        seen.expect(g.NO_DISPLAY_LOCKS_AWAY, displayed < away, wording, order, displayed, away)
        adjusts = order.how.slide in (Slide.ADJUST, Slide.ADJUST_MULTIPLE) and not order.pegged
        if seen.rules is not None and adjusts and ranked is not None:
            wording = "{} asked for Price Adjust, and was ranked at {:$}, with the away quote {:$}."
            seen.expect(g.NO_DISPLAY_LOCKS_AWAY, ranked < away, wording, order, ranked, away)
    if (band := book.bands[order.sign]) != FAR and (seen.rules is not None or not book.halted):
        wording = "{} was displayed at {:$}, through the band of {:$}."
        seen.expect(g.WITHIN_BANDS, displayed <= band, wording, order, displayed, band)
    if order.how.short and order.sign < 0 and book.short_sale_test and advances:
        bid = best_bid_at_least(seen)
        wording = "The short sale {} was displayed at {:$}, with the best bid at {:$}."
        seen.expect(g.SHORT_SALES, -displayed > bid, wording, order, displayed, bid)


def check_displays(seen: Observation) -> None:
    """An engine that we do not know may tell its events in any order, so we wait for the last."""
    if seen.book.halted:
        return  # a venue may gather orders for its reopening
    for order in seen.newly_displayed:
        if order.where is Where.RESTING and order.displayed is not None and not order.pegged:
            check_not_locked(seen, order, order.displayed)


def check_not_locked(seen: Observation, order: Known, displayed: int) -> None:
    contra = seen.book.sides[-order.sign].displayed
    if (other := contra.at(contra.best())) is not None and not seen.book.call_phase:
        wording = "{} is displayed at {:$}, and {} on the other side at {:$}."
        facts = order, displayed, other, contra.best()
        seen.expect(g.NO_LOCKED_DISPLAY, displayed < -contra.best(), wording, *facts)
