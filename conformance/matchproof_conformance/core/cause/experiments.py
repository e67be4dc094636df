"""Small changes to the rules, each a guess at what an engine does in their place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from functools import partial, wraps
from typing import Any, NamedTuple, TypeAlias

from matchproof_conformance.core.cause.conditions import with_hook
from matchproof_conformance.core.mismatch import trades_in
from matchproof_conformance.formats.fields import REQUIRED, stated_fields
from matchproof_messages import Command, Event, Order, Replace, Start, Stp, Tif, changed
from matchproof_messages.choices import CHOICES
from matchproof_messages.state import Entry, Owner, State
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import AnyClause, Rulebook, amended
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import trace
from matchproof_spec.terms.decisions import Deal, barred
from matchproof_spec.terms.facts import Pair

Row: TypeAlias = tuple[Command, list[Event]]  # with what the engine answered
Visible: TypeAlias = Callable[[list[Event]], list[Event]]

BARS = "bars"  # a clause on the price of a trade forbids the trade wherever it speaks
_MOST_CALLS = 5_000  # of a bent clause in one case: bent rules may never settle
_BENDS: dict[str, Callable[[bool, bool], bool]] = {
    "true": lambda value, tied: True,
    "false": lambda value, tied: False,
    "reversed": lambda value, tied: value if tied else not value,
    "tie": lambda value, tied: value != tied,
}
_MISTAKEN_FOR: dict[str, Iterable[Any]] = {"tif": (Tif.IOC, Tif.FOK), "stp": Stp}


class Kind(IntEnum):
    """Of two guesses that fit equally well, the earlier kind is the plainer."""

    NONE = 0
    CHOICE = 1  # `name` is set to `value` on `start`
    IGNORED = 2  # the instruction `name` is ignored
    LEFT_OUT = 3  # commands of the type `name` change nothing
    LOST = 4  # a replace drops the instruction `name`
    MISTAKEN = 5  # the instruction `name` is taken to be `value`
    OWN_SHARES = 6  # a FOK order that could fill but for its `stp` goes on as `value`
    CLAUSE = 7  # in the clause `name`, a condition is bent as `value` says; or it never speaks


class Experiment(NamedTuple):
    kind: Kind = Kind.NONE
    name: str = ""
    value: Any = None
    condition: int = 0


class Laboratory:
    def __init__(self, selection: Selection, visible: Visible) -> None:
        self._selection, self._visible = selection, visible
        self._bent: dict[tuple[Experiment, Start], Rulebook] = {}
        self._calls = 0

    def agrees(self, experiment: Experiment, rows: Sequence[Row]) -> bool:
        """Whether the spec, so changed, gives each of the engine's answers."""
        return self.outcome(experiment, rows) == rows[-1][1]

    def outcome(
        self, experiment: Experiment, rows: Sequence[Row], *, late: bool = False
    ) -> list[Event] | None:
        """Its answer to the last command. None if it parts from the engine before that.

        If `late`, a clause is bent for the last command alone.
        """
        self._calls, state = 0, State()
        try:
            for place, (command, actual) in enumerate(rows, 1):
                if isinstance(command, Start):
                    start, rules = (
                        command,
                        self._rules(Experiment() if late else experiment, command),
                    )
                if late and place == len(rows):
                    rules = self._rules(experiment, start)
                if experiment.kind is Kind.LEFT_OUT and experiment.name == command.TYPE:
                    continue
                if experiment.kind is Kind.LOST and isinstance(command, Replace):
                    state = _stripped(state, command, experiment.name)
                state, events, _ = trace(rules, state, _as_taken(experiment, command, rules, state))
                if place == len(rows):
                    return self._visible(events)
                if self._visible(events) != actual:
                    return None
        except Exception:  # a bent clause may do anything
            return None
        return []

    def _rules(self, experiment: Experiment, start: Start) -> Rulebook:
        if experiment.kind is Kind.CHOICE:
            start = changed(start, **{experiment.name: experiment.value})
        if experiment.kind is not Kind.CLAUSE:
            return self._selection.rulebook_for(start)
        if (experiment, start) not in self._bent:
            rules, clause = self._selection.rulebook_for(start), CLAUSES[experiment.name].function
            if experiment.value is None:
                rules = amended(rules, {clause: ()})
            elif experiment.value == BARS:
                rules = amended(rules, {clause: _barring(clause)})
            else:
                rules = amended(rules, {clause: with_hook(clause, partial(_bent, experiment))})
            self._bent[experiment, start] = self._limited(rules)
        return self._bent[experiment, start]

    def _limited(self, rules: Rulebook) -> Rulebook:
        """Each move first asks whether the quote is protected, or where an order stands."""

        def counted(clause: AnyClause) -> AnyClause:
            @wraps(clause)
            def ask(*facts: object) -> object:
                self._calls += 1
                if self._calls > _MOST_CALLS:
                    raise RecursionError
                return clause(*facts)

            return ask

        watched: tuple[AnyClause, ...] = (
            *rules.pricing[:1],
            *rules.repricing[:1],
            *rules.queueing[:1],
            rules.is_protected,
        )
        return amended(rules, {each: counted(each) for each in watched})


def _barring(clause: AnyClause) -> AnyClause:
    @wraps(clause)
    def ask(pair: Pair, deal: Deal) -> Deal | None:
        return None if clause(pair, deal) is None else barred(deal)

    return ask


def _bent(experiment: Experiment, condition: int, value: bool, tied: bool) -> bool:
    return _BENDS[experiment.value](value, tied) if condition == experiment.condition else value


def _as_taken(experiment: Experiment, command: Command, rules: Rulebook, state: State) -> Command:
    if not isinstance(command, Order) or experiment.kind is Kind.CLAUSE:
        return command
    if experiment.kind is Kind.OWN_SHARES and command.tif is Tif.FOK:
        fills = trades_in(trace(rules, state, without(command, "stp")).events)
        return changed(command, tif=experiment.value) if fills else command
    if experiment.kind is Kind.IGNORED:
        return without(command, experiment.name)
    if experiment.kind is Kind.MISTAKEN and experiment.name in stated_fields(command):
        return changed(command, **{experiment.name: experiment.value})
    return command


def without(order: Order, instruction: str) -> Order:
    dropped = (instruction, "stp_level") if instruction == "stp" else (instruction,)
    return Order(**{k: v for k, v in stated_fields(order).items() if k not in dropped})


def _stripped(state: State, replace: Replace, instruction: str) -> State:
    def strip(order: Entry) -> Entry:
        if order.terms.id != replace.id:
            return order
        terms = without(order.terms, instruction)
        if instruction == "stp":
            return order._replace(terms=without(terms, "user"), owner=Owner())
        return order._replace(terms=terms, hidden=order.hidden and instruction != "hidden")

    book = state.books[replace.symbol]
    book = book._replace(bids=tuple(map(strip, book.bids)), offers=tuple(map(strip, book.offers)))
    return state._replace(books={**state.books, replace.symbol: book})


def instructions_on(order: Order) -> list[str]:
    plain = (*REQUIRED["order"], "price", "user", "symbol", "time")
    return [name for name in stated_fields(order) if name not in plain]


def about_commands(commands: Sequence[Command], rules: Rulebook) -> Iterator[Experiment]:
    """The guesses that leave every clause as it is."""
    for name, values in CHOICES.items():
        own = getattr(rules.parameters, name)
        yield from (Experiment(Kind.CHOICE, name, v) for v in values if own not in (None, v))
    types = dict.fromkeys(each.TYPE for each in commands)
    orders = [each for each in commands if isinstance(each, Order)]
    for name in dict.fromkeys(name for each in orders for name in instructions_on(each)):
        yield Experiment(Kind.IGNORED, name)
        yield from [Experiment(Kind.LOST, name)] * ("replace" in types)
        yield from (Experiment(Kind.MISTAKEN, name, v) for v in _MISTAKEN_FOR.get(name, ()))
    if any(each.tif is Tif.FOK and each.stp for each in orders):
        yield from (Experiment(Kind.OWN_SHARES, "tif", v) for v in (Tif.DAY, Tif.IOC))
    yield from (Experiment(Kind.LEFT_OUT, t) for t in types if t not in ("start", "order", "book"))
