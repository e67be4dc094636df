"""Whether an engine rejects the orders that the rulebook does, so that they may be sent."""

from collections.abc import Collection, Iterator, Sequence

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.init.asking import Asker, Commands, has_rejection, spec_answers
from matchproof_conformance.init.limits import meeting
from matchproof_conformance.init.questions import Question
from matchproof_messages import Order, Stp, Tif, changed
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Price
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.terms.prices import HUNDREDTH_OF_A_CENT, SELL


def invalid_questions(
    parameters: Parameters, centre: Price, features: Collection[str]
) -> Iterator[Question]:
    """Each has an order that is to be rejected. `checks` names the kind."""
    order, taker = meeting(centre)
    combinations = [
        changed(order, post_only=True, tif=Tif.IOC)
        if {"post_only", "ioc"} <= {*features}
        else None,
        changed(order, hidden=True, show=50) if {"hidden", "show"} <= {*features} else None,
        changed(order, min_qty=50) if "min_qty" in features else None,
    ]
    above = (parameters.max_price // parameters.tick + 1) * parameters.tick
    prices = (0, centre + HUNDREDTH_OF_A_CENT // 2, above)
    sizes = (0, parameters.max_qty + 1)
    marks = [mark for mark in Stp if mark in features][:1]
    asked: dict[str, list[Commands]] = {
        "an id that is in use": [(order, Order("1", SELL, 200, centre))],
        "a bad size": [meeting(centre, qty) for qty in sizes if qty <= MAX_SHARES],
        "a bad price": [meeting(price) for price in prices if price <= MAX_PRICE],
        "a bad combination": [(each, taker) for each in combinations if each],
        "a mark with no identifier": [(changed(order, stp=mark), taker) for mark in marks],
    }
    for kind, cases in asked.items():
        yield from (Question(("invalid",), (), f"{kind} is rejected", each) for each in cases)


def own_checks(asker: Asker, selection: Selection, asked: Sequence[Question]) -> str | None:
    """Why `invalid` is to be left off, if it is.

    An engine that reports a rejection of any bad order must reject them all. Where only trades are
    compared, an order of no shares seems rejected by any engine, so the evidence is weaker: one
    kind of check that is missing is a likely fault, and with more its checks are its own.
    """
    heard = [asker.ask(each.commands) for each in asked]
    if any(each.failure for each in heard):
        return None
    wrong = [each for each in asked if not asker.agrees(selection, each.commands)]
    lapses = dict.fromkeys(each.checks.removesuffix(" is rejected") for each in wrong)
    if asker.compare is Compare.TRADES:
        is_own = len(lapses) > 1
    else:
        is_own = not any(
            answers.rejects(place) and has_rejection(events)
            for question, answers in zip(asked, heard, strict=True)
            for place, events in enumerate(spec_answers(selection, question.commands))
        )
    return f"its checks are its own: no rejection of {' or '.join(lapses)}" if is_own else None
