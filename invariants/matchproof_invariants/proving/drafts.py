"""The obligations of a rulebook, with any checks, guarantees and waivers of a draft's."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from matchproof_invariants import drafted
from matchproof_invariants.premises.market import is_sound_market
from matchproof_invariants.promises import Promises
from matchproof_invariants.proving.obligations import (
    Obligation,
    Question,
    asked,
    holds,
    obligations_of,
    obligations_on,
    outside_the_subset,
)
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import unknown
from matchproof_invariants.symbolic.values import Truth, Unsupported, Value, all_of, any_of, not_
from matchproof_invariants.terms.answers import Mirroring, Step
from matchproof_invariants.terms.invariant import Invariant
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.additions import Guarantee, Waiver
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import AnyClause, Rulebook, first
from matchproof_spec.terms.facts import Application, Market

# All else in a market may change while an order lives.
_STEADY = ("tick", "round_lot", "remove_fee", "add_rebate", "min_price", "max_price", "max_qty")


def batches(
    rules: Rulebook, question: Question, invariants: Sequence[Invariant], promises: Promises
) -> Iterator[list[Obligation]]:
    """The obligations of one batch have the same premises."""
    own = {each.name: each for each in rules.additions.guarantees}
    ours = [each for each in invariants if each.name not in own]
    checks = rules.order_checks
    if promises.assumed.usual_terms:  # which says all that matters of the built-in ones
        checks = tuple(each for each in checks if CLAUSES[each.__name__].is_drafted)
    if found := obligations_of(question, ours, promises):
        yield _waived(rules, _assuming(_admitted(question, checks), found))
    for each in invariants:
        is_a_move = each.name in own and question.answer is Step
        if is_a_move and drafted.is_about(own[each.name], question.case):
            yield _waived(rules, _promised(rules, own[each.name], question, promises))


def _promised(
    rules: Rulebook, own: Guarantee, question: Question, promises: Promises
) -> list[Obligation]:
    def ask(call: Callable[..., Any], *inputs: Value) -> Any:
        return drafted.promised(call, rules, own, question.ask(call, *inputs[:-1]), inputs[-1])

    earlier = _at_another_time("earlier", question)
    further = Question(
        question.name, drafted.Promised, question.case, (*question.inputs, earlier), ask
    )
    premises = all_of(
        asked(question).premises,
        holds(is_sound_market, promises, earlier),
        _admitted(question, rules.order_checks),
    )
    return _assuming(
        premises, obligations_on(asked(further), [drafted.invariant_of(own)], promises)
    )


def _assuming(premises: Truth, obligations: list[Obligation]) -> list[Obligation]:
    if premises is True:
        return obligations
    answered = obligations[0].asked
    answered = answered._replace(premises=all_of(answered.premises, premises))
    return [each._replace(asked=answered) for each in obligations]


def _admitted(question: Question, checks: tuple[AnyClause, ...]) -> Truth:
    """Each live order passed these checks when it was sent, and its terms have not changed."""
    if not checks or question.answer is Mirroring:
        return True
    orders = enumerate(drafted.records_in(question.inputs, Entry))
    return all_of(*(_truth(_passed, checks, _as_sent(*each, question)) for each in orders))


def _as_sent(number: int, order: Entry, question: Question) -> Application:
    """Nothing else is known of that moment."""
    then: Application = unknown(Application, f"sent{number}")
    market = _at_another_time(f"sent{number}.market", question)
    return then._replace(order=order.terms, hidden=order.hidden, owner=order.owner, market=market)


def _passed(checks: tuple[AnyClause, ...], sent: Application) -> bool:
    return first(checks, sent.order, sent)[0] is None


def _at_another_time(name: str, question: Question) -> Market:
    other: Market = unknown(Market, name)
    now = next(drafted.records_in(question.inputs, Market), other)
    return other._replace(**{each: getattr(now, each) for each in _STEADY})


def _waived(rules: Rulebook, obligations: list[Obligation]) -> list[Obligation]:
    """No waiver excuses a clause that raises."""

    def excused(each: Obligation) -> Obligation:
        waivers = [w for w in rules.additions.waivers if w.guarantee == each.invariant]
        if not waivers:
            return each
        is_waived = any_of(*(_is_waived(rules, waiver, each.asked.answer) for waiver in waivers))
        return each._replace(fails=any_of(each.asked.raises, all_of(each.fails, not_(is_waived))))

    return [*map(excused, obligations)]


def _is_waived(rules: Rulebook, waiver: Waiver, answer: Value) -> Truth:
    """Where the answer has no market, a condition must hold in any."""
    if waiver.when is None:
        return True
    occasions = drafted.occasions(_value, rules, waiver.when, answer, unknown(Market, "any"))
    return any_of(*(_truth(_says_yes, waiver.when.function, facts) for facts in occasions))


def _says_yes(condition: Callable[..., bool], facts: tuple[Any, ...]) -> bool:
    return bool(condition(*facts))


def _value(function: Callable[..., Any], *arguments: Value) -> Value:
    return evaluate(function, *arguments).value


def _truth(predicate: Callable[..., bool], *arguments: Value) -> Truth:
    try:
        return holds(predicate, *arguments)
    except Unsupported as error:
        raise outside_the_subset(error) from None
