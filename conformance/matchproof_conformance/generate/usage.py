"""Which features a case uses."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from matchproof_conformance.generate.features import Features, catalogue
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import (
    Command,
    Event,
    Order,
    Rejected,
    RejectReason,
    Start,
    changed,
    declared,
)
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import is_modelled, rulebook_for

# The commands that are features as a whole, and not field by field.
_WHOLE = {name for name, kind in declared.COMMANDS.items() if name in declared.features(kind)}
_LONGEST_USUAL_ID = 6


def needed_for(rejection: Rejected) -> str | None:
    """The feature without which such a command is not sent. None where a rule is at work."""
    if rejection.reason in (RejectReason.WOULD_LOCK, RejectReason.HALTED):
        return None
    return "unknown_orders" if rejection.reason is RejectReason.UNKNOWN_ORDER else "invalid"


def instructions_of(order: Order) -> list[str]:
    fields = order.DECLARED
    given = (("tif", order.tif), *order.instructions)
    names = [feature for name, value in given if (feature := fields[name].feature_of(value))]
    return [*names, "market"] if order.price is None and order.peg is None else names


def uses(commands: Iterable[Command], answers: Iterable[Sequence[Event]]) -> Counter[str]:
    """How many of a case's commands use each feature, given the right answer to each."""
    used: list[str] = []
    ids: set[tuple[str, str]] = set()
    for command, events in zip(commands, answers, strict=False):
        if type(command) is Order:
            used += instructions_of(command)  # which is quicker than asking of every field
            if command.symbol:
                used.append("symbols")
            if command.time is not None:
                used.append("time")
            id = command.id
            if not (id.isascii() and id.isdigit()) or id[0] == "0" or len(id) > _LONGEST_USUAL_ID:
                used.append("odd_ids")
            if events and type(events[0]) is not Rejected:
                if (command.symbol, id) in ids:
                    used.append("reused_ids")
                ids.add((command.symbol, id))
        else:
            used += declared.features_of(command)
            if command.TYPE in _WHOLE:
                used.append(command.TYPE)
            elif type(command) is Start:
                ids.clear()
        if events and type(events[0]) is Rejected and (needed := needed_for(events[0])):
            used.append(needed)
    return Counter(used)


def features_used(commands: Iterable[Command], answers: Iterable[Sequence[Event]]) -> Features:
    return frozenset(uses(commands, answers))


def features_tested(commands: Sequence[Command], answers: Sequence[Sequence[Event]]) -> Features:
    """Those used, less any that came only on a command that was rejected."""
    taken = [n for n, events in enumerate(answers) if not events or type(events[0]) is not Rejected]
    used = features_used([commands[n] for n in taken], [answers[n] for n in taken])
    return used | (features_used(commands, answers) & {"invalid", "unknown_orders"})


def is_within(
    scope: Scope,
    commands: Sequence[Command],
    answers: Sequence[Sequence[Event]],
    rulebook_for: Callable[[Start], Rulebook] = rulebook_for,
) -> bool:
    """Whether a case, from its `start`, sends only what the scope allows. It may be `avoided`."""
    start = commands[0]
    assert isinstance(start, Start)
    if any(getattr(start, name) != value for name, value in scope.on_start):
        return False
    rules, undeclared = rulebook_for(start), changed(start, **dict.fromkeys(dict(scope.on_start)))
    used = features_used([undeclared, *commands[1:]], answers)
    if not used <= scope.features:
        return False
    if any(each <= used for each in scope.never_together if each - catalogue().instructions):
        return False
    return not any(
        has_all_of_one(order, scope.never_together)
        or (scope.only_modelled and not is_modelled(rules, order))
        for order in commands
        if isinstance(order, Order)
    )


def has_all_of_one(order: Order, sets: Iterable[Features]) -> bool:
    instructions = frozenset(instructions_of(order))
    return any(each <= instructions for each in sets)
