"""Whether an engine lacks a feature: it refuses it cleanly, or it has no effect in any question.

Both are judged against the engine's own answers without the feature, so that a fault elsewhere
does not confuse them. A crash, a hang and a garbled reply are neither.
"""

from collections.abc import Mapping, Sequence

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.generate.usage import uses
from matchproof_conformance.init.asking import (
    Answers,
    Asker,
    Commands,
    has_rejection,
    spec_answers,
)
from matchproof_messages import Accepted, Command, InputError, Order, Rejected
from matchproof_spec.rulebook.selection import Selection

# These change nothing when they work, so only an error reply shows that an engine lacks them.
_HARMLESS = ("book", "unknown_orders", "restart")
_ERROR_REPLY = "the engine answered with an error: "


class Trial:
    """One feature, or those that come together, under the questions about it."""

    def __init__(self, asker: Asker, selection: Selection, features: Sequence[str]) -> None:
        self._asker, self._selection, self._features = asker, selection, features

    def lack(self, cases: Sequence[Commands]) -> str | None:
        """Why the feature is to be left off, if it is."""
        if not self._may_lack(cases := self._sent_whole(cases)):
            return None
        if refusal := self.refusal(cases):
            return refusal
        if self._features[0] in _HARMLESS:
            return None
        if all(map(self._is_ignored, cases)):
            wrong = next(each for each in cases if not self._asker.agrees(self._selection, each))
            if refused := self._asker.ask(wrong).errors.keys() & self._places(wrong):
                return self._refusal_at(wrong, min(refused))
            example = command_text(wrong[self._places(wrong)[-1]])
            return f"ignored: with `{example}`, the answers are as they are without it"
        return None

    def refusal(self, cases: Sequence[Commands]) -> str | None:
        """How the engine refuses every use, if it does."""
        cases = self._sent_whole(cases)
        if not self._may_lack(cases) or not all(map(self._is_refused, cases)):
            return None
        return self._refusal_at(cases[0], self._refused(cases[0])[0])

    def _sent_whole(self, cases: Sequence[Commands]) -> list[Commands]:
        return [each for each in cases if self._asker.was_sent(each)]

    def _refusal_at(self, commands: Commands, place: int) -> str:
        answers, example = self._asker.ask(commands), command_text(commands[place])
        if place in answers.errors:
            said = str(answers.errors[place]).removeprefix(_ERROR_REPLY)
            return f"refused: `{example}` gave: {said}"
        if answers.rejects(place):
            return f"refused: it rejects `{example}`"
        return f"ignored: `{example}` has no effect at all"

    def _may_lack(self, cases: Sequence[Commands]) -> bool:
        if any(self._asker.ask(each).failure for each in cases):
            return False
        return not all(self._asker.agrees(self._selection, each) for each in cases)

    def _places(self, commands: Commands) -> list[int]:
        """Of the commands that use the feature."""
        answers = spec_answers(self._selection, commands)
        counts = [
            sum(uses(commands[:end], answers)[each] for each in self._features)
            for end in range(len(commands) + 1)
        ]
        return [place for place in range(len(commands)) if counts[place + 1] > counts[place]]

    def _refused(self, commands: Commands) -> list[int]:
        """The uses that got an error reply, a bare rejection, or silence where that may be one."""
        answers = self._asker.ask(commands)

        def is_refused(place: int) -> bool:
            if place in answers.errors or self._features[0] in _HARMLESS:
                return place in answers.errors
            if events := answers.events[place]:
                return has_rejection(events) and {*map(type, events)} <= {Accepted, Rejected}
            return self._asker.compare is Compare.TRADES or type(commands[place]) is not Order

        return [] if answers.failure else list(filter(is_refused, self._places(commands)))

    def _is_refused(self, commands: Commands) -> bool:
        """Each use is refused, and leaves no trace. Of odd ids, an engine may refuse only some."""
        refused = self._refused(commands)
        if not refused or (refused != self._places(commands) and "odd_ids" not in self._features):
            return False
        return self._answers_alike(commands, dict.fromkeys(refused))

    def _is_ignored(self, commands: Commands) -> bool:
        """Its fields make no difference, and a command that is nothing without them is refused."""
        instead = {place: self._without(commands[place]) for place in self._places(commands)}
        dropped = {place for place, other in instead.items() if other is None}
        return dropped <= {*self._refused(commands)} and self._answers_alike(commands, instead)

    def _without(self, command: Command) -> Command | None:
        kept = {
            name: value
            for name, value in command.stated().items()
            if command.DECLARED[name].feature_of(value) not in self._features
        }
        try:
            return None if kept == command.stated() else command.of(kept)
        except InputError:
            return None

    def _answers_alike(self, commands: Commands, instead: Mapping[int, Command | None]) -> bool:
        """Whether it answers the same with some commands changed, or left out."""
        others = {n: c for n, each in enumerate(commands) if (c := instead.get(n, each))}
        without = self._asker.ask(tuple(others.values()))
        answers = self._asker.ask(commands)
        if answers.failure or without.failure or len(without.events) < len(others):
            return False
        return all(_said(answers, old) == _said(without, new) for new, old in enumerate(others))


def _said(answers: Answers, place: int) -> object:
    return answers.events[place], place in answers.errors
