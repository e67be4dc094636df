"""What happened in one step, with what FIX does not show filled in from what the rules require."""

from collections import Counter
from itertools import chain
from operator import attrgetter
from typing import Final

from matchproof_conformance.fix.log.reader import LogReader
from matchproof_conformance.fix.log.timeline import Effect, Step
from matchproof_conformance.fix.shown import shown
from matchproof_conformance.formats.compare import Compare
from matchproof_messages import (
    Accepted,
    Cancelled,
    Command,
    Event,
    Order,
    Parked,
    Posted,
    Reduced,
    Replaced,
    Tif,
    Trade,
    Triggered,
    changed,
)

_ROW: Final = attrgetter("row")


class Happened:
    """Chooses the step's effects when it is first called, and is pure from then on."""

    def __init__(self, reader: LogReader, step: Step, command: Command, compare: Compare) -> None:
        self._reader, self._step, self._command, self._compare = reader, step, command, compare
        self.effects: list[Effect] = []
        self._has_chosen = False

    @property
    def answer(self) -> list[Event]:
        return [] if self._step.answer is None else [self._step.answer]

    def __call__(self, required: list[Event]) -> list[Event]:
        if not self._has_chosen:
            self._has_chosen = True
            if self._choose(required):
                return required
        return required if self._agrees(required) else self._in_full(required)

    def _choose(self, required: list[Event]) -> bool:
        """Whether the likeliest effects were as required."""
        step = self._step
        self.effects = self._reader.timeline.matching(step, required)
        if self.effects or step.reported:
            self._take([each for each in step.reported if self._is_of_this_step(each)])
        if self._agrees(required):
            return True
        trades = [each for each in step.begun if isinstance(each.event, Trade)]
        self._take(trades + (step.begun if _cannot_rest(self._command) else []) + step.reported)
        return False

    def _take(self, effects: list[Effect]) -> None:
        for effect in effects:
            if not effect.is_taken:
                effect.is_taken = True
                self.effects.append(effect)
        self.effects.sort(key=_ROW)

    def _is_of_this_step(self, effect: Effect) -> bool:
        """Any other cancel that no one asked for is the venue's own: a disconnection, say."""
        if isinstance(effect.event, Trade):
            return True
        command = self._command
        is_own = isinstance(command, Order) and command.post_only and effect.event.id == command.id
        is_at_once = effect.row <= self._step.answer_row + 1
        return is_own and is_at_once and self._reader.sees_book(self._step.symbol)

    def _agrees(self, required: list[Event]) -> bool:
        if not self.effects and (_only_rests(required) or required == self.answer):
            return True  # by far the commonest steps: an order that rests, and a cancel
        due = self._compare.visible(shown(required, remover=False))
        seen = self._compare.visible(shown(self._events(), remover=False))
        # Without a match id, FIX does not say which of two like fills came first.
        if due != seen and (Counter(due), self._fills(due)) != (Counter(seen), self._fills(seen)):
            return False
        said = [each.event for each in self.effects if each.says_who_removed]
        return not said or set(required).issuperset(said)

    def _fills(self, events: list[Event]) -> list[tuple[int, int]]:
        """As the incoming order saw them. One report may cover several trades at one price."""
        rows = [each.row for each in self.effects if isinstance(each.event, Trade)]
        is_each_reported = len(set(rows)) == len(rows)
        return [(e.qty * is_each_reported, e.price) for e in events if isinstance(e, Trade)]

    def _events(self) -> list[Event]:
        return [*self.answer, *[each.event for each in self.effects if _is_seen(each)]]

    def _in_full(self, required: list[Event]) -> list[Event]:
        events = [_like(required, each) for each in self.answer]
        for effect in filter(_is_seen, self.effects):
            events.append(
                effect.event if effect.says_who_removed else _like(required, effect.event)
            )
        own, *of_stops = _turns(events, required)
        own += [each for each in required if type(each) is Parked] or self._posting(required, own)
        for turn in of_stops:
            turn += _rest_of(turn, required)
        return [*own, *chain(*of_stops)]

    def _posting(self, required: list[Event], events: list[Event]) -> list[Event]:
        """FIX has no report of it: an order rests if it has shares left."""
        command, first = self._command, next(iter(events), None)
        if isinstance(command, Order):
            id, left, price, hidden = command.id, command.qty, command.price, command.hidden
        elif isinstance(first, Replaced):
            id, left, price, hidden = first.id, first.qty, first.price, None
        else:
            return []
        for event in events:
            if isinstance(event, Trade) and id in (event.buy, event.sell):
                left -= event.qty
            elif isinstance(event, Cancelled | Reduced) and event.id == id:
                left = event.qty if isinstance(event, Reduced) else 0
        lawful = [each for each in required if isinstance(each, Posted) and each.id == id]
        keeps_place = isinstance(first, Replaced) and [*map(type, required)] == [Replaced]
        if left <= 0 or price is None or keeps_place:
            return []
        if lawful:
            return [changed(lawful[0], qty=left)]
        return [Posted(id, left, price, None if hidden else price)]


def _only_rests(events: list[Event]) -> bool:
    return len(events) == 2 and type(events[0]) is Accepted and type(events[1]) is Posted


def _turns(events: list[Event], required: list[Event]) -> list[list[Event]]:
    """The request's events, and then those of each stop that the rules release, if it has any."""
    released: dict[str, Event] = {each.id: each for each in required[2:] if type(each) is Triggered}
    turns = [[*events[:1], *(each for each in required[1:2] if type(each) is Triggered)]]
    for event in events[1:]:
        turns += [[released.pop(id)] for id in _ids(event) if id in released][:1]
        turns[-1].append(event)
    traded = {id for each in required if type(each) is Trade for id in _ids(each)}
    return turns + [[each] for id, each in released.items() if id not in traded]


def _rest_of(turn: list[Event], required: list[Event]) -> list[Event]:
    """A released stop-limit order rests with the shares that the log leaves it."""
    (id,) = _ids(turn[0])
    for at, lawful in enumerate(required):
        if type(lawful) is Posted and lawful.id == id:
            left = lawful.qty + _traded(id, required[:at]) - _traded(id, turn)
            return [changed(lawful, qty=left)] if left > 0 else []
    return []


def _ids(event: Event) -> tuple[str, ...]:
    return (event.buy, event.sell) if type(event) is Trade else (event.fields()["id"],)


def _traded(id: str, events: list[Event]) -> int:
    return sum(each.qty for each in events if type(each) is Trade and id in _ids(each))


def _is_seen(effect: Effect) -> bool:
    """The cancel of an order that the rules cannot follow is nothing to them."""
    return effect.is_followed or isinstance(effect.event, Trade)


def _cannot_rest(command: Command) -> bool:
    if not isinstance(command, Order) or command.stop is not None:
        return False
    return command.tif is not Tif.DAY or command.price is None


def _like(required: list[Event], event: Event) -> Event:
    """With the remover or the reason that the rules give, if they have such an event."""
    for each in required:
        if isinstance(event, Trade) and isinstance(each, Trade):
            if (each.buy, each.sell) == (event.buy, event.sell):
                return changed(event, remover=each.remover)
        elif isinstance(event, Cancelled) and isinstance(each, Cancelled) and each.id == event.id:
            return changed(event, reason=each.reason)
    return event
