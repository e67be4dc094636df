"""Which features a case uses."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from matchproof_conformance.generate.features import (
    AMOUNTS,
    FLAGS,
    INSTRUCTIONS,
    ON_START,
    PLAIN,
    VALUES,
    Features,
    feature_of,
)
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import (
    Command,
    Event,
    Order,
    Rejected,
    RejectReason,
    Replace,
    Security,
    Start,
    Tif,
    changed,
)
from matchproof_messages.choices import CHOICES
from matchproof_spec.rulebook.versions import is_modelled, rulebook_for

_SECURITY_FIELDS = {
    "round_lot": "symbol_lot",
    "tick": "symbol_tick",
    "short_sale_test": "short_sale_test",
    "lower_band": "bands",
    "upper_band": "bands",
    "halted": "halts",
}
_LONGEST_USUAL_ID = 6


def needed_for(rejection: Rejected) -> str | None:
    """The feature without which such a command is not sent. None where a rule is at work."""
    if rejection.reason in (RejectReason.WOULD_LOCK, RejectReason.HALTED):
        return None
    return "unknown_orders" if rejection.reason is RejectReason.UNKNOWN_ORDER else "invalid"


def instructions_of(order: Order) -> list[str]:
    names = [] if order.tif is Tif.DAY else [str(order.tif)]
    if order.price is None and order.peg is None:
        names.append("market")
    given = order
    if order.instructions:
        names += [name for name in FLAGS if getattr(given, name)]
        names += [name for name in AMOUNTS if getattr(given, name) is not None]
        if not given.discretion:
            names.remove("discretion")
        values = [getattr(given, name) for name in VALUES if name != "tif"]
        names += [feature_of(each) for each in values if each is not None and each not in PLAIN]
    return names


def uses(commands: Iterable[Command], answers: Iterable[Sequence[Event]]) -> Counter[str]:
    """How many of a case's commands use each feature, given the right answer to each."""
    used: list[str] = []
    ids: set[tuple[str, str]] = set()
    for command, events in zip(commands, answers, strict=False):
        if type(command) is Order:
            used += instructions_of(command)
            id = command.id
            if not (id.isascii() and id.isdigit()) or id[0] == "0" or len(id) > _LONGEST_USUAL_ID:
                used.append("odd_ids")
            if events and type(events[0]) is not Rejected:
                if (command.symbol, id) in ids:
                    used.append("reused_ids")
                ids.add((command.symbol, id))
        else:
            used += _named_by(command)
            if type(command) is Start:
                ids.clear()
        if command.symbol:
            used.append("symbols")
        if command.time is not None and command.TYPE != "clock":
            used.append("time")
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
    scope: Scope, commands: Sequence[Command], answers: Sequence[Sequence[Event]]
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
    if any(each <= used for each in scope.never_together if each - INSTRUCTIONS):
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


def _named_by(command: Command) -> Iterator[str]:
    if isinstance(command, Replace):
        yield from ["replace_size"] * (command.qty is not None)
        yield from ["replace_price"] * (command.price is not None)
    elif isinstance(command, Security):
        yield from {_SECURITY_FIELDS[n] for n in _SECURITY_FIELDS if _is_given(command, n)}
    elif isinstance(command, Start):
        yield from [name for name in ON_START if name != "choices" and _is_given(command, name)]
        yield from ["choices"] * any(_is_given(command, name) for name in CHOICES)
    else:
        yield command.TYPE


def _is_given(command: Command, field: str) -> bool:
    return getattr(command, field) is not None
