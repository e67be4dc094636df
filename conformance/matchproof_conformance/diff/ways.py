"""From many divergences to the smallest scenario for each way in which a trader would see one.

A way is what happens differently, together with the instructions of the orders it happens to.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from matchproof_conformance.core.mismatch import ids_in
from matchproof_conformance.core.shrink import Case, shrink, with_command
from matchproof_conformance.diff.divergence import Both, Divergence, divergence_at_end
from matchproof_conformance.formats.words import value_text
from matchproof_messages import (
    Book,
    Command,
    Event,
    Order,
    Rejected,
    Security,
    Trade,
    User,
    changed,
)
from matchproof_messages.declared import Kind, instructions
from matchproof_messages.state import State
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import step

Words: TypeAlias = frozenset[str]

MOST_SHRUNK = 40  # but every outcome that was seen gets one scenario
_BOTH_REJECT = 5  # the rank of the outcomes that matter least
_FEWEST_TRIES, _MOST_TRIES, _TRIES_IN_ALL = 120, 600, 3_000  # of a shrink; the ways share them


class Way(NamedTuple):
    title: str
    commands: tuple[Command, ...]  # without a `start`; the two agree on all but the last
    events_a: tuple[list[Event], ...]  # for each command
    events_b: tuple[list[Event], ...]


class _Outcome(NamedTuple):
    """What a trader sees happen differently."""

    rank: int  # trades are told first, and rejections last
    words: str  # `{a}` and `{b}` stand for the rulebooks
    cited: tuple[str, ...] = ()  # by a rejection, since its reason alone says little


def _outcome(found: Divergence) -> _Outcome:
    _, a, b = found.difference
    wrong = found.difference.wrong_fields()
    if isinstance(a, Rejected) or isinstance(b, Rejected):
        cited = tuple(rule for each in (a, b) if isinstance(each, Rejected) for rule in each.rules)
        if not wrong:
            side, refusal = ("{a}", a) if isinstance(a, Rejected) else ("{b}", b)
            return _Outcome(4, f"Only {side} answers {_named(refusal)}", cited)
        return _Outcome(_BOTH_REJECT, f"{_named(a)} on {{a}} is {_named(b)} on {{b}}".capitalize())
    if isinstance(a, Trade) != isinstance(b, Trade):
        return _Outcome(0, f"Only {'{a}' if isinstance(a, Trade) else '{b}'} makes a trade")
    if found.is_in_book and ids_in(a) != ids_in(b):
        return _Outcome(2, "The queue is in another order")
    if isinstance(a, Trade) and ids_in(a) != ids_in(b):
        return _Outcome(1, "Another order trades")
    if a and wrong and ids_in(a) == ids_in(b):
        rank = 1 if isinstance(a, Trade) else 3
        return _Outcome(rank, f"The {a.TYPE} event differs in {' and '.join(wrong)}")
    if wrong:
        return _Outcome(3, f"Another order is {_named(a)}")
    return _Outcome(3, f"{_named(a)} on {{a}} is {_named(b)} on {{b}}".capitalize())


def _named(event: Event | None) -> str:
    return "no event" if event is None else f"{event.TYPE} {getattr(event, 'reason', '')}".strip()


def _words_of(command: Command) -> Iterator[str]:
    """An instruction that holds a word is there twice, as `peg` and as `peg=midpoint`."""
    if isinstance(command, Security):
        yield from (name for name in command.stated() if name not in Command.FIELDS)
    elif not isinstance(command, Order):
        yield from [command.TYPE] * (not isinstance(command, User))
    else:
        declared = instructions()
        for name, value in command.stated().items():
            if name in declared and declared[name].kind is not Kind.TEXT:
                yield name
                if declared[name].kind is Kind.WORD or value is False:
                    yield f"{name}={value_text(name, value)}"
        yield from ["market"] * (command.price is None)


def _at_hand(found: Divergence) -> Words:
    """The words of the last command, and of the orders that the two treat differently."""
    _, a, b = found.difference
    ids = {*ids_in(a), *ids_in(b)}
    orders = {each.id: each for each in found.case if isinstance(each, Order) and each.id in ids}
    return frozenset(
        word for each in (*orders.values(), found.case[-1]) for word in _words_of(each)
    )


class _Shown(NamedTuple):
    found: Divergence
    outcome: _Outcome
    at_hand: Words
    words: Words  # of its whole case


def ways_of(
    sides: tuple[Selection, Selection], aimed: Sequence[Divergence], others: Iterable[Divergence]
) -> tuple[list[Way], int]:
    """Also the number of kinds of divergence that were left unexamined.

    One is passed over if a scenario already shows its outcome with fewer instructions, unless it
    was `aimed` at.
    """
    both = sides[0].rules, sides[1].rules
    kinds: dict[tuple[_Outcome, Words], Divergence] = {}
    for found in sorted(others, key=lambda each: len(each.case)):
        kinds.setdefault((_outcome(found), _at_hand(found)), found)
    outcomes = {outcome for outcome, _ in kinds} | {*map(_outcome, aimed)}
    tries = min(max(_TRIES_IN_ALL // (3 * len(outcomes) or 1), _FEWEST_TRIES), _MOST_TRIES)

    shown: list[_Shown] = []
    counts, left = Counter[_Outcome](), 0
    for outcome, at_hand in sorted(kinds, key=lambda k: (k[0].rank == _BOTH_REJECT, len(k[1]))):
        if any(each.outcome == outcome and each.at_hand <= at_hand for each in shown):
            continue
        if counts[outcome] and counts.total() >= MOST_SHRUNK:
            left += 1
            continue
        counts[outcome] += 1
        shown.append(_smallest(both, kinds[outcome, at_hand], tries))
    shown = [each for each in shown if not any(_is_plainer(other, each) for other in shown)]
    shown += [_smallest(both, found, tries) for found in aimed]

    shown.sort(key=lambda each: (each.outcome.rank, len(each.found.case), sorted(each.words)))
    ways: dict[object, Way] = {}
    for each in shown:
        ways.setdefault((each.outcome, each.words), _way(sides, each))
    return list(ways.values()), left


def _is_plainer(shown: _Shown, other: _Shown) -> bool:
    return shown.outcome == other.outcome and shown.words < other.words


def _smallest(both: Both, found: Divergence, tries: int) -> _Shown:
    outcome = _outcome(found)

    def holds(case: Case) -> bool:
        again = divergence_at_end(both, case)
        return again is not None and _outcome(again) == outcome

    case = tuple(shrink(found.case, holds, tries))
    small = divergence_at_end(both, case) or found
    any_would_do = {
        f"{name}={value}"
        for place, order in enumerate(case)
        for name, value in order.stated().items()
        if (field := order.DECLARED[name]).words
        and all(
            holds(with_command(case, place, changed(order, **{name: word})))
            for word in field.words
            if word != field.default
        )
    }
    words = frozenset(word for each in case[1:] for word in _words_of(each))
    return _Shown(small, outcome, _at_hand(small) - any_would_do, words - any_would_do)


def _events(rules: Rulebook, commands: Iterable[Command]) -> Iterator[list[Event]]:
    state = State()
    for command in commands:
        state, events = step(rules, state, command)
        yield events


def _way(sides: tuple[Selection, Selection], shown: _Shown) -> Way:
    commands = shown.found.case[1:]
    if shown.found.is_in_book:
        commands = (*commands, Book(symbol=commands[-1].symbol))
    events_a, events_b = (tuple(_events(side.rules, commands)) for side in sides)
    title = shown.outcome.words.format(a=sides[0].name, b=sides[1].name)
    spelt = {word.partition("=")[0] for word in shown.words if "=" in word}
    if words := sorted(shown.words - spelt):
        title += f", with {' '.join(words)}"
    return Way(title, commands, events_a, events_b)
