"""The evidence, in this order: a draft's clause, a choice, a broken guarantee, and a loss."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matchproof_conformance.core.cause.changes import (
    Change,
    Kind,
    Rows,
    Visible,
    choices_under,
    least_lack,
    losses_in,
)
from matchproof_invariants.outside import Breach, Monitor
from matchproof_messages import Start
from matchproof_messages.parameters import parameters_for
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

    @property
    def change(self) -> Change | None:
        """Under this, the spec answers as the engine did."""
        return self.choice or self.loss

    def __str__(self) -> str:
        """The first evidence, with no id or figure in it."""
        if self.choice or not self.breach:
            return f"it acts as if {self.change}"
        return f"it breaks the guarantee {self.breach.guarantee}"


def name_cause(
    selection: Selection,
    failed: Rows,
    visible: Visible,
    passed: Sequence[Rows] = (),
    neighbours: Sequence[Rows] = (),
) -> Cause | None:
    """Why the last answer of `failed` is not the spec's.

    `passed` are cases that the same engine got right, the most telling first. `neighbours` are
    cases one step from the failed one, right or wrong. `visible` is what the engine can show.
    """
    if len(failed) > LONGEST_TRIED:
        return None
    changes = fitting(selection, failed, visible)
    if changes and changes[0].kind is Kind.LACKED:  # the engine may well be older than the draft
        return Cause(loss=changes[0])

    def fits(change: Change, rows: Rows) -> bool:
        return change.reproduces(selection, rows, visible)

    def confirmations(change: Change, cases: Sequence[Rows]) -> int | None:
        """None if it spoils one of them."""
        tried = list(_within_budget(change, cases))
        return len(tried) if all(fits(change, rows) for rows in tried) else None

    choices = [each for each in changes if each.kind is Kind.CHOICE]
    right = [rows for rows in neighbours if choices and _is_right(selection, rows, visible)]
    for choice in sorted(choices, key=lambda each: -sum(fits(each, rows) for rows in neighbours)):
        if (count := confirmations(choice, [*right, *passed])) is not None:
            return Cause(choice=choice, confirmed_on=count)

    breach = _breach(selection, failed, visible)
    losses = {
        each: count
        for each in changes
        if each not in choices and all(fits(each, rows) for rows in neighbours)
        if (count := confirmations(each, passed)) is not None and count + len(neighbours)
    }
    losses = {
        k: n for k, n in losses.items() if not k.value or k._replace(value=None) not in losses
    }
    if len(losses) == 1:  # to pick one of several would be a guess
        ((loss, count),) = losses.items()
        return Cause(breach=breach, loss=loss, confirmed_on=count + len(neighbours))
    return breach and Cause(breach=breach)


def fitting(selection: Selection, failed: Rows, visible: Visible) -> list[Change]:
    """The changes under which the spec gives this one case's answers. That alone is no evidence."""
    if len(failed) > LONGEST_TRIED:
        return []
    commands = [command for command, _ in failed]
    start = next(each for each in reversed(commands) if isinstance(each, Start))
    changes = [*choices_under(selection, start), *losses_in(commands)]
    found = [each for each in changes if each.reproduces(selection, failed, visible)]
    return [lack, *found] if (lack := least_lack(selection, failed, visible)) else found


def _within_budget(change: Change, cases: Sequence[Rows]) -> Iterator[Rows]:
    left = _MOST_RETRIED
    for rows in cases:
        if len(rows) <= min(left, LONGEST_TRIED) and change.touches(rows):
            left -= len(rows)
            yield rows


def _is_right(selection: Selection, rows: Rows, visible: Visible) -> bool:
    spec = Spec(selection)
    return all(visible(spec.apply(command)) == visible(events) for command, events in rows)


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
