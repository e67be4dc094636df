"""Two orders meet: is there a price, will one of them remove, and are they the same firm?"""

from matchproof_messages import CancelReason
from matchproof_messages.state import Entry, Price
from matchproof_spec.driver.decide.queueing import standing_of
from matchproof_spec.driver.decide.requests import lessened
from matchproof_spec.driver.moves import Kind, Move, no_change
from matchproof_spec.rulebook.form import Names, Rulebook, first, in_turn
from matchproof_spec.terms.decisions import Deal, Remover
from matchproof_spec.terms.facts import Market, Pair, Prevented
from matchproof_spec.terms.questions import has_price


def is_suspended(rules: Rulebook, market: Market) -> bool:
    return first(rules.suspending, market)[0] is True


def usable_reach(rules: Rulebook, order: Entry, market: Market) -> tuple[Price | None, Names]:
    if order.reach is None or order.reach == order.ranked:
        return order.reach, ()
    return in_turn(rules.shortening, order.reach, order, market)


def meet(rules: Rulebook, pair: Pair) -> Move:
    incoming, resting = pair.incoming, pair.resting
    suspended, clauses = first(rules.suspending, pair.market)
    if suspended is True:
        return no_change(pair, incoming, clauses)

    incoming_worst, shortened = usable_reach(rules, incoming, pair.market)
    resting_worst, also_shortened = usable_reach(rules, resting, pair.market)
    if resting.ranked is None or resting_worst is None or not has_price(incoming):
        return no_change(pair, incoming)

    deal, priced = in_turn(rules.pricing, Deal(resting.ranked, incoming_worst, resting_worst), pair)
    clauses = (*shortened, *also_shortened, *priced)
    if deal.barred:
        return no_change(pair, incoming, clauses)

    remover, chose = in_turn(rules.removing, Remover.NEITHER, pair, deal.price)
    if remover is Remover.NEITHER:
        return no_change(pair, incoming, (*clauses, *chose))

    same_firm, marked = first(rules.self_trade, incoming, resting)
    if same_firm is True:
        move = prevent(rules, pair, marked)
    else:
        move = trade(rules, pair, deal.price, remover, (*clauses, *chose, *marked))
    waits = remover is Remover.RESTING_ONCE_POSTED
    return move._replace(once_posted_at=deal.price if waits else None)


def prevent(rules: Rulebook, pair: Pair, marked: Names) -> Move:
    cuts, clauses = first(rules.self_trade_cuts, pair.incoming, pair.resting)
    assert cuts is not None
    return Move(
        Kind.PREVENT,
        pair,
        (*marked, *clauses),
        lessened(rules, pair.incoming, cancelled=cuts.incoming),
        lessened(rules, pair.resting, cancelled=cuts.resting),
        reason=CancelReason.SELF_TRADE,
    )


def trade(rules: Rulebook, pair: Pair, price: Price, remover: Remover, clauses: Names) -> Move:
    shares, sized = in_turn(rules.sizing, 0, pair)
    assert shares > 0, f"no shares are left to trade, after {', '.join(sized) or 'no clause'}"
    _, queued = standing_of(rules, pair.resting)
    return Move(
        Kind.TRADE,
        pair,
        (rules.has_priority.__name__, *queued, *clauses, *sized),
        lessened(rules, pair.incoming, shares),
        lessened(rules, pair.resting, shares),
        price,
        resting_removes=remover is not Remover.INCOMING,
    )


def keep_cut(rules: Rulebook, case: Prevented) -> Move:
    stands, clauses = first(rules.keeping_cuts, case)
    if stands is not True:
        return no_change(case, case.order)
    change = lessened(rules, case.order, cancelled=case.shares)
    return Move(Kind.KEEP_CUT, case, clauses, change, reason=CancelReason.SELF_TRADE)
