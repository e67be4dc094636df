"""Which features a case uses."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial

from matchproof_conformance.generate.features import ON_START, Features, catalogue
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import (
    Clock,
    Command,
    Event,
    Order,
    Rejected,
    RejectReason,
    Replace,
    Start,
    StopOnEntry,
    Tif,
    changed,
    declared,
)
from matchproof_messages.commands import Stated
from matchproof_messages.parameters import parameters_for
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import is_modelled, rulebook_for
from matchproof_spec.terms.prices import is_quotable

# The commands that are features as a whole, and not field by field.
_WHOLE = {name for name, kind in declared.COMMANDS.items() if name in declared.features(kind)}
_OF_ANY = ("symbols", "time")
_LONGEST_USUAL_ID = 6


def rejection_in(events: Sequence[Event]) -> Rejected | None:
    """It comes last, after the events of any orders that expired."""
    return last if events and type(last := events[-1]) is Rejected else None


def needed_for(start: Start | None, command: Command, rejection: Rejected) -> str | None:
    """The feature without which such a command is not sent. None where a rule is at work."""
    if rejection.reason in (RejectReason.WOULD_LOCK, RejectReason.HALTED):
        return None
    if rejection.reason is RejectReason.UNKNOWN_ORDER:
        return "unknown_orders"
    return None if start and _is_by_choice(start, command, rejection.reason) else "invalid"


def _is_by_choice(start: Start, command: Command, reason: RejectReason) -> bool:
    """Whether its amounts are sound, so that only a choice on `start` can have refused it."""
    if type(command) is Replace and reason is RejectReason.BAD_QTY:
        return 0 < (command.qty or 0) <= parameters_for(start).max_qty
    if type(command) is Order and command.stop is not None and reason is RejectReason.BAD_PRICE:
        rules = parameters_for(start)
        prices = [each for each in (command.stop, command.price) if each is not None]
        return rules.stop_on_entry is StopOnEntry.REJECT and all(
            rules.min_price <= each <= rules.max_price and is_quotable(each, rules.tick)
            for each in prices
        )
    return False


def instructions_of(order: Order) -> tuple[str, ...]:
    is_plain = order.tif is Tif.DAY and not order.instructions
    names = () if is_plain else _features_in(order.tif, order.instructions)
    return (*names, "market") if order.price is None and order.peg is None else names


@lru_cache(maxsize=4096)
def _features_in(tif: Tif, instructions: Stated) -> tuple[str, ...]:
    given = (("tif", tif), *instructions)
    names = [Order.DECLARED[name].feature_of(value) for name, value in given]
    return tuple(dict.fromkeys(filter(None, names)))


def uses(commands: Iterable[Command], answers: Iterable[Sequence[Event]]) -> Counter[str]:
    """How many of a case's commands use each feature, given the right answer to each."""
    used: list[str] = []
    ids: set[tuple[str, str]] = set()
    start = None
    for command, events in zip(commands, answers, strict=False):
        rejection = rejection_in(events)
        if command.symbol:
            used.append("symbols")
        if command.time is not None and type(command) is not Clock:
            used.append("time")
        if type(command) is Order:
            used += instructions_of(command)
            id = command.id
            if not (id.isascii() and id.isdigit()) or id[0] == "0" or len(id) > _LONGEST_USUAL_ID:
                used.append("odd_ids")
            if events and rejection is None:
                if (command.symbol, id) in ids:
                    used.append("reused_ids")
                ids.add((command.symbol, id))
        elif command.TYPE in _WHOLE:
            used.append(command.TYPE)
        else:
            used += [name for name in declared.features_of(command) if name not in _OF_ANY]
            if type(command) is Start:
                start = command
                ids.clear()
        if rejection is not None and (needed := needed_for(start, command, rejection)):
            used.append(needed)
    return Counter(used)


def features_used(commands: Iterable[Command], answers: Iterable[Sequence[Event]]) -> Features:
    return frozenset(uses(commands, answers))


def features_tested(commands: Sequence[Command], answers: Sequence[Sequence[Event]]) -> Features:
    """Those used, less any that came only on a command that was rejected."""
    taken = [n for n, events in enumerate(answers) if rejection_in(events) is None]
    used = features_used([commands[n] for n in taken], [answers[n] for n in taken])
    return used | (features_used(commands, answers) & {"invalid", "unknown_orders"})


def features_needed(
    scope: Scope, commands: Sequence[Command], answers: Sequence[Sequence[Event]]
) -> Features:
    """Those that a case uses, less the fields of its `start` that the scope declares."""
    undeclared = changed(commands[0], **dict.fromkeys(dict(scope.on_start)))
    after_start = features_used(commands, answers).difference(ON_START)
    return after_start | features_used([undeclared], [[]])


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
    rules, used = rulebook_for(start), features_needed(scope, commands, answers)
    if not used <= scope.features:
        return False
    if any(each <= used for each in scope.never_together if each - catalogue().instructions):
        return False
    is_known = _modelled_under(rules)
    return not any(
        has_all_of_one(order, scope.never_together) or (scope.only_modelled and not is_known(order))
        for order in commands
        if isinstance(order, Order)
    )


@lru_cache(maxsize=16)
def _modelled_under(rules: Rulebook) -> Callable[[Order], bool]:
    """The shrinker asks about the same orders again and again."""
    return lru_cache(maxsize=2**14)(partial(is_modelled, rules))


def has_all_of_one(order: Order, sets: Iterable[Features]) -> bool:
    instructions = frozenset(instructions_of(order))
    return any(each <= instructions for each in sets)
