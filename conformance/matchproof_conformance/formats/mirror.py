"""Mirror images: buys become sells, and a price p becomes `pivot - p`."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from matchproof_conformance.formats.expectations import Expected
from matchproof_conformance.formats.scenario import Scenario, Step
from matchproof_messages import Command, Message, Order, Side
from matchproof_messages.declared import EVENTS, Field, Kind, names_of
from matchproof_spec.terms.prices import CENT, opposite

M = TypeVar("M", bound=Message)


def reflected(message: M, pivot: int) -> M:
    """A command or an event, as the other side would have it."""
    return type(message).of(_fields(type(message), message.stated(), pivot))


def pivot_of(commands: Iterable[Command]) -> int:
    """The pivot that keeps these prices in their range. It is whole cents, so ticks stay ticks."""
    prices = [
        price
        for command in commands
        for name in names_of(type(command), Kind.PRICE)
        if (price := getattr(command, name))
    ]
    return (min(prices, default=0) + max(prices, default=0)) // CENT * CENT


def mirrored(scenario: Scenario) -> Scenario:
    pivot = pivot_of(scenario.commands)
    sides: dict[tuple[str, str], Side] = {}
    steps: list[Step] = []
    for step in scenario.steps:
        command = reflected(step.command, pivot)
        if isinstance(command, Order):
            sides[command.symbol, command.id] = command.side
        expected = [
            Expected(type, _fields(EVENTS[type], fields, pivot)) for type, fields in step.expected
        ]
        in_order = _bids_first(expected, command.symbol, sides)
        steps.append(step._replace(command=command, expected=in_order))
    steps[0] = steps[0]._replace(comment=f"Mirror image: {scenario.comment}")
    return scenario._replace(steps=tuple(steps))


def _fields(kind: type[Message], given: Mapping[str, Any], pivot: int) -> dict[str, Any]:
    declared = kind.DECLARED
    return {declared[name].mirror: _value(declared[name], given[name], pivot) for name in given}


def _value(field: Field, value: Any, pivot: int) -> Any:
    if not value:  # a band of 0 is none
        return value
    if field.kind is Kind.PRICE:
        return pivot - value
    if field.signed:
        return -value
    return opposite(value) if field.type is Side else value


def _bids_first(
    expected: list[Expected], symbol: str, sides: Mapping[tuple[str, str], Side]
) -> tuple[Expected, ...]:
    """`book` lists bids before offers, in the mirror too."""

    def is_offer(each: Expected) -> bool:
        return each.type == "resting" and sides[symbol, each.fields["id"]] is Side.SELL

    return tuple(sorted(expected, key=is_offer))
