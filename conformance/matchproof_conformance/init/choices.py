"""The value of each choice that explains most of an engine's answers. A tie goes to the default."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from matchproof_conformance.init.asking import Asker, Commands, has_rejection, spec_answers
from matchproof_conformance.init.profile import Profile, with_choice
from matchproof_messages import InputError
from matchproof_messages.choices import CHOICES
from matchproof_spec.rulebook.selection import Selection

VALUES: Mapping[str, Sequence[Any]] = {
    **{name: list(kind) for name, kind in CHOICES.items()},
    "round_lot": (100, 40, 10, 1),  # the lots of Regulation NMS; with 1, only none is too few
}
# What the answers have shown, if they fit this value.
_SHOWN = {
    "post_only_action": {
        "cancel": "a Post Only order that reaches a resting order neither trades nor rests",
        "reject": "a Post Only order that reaches a resting order is rejected",
        "step_back": "a Post Only order that reaches a resting order rests a tick behind it",
        "fee_test": "a Post Only order takes a better price, and is cancelled at its own",
        "improvement": "a Post Only order takes a better price, and steps back from its own",
    },
    "replace_priority": {
        "kept_on_decrease": "a smaller size keeps its place in the queue, and a larger loses it",
        "always_lost": "even a smaller size loses its place in the queue",
        "kept_at_same_price": "even a larger size keeps its place in the queue",
    },
    "replace_qty": {
        "total": "with 100 shares filled, a replace to 150 leaves 50 open",
        "open": "with 100 shares filled, a replace to 150 leaves 150 open",
    },
    "unchanged_replace": {
        "keeps_priority": "a replace to the same size keeps its place in the queue",
        "loses_priority": "a replace to the same size loses its place in the queue",
    },
    "hidden_priority": {
        "after_displayed": "a displayed order trades ahead of an earlier hidden one",
        "time": "a hidden order trades ahead of a later displayed one",
    },
    "hidden_mdo_priority": {
        "after_hidden": "a hidden order trades ahead of an earlier hidden MDO",
        "with_hidden": "a hidden MDO trades ahead of a later hidden order",
    },
    "unslide_time": {
        "kept": "a slid order keeps its place when it is displayed at its rank",
        "renewed": "a slid order loses its place when it is displayed at its rank",
    },
    "locked_hidden": {
        "tick_behind": "a locked hidden order trades a tick behind the displayed one",
        "working_price": "a locked hidden order trades at its own price",
    },
    "stp_needs": {
        "both_marked": "a marked order trades with an unmarked one of its firm",
        "incoming_marked": "a marked order does not trade with an unmarked one of its firm",
    },
    "stp_decrement": {
        "plain": "a smaller decrement order reduces an order that is marked otherwise",
        "exception": "a smaller decrement order cancels an order that is marked otherwise",
    },
    "failed_fok": {
        "changes_nothing": "a FOK order that fails leaves its firm's resting orders",
        "stp_cancels_stand": "a FOK order that fails still cancels its firm's resting orders",
    },
}


def learn_choice(
    asker: Asker, profile: Profile, name: str, cases: Sequence[Commands], others: Sequence[Commands]
) -> None:
    """The `cases` turn on the choice. The `others` are about its feature, and do not."""
    options = dict(_options(profile.selection, name))
    fits = {
        value: [each for each in cases if asker.agrees(selection, each)]
        for value, selection in options.items()
    }
    answers = {value: _compared(asker, selection, cases) for value, selection in options.items()}
    if all(each == next(iter(answers.values())) for each in answers.values()):
        return  # nothing that this engine can be asked turns on the choice

    def merit(value: Any) -> tuple[int, int]:
        return len(fits[value]), _same_rejections(asker, options[value], cases)

    best = max(options, key=merit)
    # A fault in the feature itself could look like a choice.
    is_sound = all(asker.agrees(options[best], each) for each in others)
    if 2 * len(fits[best]) <= len(cases) or not is_sound:
        best = next(iter(options))
    if len(fits[best]) == len(cases):
        alike = [str(value) for value in options if value != best and merit(value) == merit(best)]
        evidence = _shown(name, best)
        if alike:
            evidence = f"it fits all {len(cases)} answers, and so does {' or '.join(alike)}"
    else:
        evidence = f"it fits {len(fits[best])} of {len(cases)} answers; see the likely faults"
    profile.choose(name, best, evidence)


def _shown(name: str, value: Any) -> str:
    if name == "round_lot":
        shares = "nothing" if value == 1 else f"fewer than {value} shares"
        return f"a reserve order reloads once it shows {shares}"
    return _SHOWN.get(name, {}).get(value, "it fits every answer")


def _options(selection: Selection, name: str) -> Iterator[tuple[Any, Selection]]:
    """The rulebook's own value comes first."""
    own = getattr(selection.rules.parameters, name)
    yield own, selection
    for value in VALUES[name]:
        with suppress(InputError):
            other = with_choice(selection, name, value)
            if value != own and other.rules:
                yield value, other


def _compared(asker: Asker, selection: Selection, cases: Sequence[Commands]) -> list[object]:
    return [list(map(asker.visible, spec_answers(selection, each))) for each in cases]


def _same_rejections(asker: Asker, selection: Selection, cases: Sequence[Commands]) -> int:
    """Where the trades cannot tell two values apart, a rejection may."""
    return sum(
        asker.ask(each).rejects(place) == has_rejection(events)
        for each in cases
        if asker.agrees(selection, each)
        for place, events in enumerate(spec_answers(selection, each))
    )
