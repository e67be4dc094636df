"""What would be true of a case that a few commands had built. These are wishes, never premises."""

from typing import NamedTuple

from matchproof_invariants.equivalence.questions import refusal
from matchproof_invariants.premises.increments import has_whole_quotes, is_quote
from matchproof_invariants.premises.market import has_sound_quotes
from matchproof_messages import Side
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.driver.decide.meeting import meet
from matchproof_spec.driver.decide.placing import dispose, enter
from matchproof_spec.driver.decide.queueing import quoted_shares
from matchproof_spec.driver.decide.requests import admit, is_hidden
from matchproof_spec.driver.decide.waiting import arrive
from matchproof_spec.driver.moves import Kind
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.facts import Application, Arrival, Entering, Market, Pair, Remainder, Top
from matchproof_spec.terms.prices import at_least, crosses


class Bystanders(NamedTuple):
    """The prices of the plain orders on one side, beside those that a case is about."""

    displayed: Price | None
    hidden: Price | None


def is_sound(market: Market, pairs: tuple[Quotes | Bystanders, ...]) -> bool:
    """Commands can set each of these prices."""
    for one, other in pairs:
        if not is_quote(one, market) or not is_quote(other, market):
            return False
    return has_sound_quotes(market) and has_whole_quotes(market) and market.round_lot > 0


def better(side: Side, price: Price | None, other: Price | None) -> Price | None:
    if price is None or other is None:
        return other if price is None else price
    return at_least(side, price, other)


def top_of(side: Side, top: Top, plain: Bystanders, orders: tuple[Entry, ...]) -> Top:
    """The summary of a side that holds these alone."""
    shown, best = plain.displayed, better(side, plain.displayed, plain.hidden)
    top = Top(top.away, shown, shown, best, shown, plain.hidden, None, best, top.qdp_active)
    for order in orders:
        top = top if order.entering else joined(top, order)
    return top


def joined(top: Top, order: Entry) -> Top:
    side, terms, ranked, shown = order.side, order.terms, order.ranked, order.displayed
    return Top(
        top.away,
        better(side, top.displayed, shown),
        better(side, top.displayed_unpegged, shown if terms.peg is None else None),
        better(side, top.ranked, ranked),
        better(side, top.ranked_displayed, None if shown is None else ranked),
        better(side, top.ranked_hidden, ranked if shown is None else None),
        better(side, top.ranked_post_only, ranked if terms.post_only else None),
        better(side, top.ranked_without_swap, None if terms.swap else ranked),
        top.qdp_active,
    )


def protected_quote(
    rules: Rulebook, side: Side, top: Top, plain: Bystanders, orders: tuple[Entry, ...], lot: int
) -> Price | None:
    best = better(side, top.away, plain.displayed)
    for order in orders:
        if order.displayed is not None and rules.is_protected(quoted_shares(rules, order), lot):
            best = better(side, best, order.displayed)
    return best


def empty_under(away: Quotes, market: Market) -> Market:
    return market._replace(
        bids=Top(away.bid), offers=Top(away.ask), nbbo=away, pegged_to=away, halted=False
    )


def application(rules: Rulebook, order: Entry, market: Market) -> Application:
    hidden = is_hidden(rules, order.terms)
    return Application(order.terms, hidden, False, order.owner, market._replace(halted=False))


def is_accepted(rules: Rulebook, order: Entry, market: Market) -> bool:
    return refusal(rules, application(rules, order, market)) is None


def entered(rules: Rulebook, order: Entry, market: Market) -> Entry:
    """One that may route no more has been away, and has come back unfilled."""
    admitted = admit(rules, application(rules, order, market)).change.after
    now = admitted._replace(open=order.open, may_route=admitted.may_route and order.may_route)
    return enter(rules, Entering(now, market, 0)).change.after


def stands_as(order: Entry, other: Entry) -> bool:
    return (
        (order.ranked, order.displayed, order.reach) == (other.ranked, other.displayed, other.reach)
        and (order.follows, order.hidden, order.iso) == (other.follows, other.hidden, other.iso)
        and order.may_route == other.may_route
    )


def stands_as_sent(rules: Rulebook, order: Entry, market: Market, earlier: Quotes) -> bool:
    """It was parked, has just entered, or posted to an empty book under the earlier away quote."""
    if order.parked:
        sent = admit(rules, application(rules, order, market)).change.after
        quiet = market._replace(last_sale=None)
        return (
            arrive(rules, Arrival(sent, quiet, 0, True)).kind is Kind.PARK and not order.awaits_sale
        )
    if order.entering:
        return stands_as(order, entered(rules, order, market))
    then = empty_under(earlier, market)
    posted = dispose(rules, Remainder(entered(rules, order, then), then))
    return posted.kind is Kind.POST and stands_as(order, posted.change.after)


def routes(rules: Rulebook, order: Entry, market: Market, earlier: Quotes) -> bool:
    then = empty_under(earlier, market)
    sent = entered(rules, order._replace(may_route=True), then)
    return dispose(rules, Remainder(sent, then)).kind is Kind.ROUTE


def passes(rules: Rulebook, order: Entry, other: Entry, market: Market, earlier: Quotes) -> bool:
    """It came after the other order, and did not trade with it."""
    then = empty_under(earlier, market)
    incoming = entered(rules, order, then)
    if other.side is Side.BUY:
        then, beside = then._replace(bids=joined(then.bids, other)), then.offers
    else:
        then, beside = then._replace(offers=joined(then.offers, other)), then.bids
    met = meet(rules, Pair(incoming, other, then, beside, None, None, True))
    return other.arrival < order.arrival and met.kind is Kind.NOTHING


def has_a_price(order: Entry) -> bool:
    return order.ranked is not None or order.terms.peg is None


def can_fill(order: Entry, market: Market) -> bool:
    """A trade at its own price passes no away quote, and it is willing to remove."""
    bid, ask, price = market.bids.away, market.offers.away, order.ranked
    is_inside = not crosses(Side.BUY, price, ask) and not crosses(Side.SELL, price, bid)
    return is_inside and not order.terms.post_only


def shows_as_sent(order: Entry) -> bool:
    show = order.terms.show
    return order.shown is None or show is None or order.shown == min(show, order.open)
