"""Small changes to what the spec is told, under which it may answer as an engine did."""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from matchproof_conformance.engines.connection import Applies
from matchproof_messages import Book, Command, Event, InputError, Order, Replace, Start, changed
from matchproof_messages.choices import CHOICES
from matchproof_messages.state import Entry, Owner, State
from matchproof_spec.rulebook.additions import Edit
from matchproof_spec.rulebook.drafts import undone
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import trace

# A case from its `start`, each command with what the other side answered.
Rows: TypeAlias = Sequence[tuple[Command, list[Event]]]
Visible: TypeAlias = Callable[[list[Event]], list[Event]]


class Kind(Enum):
    CHOICE = auto()  # `name` is set to `value` on `start`
    IGNORED = auto()  # every order loses the instruction `name`, if it has `value` or that is None
    MISTAKEN = auto()  # where the instruction `name` is the first of `value`, it is the second
    LOST_ON_REPLACE = auto()  # an order loses it when it is replaced
    LEFT_OUT = auto()  # commands of the type `name` change nothing
    LACKED = auto()  # a draft's edits are undone: those whose clauses `name` lists


class Change(NamedTuple):
    kind: Kind
    name: str
    value: Any = None

    def __str__(self) -> str:
        """To follow "the engine acts as if"."""
        return {
            Kind.CHOICE: f'{self.name} = "{self.value}"',
            Kind.IGNORED: f"it ignores `{self.name}{f'={self.value}' if self.value else ''}`",
            Kind.MISTAKEN: f"it takes one value of `{self.name}` for another",
            Kind.LOST_ON_REPLACE: f"a replace drops the order's `{self.name}`",
            Kind.LEFT_OUT: f"a `{self.name}` changes nothing",
            Kind.LACKED: f"it lacks what the draft does with {self.name}",
        }[self.kind]

    @property
    def clauses(self) -> tuple[str, ...]:
        return tuple(self.name.split(", "))

    def reproduces(self, selection: Selection, rows: Rows, visible: Visible) -> bool:
        """Whether the spec, so changed, gives each of these answers."""
        try:
            told = self._told(rows)
            return _are_given(self._answers(selection, told), told, visible)
        except InputError:  # the rulebook cannot take this choice, or a command that follows
            return False
        except (DraftError, AssertionError):  # a draft's clauses may need one another
            if selection.draft is None:
                raise
            return False

    def fits_on(self, model: Applies | None, rows: Rows, visible: Visible) -> bool | None:
        """As `reproduces`. None with no model, or if the change takes more than other commands."""
        if model is None or self.kind in (Kind.LOST_ON_REPLACE, Kind.LACKED):
            return None
        try:
            told = self._told(rows)
            return _are_given((model.apply(command) for command, _ in told), told, visible)
        except InputError:
            return False

    def touches(self, rows: Rows) -> bool:
        """Whether it could make any difference to a case."""
        if self.kind is Kind.MISTAKEN:
            return Change(Kind.IGNORED, self.name, self.value[0]).touches(rows)
        return self.kind in (Kind.CHOICE, Kind.LACKED) or self in losses_in(
            [command for command, _ in rows]
        )

    def _told(self, rows: Rows) -> Rows:
        """Less any command that is left out, to which an engine may still say something."""
        if self.kind is Kind.LEFT_OUT:
            return [row for row in rows if self.name != row[0].TYPE]
        return [(self._taken_for(command), events) for command, events in rows]

    def _taken_for(self, command: Command) -> Command:
        if isinstance(command, Start) and self.kind is Kind.CHOICE:
            return changed(command, **{self.name: self.value})
        if isinstance(command, Order) and self.kind in (Kind.IGNORED, Kind.MISTAKEN):
            given = getattr(command, self.name)
            if self.kind is Kind.IGNORED and self.value in (None, given):
                return without(command, self.name)
            if self.kind is Kind.MISTAKEN and given == self.value[0]:
                return changed(command, **{self.name: self.value[1]})
        return command

    def _answers(self, selection: Selection, rows: Rows) -> Iterator[list[Event]]:
        rules, state = selection.rules, State()
        for command, _given in rows:
            if isinstance(command, Start):
                rules = selection.rulebook_for(command)
                rules = undone(rules, self.clauses) if self.kind is Kind.LACKED else rules
            elif isinstance(command, Replace) and self.kind is Kind.LOST_ON_REPLACE:
                state = _stripped(state, command, self.name)
            state, events, *_ = trace(rules, state, command)
            yield events


def _are_given(answers: Iterator[list[Event]], rows: Rows, visible: Visible) -> bool:
    return all(
        events == given or visible(events) == visible(given)
        for events, (_, given) in zip(answers, rows, strict=True)
    )


def lack_of(edits: Sequence[Edit]) -> Change:
    return Change(Kind.LACKED, ", ".join(dict.fromkeys(each.name for each in edits)))


def least_lack(selection: Selection, rows: Rows, visible: Visible) -> Change | None:
    """The fewest of a draft's edits without which the spec gives these answers."""
    edits = selection.rules.additions.edits
    for some in (*([each] for each in edits), edits if edits[1:] else ()):
        if some and lack_of(some).reproduces(selection, rows, visible):
            for each in some if some[1:] else ():
                fewer = [other for other in some if other is not each]
                some = fewer if lack_of(fewer).reproduces(selection, rows, visible) else some
            return lack_of(some)
    return None


def edits_behind(selection: Selection, rows: Rows) -> list[Edit]:
    """A draft's edits without each of which the spec would not give these answers."""
    edits = selection.rules.additions.edits
    return [each for each in edits if not lack_of([each]).reproduces(selection, rows, list)]


def choices_under(selection: Selection, start: Start) -> Iterator[Change]:
    """Every other value of each choice that the rulebook has."""
    parameters = selection.rulebook_for(start).parameters
    for name, values in CHOICES.items():
        if (own := getattr(parameters, name)) is not None:
            yield from (Change(Kind.CHOICE, name, value) for value in values if value != own)


def losses_in(commands: Sequence[Command]) -> list[Change]:
    """The loss of each instruction, and of each kind of command, that a case has."""
    kinds = dict.fromkeys(type(each) for each in commands)
    orders = [each for each in commands if isinstance(each, Order)]
    given = dict.fromkeys((n, getattr(each, n)) for each in orders for n in instructions_on(each))
    names = dict.fromkeys(name for name, _ in given)
    return [
        *(Change(Kind.IGNORED, name) for name in names),
        *(Change(Kind.IGNORED, name, value) for name, value in given if isinstance(value, Enum)),
        *(Change(Kind.LOST_ON_REPLACE, name) for name in names if Replace in kinds),
        *(Change(Kind.LEFT_OUT, each.TYPE) for each in kinds if each not in (Start, Order, Book)),
    ]


def rivals_of(loss: Change, commands: Sequence[Command]) -> Iterator[Change]:
    """An instruction that seems to be ignored may be taken for another of its values."""
    if loss.kind is Kind.IGNORED:
        orders = (o for o in commands if isinstance(o, Order) and loss.name in instructions_on(o))
        for given, order in {getattr(each, loss.name): each for each in orders}.items():
            if isinstance(given, Enum) and loss.value in (None, given):
                unstated = getattr(without(order, loss.name), loss.name)
                others = (each for each in type(given) if each not in (given, unstated))
                yield from (Change(Kind.MISTAKEN, loss.name, (given, each)) for each in others)


def instructions_on(order: Order) -> list[str]:
    plain = (*Order.POSITIONAL, "user", "symbol", "time")
    return [name for name in order.stated() if name not in plain]


def without(order: Order, instruction: str) -> Order:
    dropped = (instruction, "stp_level") if instruction == "stp" else (instruction,)
    return Order.of({k: v for k, v in order.stated().items() if k not in dropped})


def _stripped(state: State, replace: Replace, instruction: str) -> State:
    def strip(order: Entry) -> Entry:
        if order.terms.id != replace.id:
            return order
        terms = without(order.terms, instruction)
        if instruction == "stp":
            return order._replace(terms=without(terms, "user"), owner=Owner())
        if instruction == "show":
            return order._replace(terms=terms, shown=None)
        return order._replace(terms=terms, hidden=order.hidden and instruction != "hidden")

    if (book := state.books.get(replace.symbol)) is None:
        return state
    book = book._replace(bids=tuple(map(strip, book.bids)), offers=tuple(map(strip, book.offers)))
    return state._replace(books={**state.books, replace.symbol: book})
