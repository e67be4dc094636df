"""The spec's facts as the engine's. It is trusted to say what each of the engine's fields means.

`engine` is the engine's own `rules/`, from `source.load_rules`.
"""

from functools import cache
from typing import Any

from matchproof_invariants.terms.words import far_side, own_side
from matchproof_messages import Side
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Market, Pair


def sign_of(order: Entry) -> int:
    return 1 if order.side is Side.BUY else -1


def signed(order: Entry, price: Price | None, absent: int) -> int:
    """The price on this order's side."""
    if price is None:
        return absent
    return price if order.side is Side.BUY else -price


def last_sale_of(market: Market) -> int:
    return 0 if market.last_sale is None else market.last_sale


@cache
def without_sets(parameters: Parameters) -> Parameters:
    """The evaluator can ask what is in a tuple, but not what is in a set."""
    values: Any = (
        tuple(sorted(each)) if isinstance(each, frozenset) else each for each in parameters
    )
    return Parameters(*values)


def switches_of(engine: Any, parameters: Parameters, market: Market) -> Any:
    """The choices are the rulebook's. The amounts are the market's, which may be any."""
    amounts = parameters._replace(
        remove_fee=market.remove_fee,
        add_rebate=market.add_rebate,
        min_price=market.min_price,
        max_price=market.max_price,
        max_qty=market.max_qty,
    )
    return engine.records.new_Switches(amounts)


def facts_of(engine: Any, switches: Any, order: Entry) -> Any:
    terms, any_price, none = order.terms, engine.prices.ANY, engine.prices.NONE
    style = engine.records.new_Style(terms, switches.mdo_adds_by_default)
    would_follow = switches.slides_always_follow or style.slides_again
    return engine.records.OrderFacts(
        sign=sign_of(order),
        style=style,
        tif=terms.tif,
        limit=signed(order, order.limit, any_price),
        stop=signed(order, terms.stop, 0),
        open=order.open,
        filled=order.filled,
        show=0 if terms.show is None else terms.show,
        reserve=0 if order.shown is None else order.open - order.shown,
        minimum=terms.min_qty if style.has_minimum and terms.min_qty is not None else 0,
        iso=order.iso,
        may_route=order.may_route,
        stopped=would_follow and not order.follows,
        ranked=signed(order, order.ranked, none if style.pegged else any_price),
        displayed=signed(order, order.displayed, none),
        adjusts_to=signed(order, order.adjusts_to, none),
        arrival=order.arrival,
        time=order.time,
        moved=order.moved,
        time_before_moving=order.time_before_moving,
    )


def market_of(engine: Any, switches: Any, order: Entry, market: Market) -> Any:
    """What this order faces. In a call phase the engine sees no offer here."""
    offers, no_offer, is_buy = far_side(order, market), engine.prices.ANY, order.side is Side.BUY
    return engine.records.Market(
        rules=switches,
        tick=market.tick,
        round_lot=market.round_lot,
        band=signed(order, market.upper_band if is_buy else market.lower_band, no_offer),
        short_sale_test=market.short_sale_test,
        halted=market.halted,
        call_phase=market.call_phase,
        paused=market.halted or market.call_phase,
        away_offer=signed(order, offers.away, no_offer),
        offer=no_offer if market.call_phase else signed(order, offers.ranked, no_offer),
        shown_offer=no_offer if market.call_phase else signed(order, offers.displayed, no_offer),
        national_offer=signed(order, market.nbbo.ask if is_buy else market.nbbo.bid, no_offer),
    )


def peg_market_of(engine: Any, switches: Any, order: Entry, market: Market) -> Any:
    offers, no_offer, nbbo = far_side(order, market), engine.prices.ANY, market.pegged_to
    best, offer = (nbbo.bid, nbbo.ask) if order.side is Side.BUY else (nbbo.ask, nbbo.bid)
    here = no_offer if market.call_phase else signed(order, offers.displayed_unpegged, no_offer)
    locking = min(signed(order, offers.away, no_offer), here)
    return engine.records.new_PegMarket(
        market_of(engine, switches, order, market),
        sign_of(order),
        signed(order, best, -no_offer),
        signed(order, offer, no_offer),
        engine.prices.back_off(locking, market.tick),
    )


def meeting_of(engine: Any, switches: Any, pair: Pair, worst: int, resting_reach: int) -> Any:
    bid, market, nbbo = pair.resting, pair.market, pair.market.nbbo
    no_offer, no_bid = engine.prices.ANY, engine.prices.NONE
    return engine.records.Meeting(
        rules=switches,
        market=market_of(engine, switches, bid, market),
        actor_market=market_of(engine, switches, pair.incoming, market),
        entering=pair.incoming.entering,
        crossed=nbbo.bid is not None and nbbo.ask is not None and nbbo.bid > nbbo.ask,
        worst=worst,
        resting_reach=resting_reach,
        best_bid=signed(bid, own_side(bid, market).ranked, no_bid),
        shown_bid=signed(bid, own_side(bid, market).displayed, no_bid),
        offer=signed(bid, pair.beside.ranked, no_offer),
        unhidden_offer=signed(bid, pair.beside.ranked_displayed, no_offer),
        shown_offer=signed(bid, pair.beside.displayed, no_offer),
        displayed_rank_ahead=signed(bid, pair.displayed_ahead, no_bid),
        shown_price_ahead=signed(bid, pair.shown_ahead, no_bid),
        only_super_aggressive_ahead=pair.only_super_aggressive_ahead,
        resting_is_super_aggressive=engine.facts.is_super_aggressive(
            facts_of(engine, switches, bid), market.round_lot
        ),
        pegs_regained_prices=pair.incoming.regained_price and bid.regained_price,
    )
