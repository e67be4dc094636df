"""The whole spec in one function: a rulebook, a state and a command give a state and events.

Orders whose time has come expire (`driver/venue.py`). The command acts on its own book
(`driver/commands.py`), and then the book comes to rest (`driver/resting.py`). At each point the
driver asks the rulebook (`rulebook/form.py`), whose clauses are in `rules/`.
"""

from typing import NamedTuple

from matchproof_messages import (
    Book,
    Command,
    Event,
    InputError,
    MassCancel,
    Order,
    Rejected,
    Restart,
    Start,
    User,
)
from matchproof_messages.state import State
from matchproof_spec.driver.commands import act, refuse_if_malformed
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.driver.progress import Made
from matchproof_spec.driver.resting import come_to_rest
from matchproof_spec.driver.venue import (
    EMPTY,
    Venue,
    all_come_to_rest,
    expire_all,
    mass_cancel,
    with_ended_periods,
)
from matchproof_spec.rulebook.form import Rulebook


class Trace(NamedTuple):
    state: State
    events: list[Event]
    made: tuple[Made, ...] = ()  # every move, for the monitors
    command: Command | None = None  # that made them


def step(rules: Rulebook, state: State, command: Command) -> tuple[State, list[Event]]:
    done = trace(rules, state, command)
    return done.state, done.events


def trace(rules: Rulebook, state: State, command: Command) -> Trace:
    """`step`, with the moves that it made."""
    if isinstance(command, Start):
        return Trace(State(time_ns=command.time or 0), [])
    if isinstance(command, Restart) and command.time is None:
        return Trace(state, [])
    if not isinstance(command, Book):
        return run(rules, state, command)
    done = Trace(state, []) if command.time is None else run(rules, state, command)
    book = done.state.books.get(command.symbol, EMPTY)
    return done._replace(events=done.events + resting_orders(rules, book))


def run(rules: Rulebook, state: State, command: Command) -> Trace:
    venue = Venue(rules, time_of(state, command), command.symbol, state.books)
    refuse_if_malformed(rules, state.books.get(command.symbol, EMPTY), command)
    if venue.now_ns > state.time_ns:
        venue = expire_all(venue)

    touched: set[str] = set()
    if isinstance(command, MassCancel):
        venue, touched = mass_cancel(venue, command)
    acted = act(venue.open(command.symbol), state, command)
    if isinstance(acted, Rejected):
        after = state._replace(books=venue.books, time_ns=venue.now_ns)
        return Trace(after, [*venue.events, acted], venue.made, command)

    venue = venue.keep(command.symbol, come_to_rest(acted))
    others = (touched | with_ended_periods(venue)) - {command.symbol}
    venue = all_come_to_rest(venue, sorted(others))

    users = {**state.users, command.name: command} if isinstance(command, User) else state.users
    accepted = state.accepted + isinstance(command, Order)
    after = State(venue.books, users, venue.now_ns, accepted)
    return Trace(after, [*venue.events], venue.made, command)


def time_of(state: State, command: Command) -> int:
    if command.time is None:
        return state.time_ns
    if command.time < state.time_ns:
        raise InputError(f"time runs backwards: {command.time} ns is before {state.time_ns} ns")
    return command.time
