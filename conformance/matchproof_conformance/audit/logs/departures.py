"""A row that fits no reading of its book: what to say of it, and how the book may now stand."""

from typing import NamedTuple

from matchproof_conformance.audit.findings import Finding, Kind
from matchproof_conformance.audit.logs.differences import (
    Difference,
    clauses_at_stake,
    first_difference,
    named_in,
    only_omits,
)
from matchproof_conformance.audit.logs.readings import Reading, reading_of
from matchproof_conformance.audit.logs.rebuild import overdue, rebuilt
from matchproof_conformance.audit.logs.strangers import Strangers
from matchproof_messages import (
    Accepted,
    Book,
    Clock,
    Command,
    Event,
    Order,
    Quote,
    Resting,
    Security,
)
from matchproof_messages.state import State
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import is_modelled
from matchproof_spec.step import Trace

_NOT_MODELLED = "it involves an order with instructions that this rulebook does not model"
_IN_DOUBT = "an earlier row left an order here in doubt"


class Trial(NamedTuple):
    """What the spec requires of a row, on one reading."""

    rules: Rulebook
    reading: Reading
    before: State
    required: Trace
    logged: list[Event]

    def difference(self) -> Difference:
        return first_difference(self.required.events, self.logged)

    def as_required(self, command: Command) -> Reading:
        return reading_of(self.required.state.books[command.symbol], self.reading.doubts)

    def as_logged(self, command: Command) -> Reading:
        book, guessed = rebuilt(self.rules, self.before, command, self.required, self.logged)
        return reading_of(book, self.reading.doubts | guessed)

    def is_merely_overdue(self, command: Command) -> bool:
        """What an earlier row failed to do is still not done. That was reported then."""
        if not (late := overdue(self.rules, self.before, command.symbol)):
            return False
        if any(isinstance(event, Resting) for event in self.logged):
            return self.logged == resting_orders(self.rules, self.reading.book)
        return only_omits(self.required.events, self.logged, late)

    def is_in_doubt(self, command: Command) -> bool:
        late = overdue(self.rules, self.before, command.symbol)
        return self.difference().names(late | self.reading.doubts)


def depart(
    command: Command, trials: list[Trial], strangers: Strangers
) -> tuple[list[Reading], Finding]:
    """The finding lacks its row and line."""
    in_doubt = [each for each in trials if each.is_in_doubt(command)]
    trial = max(in_doubt or trials, key=lambda each: each.difference().position)
    rules, required, logged = trial.rules, trial.required.events, trial.logged
    differs = trial.difference()
    is_unmodelled = isinstance(command, Order) and not is_modelled(rules, command)
    is_taken = any(isinstance(event, Accepted) for event in logged)
    excuse = strangers.excuse(required, logged)

    readings = []
    for each in trials:
        readings.append(each.as_logged(command))
        if isinstance(command, Quote | Security):  # it may never have reached the book
            readings.append(
                each.as_logged(Clock(each.required.state.time_ns, symbol=command.symbol))
            )
        if not (excuse or (is_unmodelled and is_taken)):
            readings.append(each.as_required(command))

    # A `book` reply names every order, so there only the one that differs counts.
    named = differs.ids() if isinstance(command, Book) else named_in(required + logged, command)
    own_cause = _NOT_MODELLED if is_unmodelled else None
    excuse = excuse or own_cause or strangers.cause_in(command.symbol, named)
    excuse = excuse or (_IN_DOUBT if in_doubt else None)
    is_refused = not any(isinstance(event, Accepted) for event in required)
    strangers.follow(command, logged, own_cause or (_IN_DOUBT if is_refused else None))
    clauses = clauses_at_stake(rules, command, required, differs)
    return readings, Finding(
        Kind.UNJUDGED if excuse else Kind.DEPARTURE,
        0,
        0,
        differs.summary(),
        rules.parameters.name,
        clauses,
        command,
        required,
        logged,
        sorted(trial.as_logged(command).doubts - trial.reading.doubts),
        excuse or differs.cause(clauses),
    )
