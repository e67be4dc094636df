"""As `answers.py`, for the reason why a command is rejected.

The engine finds the reasons in `_LOOKED_UP` in `matching/`, so its rules give none for them.
"""

from collections import namedtuple
from typing import Any, NamedTuple, cast

from matchproof_invariants.engine.answers import Both
from matchproof_invariants.engine.translation import facts_of, last_sale_of, market_of, switches_of
from matchproof_messages import Order, RejectReason, Side
from matchproof_messages.state import Entry
from matchproof_spec.driver.decide.requests import refusal_of
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms.facts import Amendment, Application

_LOOKED_UP = (RejectReason.BAD_IDENTIFIER, RejectReason.NO_MARKET, RejectReason.WOULD_LOCK)
_Sent = cast(Any, namedtuple)("_Sent", (*Order.FIELDS, "instructions"))
_PLAIN = _Sent(**Order("", Side.BUY, 1).fields(), instructions=False)


class _Change(NamedTuple):
    qty: int | None
    price: int | None


def order_checks(rules: Rulebook, engine: Any, case: Application) -> Both:
    """An order that states an instruction, even if only at its default."""
    terms: Any = case.order
    return _checked(rules, engine, case, _Sent(*terms, True))


def plain_order_checks(rules: Rulebook, engine: Any, case: Application) -> Both:
    """One that states none, for which the engine has a short way."""
    terms = case.order
    sent = _PLAIN._replace(side=terms.side, qty=terms.qty, price=terms.price, tif=terms.tif)
    return _checked(rules, engine, case._replace(order=sent, hidden=False), sent)


def _checked(rules: Rulebook, engine: Any, case: Application, sent: Any) -> Both:
    switches, rule = switches_of(engine, rules.parameters, case.market), engine.validation
    market = market_of(engine, switches, Entry(sent, sent.side, None, 1), case.market)
    reason, fault = first(rules.order_checks, case.order, case)[0], rule.order_fault(sent, market)
    if fault is None and reason is not RejectReason.BAD_IDENTIFIER:
        fault = rule.timing_fault(sent, market, case.now_ns, last_sale_of(case.market))
    return None if reason in _LOOKED_UP else reason, fault


def replace_checks(rules: Rulebook, engine: Any, case: Amendment) -> Both:
    switches, reason = (
        switches_of(engine, rules.parameters, case.market),
        refusal_of(rules, case)[0],
    )
    order = facts_of(engine, switches, case.order)
    market = market_of(engine, switches, case.order, case.market)
    fault = engine.validation.replace_fault(
        order, _Change(case.qty, case.limit), case.is_away, market
    )
    return None if reason in _LOOKED_UP else reason, fault
