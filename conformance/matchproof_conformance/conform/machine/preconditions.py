"""When a rule of the state machine may run."""

from collections.abc import Callable
from typing import Any, TypeVar

from hypothesis.stateful import precondition

from matchproof_conformance.conform.machine.case import CaseMachine
from matchproof_messages import (
    Resting,
)
from matchproof_spec.terms.prices import BUY, SELL

F = TypeVar("F", bound=Callable[..., Any])


def if_planned(*kinds: str) -> Callable[[F], F]:
    """Each case keeps to a few kinds of command, so that those meet often."""

    def is_planned(machine: CaseMachine) -> bool:
        return any(kind in machine.plan.kinds for kind in kinds)

    return precondition(is_planned)


def if_named(*features: str) -> Callable[[F], F]:
    def is_named(machine: CaseMachine) -> bool:
        return not machine.plan.space.features.isdisjoint(features)

    return precondition(is_named)


def has_routed_order(machine: CaseMachine) -> bool:
    return bool(machine.view.routed)


def has_had_order(machine: CaseMachine) -> bool:
    return bool(machine.view.orders)


def has_users(machine: CaseMachine) -> bool:
    return bool(machine.plan.marking.users)


def has_symbols(machine: CaseMachine) -> bool:
    return len(machine.plan.symbols) > 1


def reuses_ids(machine: CaseMachine) -> bool:
    return bool(machine.plan.reusing and machine.view.orders)


def protected_range(machine: CaseMachine) -> Resting | None:
    """An order with QDP, while its side's period seems to be running."""
    view = machine.view
    sides = [side for side in (BUY, SELL) if view.qdp_ends_ns[side] > machine.now_ns]
    return next((o for side in sides for o in view.side(side) if view.orders[o.id].qdp), None)


def has_protected_range(machine: CaseMachine) -> bool:
    return protected_range(machine) is not None
