"""The evidence, in this order: a draft's clause, a choice, a broken guarantee, and a loss."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from matchproof_conformance.core.cause.changes import (
    Change,
    Kind,
    Rows,
    Visible,
    choices_under,
    least_lack,
    losses_in,
    rivals_of,
)
from matchproof_conformance.core.mismatch import first_difference
from matchproof_conformance.engines.connection import Applies
from matchproof_invariants.outside import Breach, Monitor
from matchproof_invariants.outside.guarantees import RESTART
from matchproof_messages import InputError, Restart, Start, changed
from matchproof_messages.parameters import parameters_for
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

LONGEST_TRIED = 300  # commands in one case, since the spec is slow on a deep book
_MOST_RETRIED = 6_000  # commands of the cases that passed, for one change


class Cause(NamedTuple):
    """A choice stands alone, since it is lawful. A breach and a loss may both be seen."""

    choice: Change | None = None
    breach: Breach | None = None
    loss: Change | None = None
    confirmed_on: int = 0  # other cases, in which the choice or the loss gives the answers too
    also: Breach | None = None  # of a second guarantee
    undecided: tuple[Change, ...] = ()  # values of one choice, which no case tells apart

    @property
    def change(self) -> Change | None:
        """Under this, the spec answers as the engine did."""
        return self.choice or self.loss or next(iter(self.undecided), None)

    def __str__(self) -> str:
        """The first evidence, with no id or figure in it."""
        if self.undecided:
            return f"it acts as if {' or '.join(map(str, self.undecided))}"
        if self.choice or not self.breach:
            return f"it acts as if {self.change}"
        return f"it breaks the guarantee {self.breach.guarantee}"


def name_cause(
    selection: Selection,
    failed: Rows,
    visible: Visible,
    passed: Sequence[Rows] = (),
    neighbours: Sequence[Rows] = (),
    model: Applies | None = None,
) -> Cause | None:
    """Why the last answer of `failed` is not the spec's.

    `passed` are cases that the same engine got right, the most telling first. `neighbours` are
    cases one step from the failed one, right or wrong. `visible` is what the engine can show.
    A `model` that is quicker than the spec goes first. The spec confirms it where it finds that a
    change fits the failed case, or spoils another.
    """
    if len(failed) > LONGEST_TRIED:
        return None
    changes = fitting(selection, failed, visible, model)
    if changes and changes[0].kind is Kind.LACKED:  # the engine may well be older than the draft
        return Cause(loss=changes[0])

    def fits(change: Change, rows: Rows) -> bool:
        return change.reproduces(selection, rows, visible)

    def confirmations(change: Change, cases: Sequence[Rows]) -> int | None:
        """None if it spoils one of them."""
        tried = list(_within_budget(change, cases))
        doubted = (rows for rows in tried if not change.fits_on(model, rows, visible))
        return len(tried) if all(fits(change, rows) for rows in doubted) else None

    def support(choice: Change) -> int:
        return sum(fits(choice, rows) for rows in neighbours)

    choices = {each: support(each) for each in changes if each.kind is Kind.CHOICE}
    right = [rows for rows in neighbours if choices and not _first_wrong(selection, rows, visible)]
    for choice in sorted(choices, key=lambda each: -choices[each]):
        count = confirmations(choice, [*right, *passed])
        if count is None or _leaves_the_fault(selection, choice, failed, neighbours, visible):
            continue
        alike = tuple(
            each
            for each in choices
            if each.name == choice.name and choices[each] == choices[choice]
            if each == choice or confirmations(each, [*right, *passed]) is not None
        )
        return Cause(undecided=alike) if alike[1:] else Cause(choice=choice, confirmed_on=count)

    def holds(loss: Change) -> int | None:
        is_near = all(fits(loss, rows) for rows in neighbours)
        return confirmations(loss, passed) if is_near else None

    seen = _breach(selection, failed, visible), _by_a_restart(failed, neighbours, visible)
    waived = selection.rules.additions.waived
    breaches = {each.guarantee: each for each in seen if each and each.guarantee not in waived}
    breach, also, *_ = *breaches.values(), None, None
    losses = {
        each: count
        for each in changes
        if each not in choices
        if (count := holds(each)) is not None and count + len(neighbours)
    }
    losses = {
        k: n for k, n in losses.items() if not k.value or k._replace(value=None) not in losses
    }
    if len(losses) == 1:  # to pick one of several would be a guess
        ((loss, count),) = losses.items()
        rivals = rivals_of(loss, [command for command, _ in failed])
        if not any(fits(each, failed) and holds(each) is not None for each in rivals):
            return Cause(breach=breach, also=also, loss=loss, confirmed_on=count + len(neighbours))
    return breach and Cause(breach=breach, also=also)


def fitting(
    selection: Selection, failed: Rows, visible: Visible, model: Applies | None = None
) -> list[Change]:
    """The changes under which the spec gives this one case's answers. That alone is no evidence."""
    if len(failed) > LONGEST_TRIED:
        return []
    commands = [command for command, _ in failed]
    start = next(each for each in reversed(commands) if isinstance(each, Start))
    changes = [*choices_under(selection, start), *losses_in(commands)]
    likely = [each for each in changes if each.fits_on(model, failed, visible) is not False]
    found = [each for each in likely if each.reproduces(selection, failed, visible)]
    return [lack, *found] if (lack := least_lack(selection, failed, visible)) else found


def _within_budget(change: Change, cases: Sequence[Rows]) -> Iterator[Rows]:
    left = _MOST_RETRIED
    for rows in cases:
        if len(rows) <= min(left, LONGEST_TRIED) and change.touches(rows):
            left -= len(rows)
            yield rows


def _first_wrong(selection: Selection, rows: Rows, visible: Visible) -> tuple[object, ...]:
    """The look of the first wrong event: its command, its type and its wrong fields."""
    spec = Spec(selection)
    for command, events in rows:
        if found := first_difference(visible(spec.apply(command)), visible(events)):
            return command.TYPE, type(found.expected), type(found.actual), found.wrong_fields()
    return ()


def _leaves_the_fault(
    selection: Selection, choice: Change, failed: Rows, neighbours: Sequence[Rows], visible: Visible
) -> bool:
    """Whether, with the choice made, a neighbour is still wrong in the same way.

    One that is wrong in another way, or that a further choice explains, says nothing against it.
    """
    look, made = _first_wrong(selection, failed, visible), {choice.name: choice.value}
    for rows in neighbours:
        chosen = [(changed(c, **made) if isinstance(c, Start) else c, e) for c, e in rows]
        with suppress(InputError, DraftError):
            if _first_wrong(selection, chosen, visible) == look and not any(
                each.kind is Kind.CHOICE and each.name != choice.name
                for each in fitting(selection, chosen, visible)
            ):
                return True
    return False


def _by_a_restart(failed: Rows, neighbours: Sequence[Rows], visible: Visible) -> Breach | None:
    """The engine answers the same commands otherwise when a restart is left out."""
    commands, given = [command for command, _ in failed], visible(failed[-1][1])
    for place, command in enumerate(commands[:-1]):
        if isinstance(command, Restart) and command.time is None:
            rest = commands[:place] + commands[place + 1 :]
            for rows in (each[: len(rest)] for each in neighbours):
                if [c for c, _ in rows] == rest and visible(rows[-1][1]) != given:
                    return Breach(
                        RESTART.name, "Without the restart, the engine answers otherwise."
                    )
    return None


def _breach(selection: Selection, failed: Rows, visible: Visible) -> Breach | None:
    """One that the monitor sees in the engine's answers, and not in the right ones."""
    expected = [*map(Spec(selection).apply, (command for command, _ in failed))]
    shows_all = selection.draft is None and all(visible(each) == each for each in expected)
    waived = selection.rules.additions.waived
    right, given = (Monitor(parameters_for if shows_all else None, waived=waived) for _ in range(2))
    for (command, actual), events in zip(failed, expected, strict=True):
        given_up = {each.guarantee for each in right.see(command, visible(events))}
        for breach in given.see(command, visible(actual)):
            if breach.guarantee not in given_up:
                return breach
    return None
