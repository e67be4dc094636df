"""A scenario run through the spec, with a drawing of the book after each command."""

from collections.abc import Sequence
from typing import NamedTuple

from matchproof.report.drawing import Drawing, drawn, prices_in
from matchproof_conformance.explain.ladder import ladder_of
from matchproof_messages import Command, Event, Start, Trade
from matchproof_messages.state import State
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.step import step


class Frame(NamedTuple):
    command: Command
    events: Sequence[Event]
    drawing: Drawing
    changed: bool  # something traded, or the book is not as it was


def walk(start: Start, commands: Sequence[Command], rules: Rulebook | None = None) -> list[Frame]:
    """Every drawing has the same rungs, so that the eye can follow an order between them."""
    rules, state, rows = rules or rulebook_for(start), State(), []
    for command in commands:
        before = ladder_of(rules, state.books.get(command.symbol, EMPTY))
        state, events = step(rules, state, command)
        ladder = ladder_of(rules, state.books.get(command.symbol, EMPTY))
        trades = [event for event in events if isinstance(event, Trade)]
        rows.append((command, events, ladder, trades, bool(trades) or ladder != before))
    prices = {price for _, _, ladder, trades, _ in rows for price in prices_in(ladder, trades)}
    return [
        Frame(command, events, drawn(ladder, trades, prices), changed)
        for command, events, ladder, trades, changed in rows
    ]
