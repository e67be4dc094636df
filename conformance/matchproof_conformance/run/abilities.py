"""What the settings say that an engine has. A scenario that needs more is skipped."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matchproof_conformance.core.fitting import lacking
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.generate.features import ON_START
from matchproof_conformance.generate.scope import Scope, scope_for
from matchproof_conformance.run.update import restated_start
from matchproof_conformance.settings.file import Config
from matchproof_impl.engine import Engine
from matchproof_messages import InputError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

# People write `buy A`, a `start` of their own and `book`, whatever a search is told to generate.
_ALWAYS_SENT = ("odd_ids", "book", *ON_START)


class Abilities(NamedTuple):
    scope: Scope
    rulebooks: Sequence[Selection]  # that are named
    is_bound: bool  # to those rulebooks
    config: Config

    @classmethod
    def of(
        cls,
        config: Config,
        rulebooks: Sequence[Selection],
        features: str | None = None,
        *,
        is_bound: bool,
    ) -> "Abilities":
        named = config.features if features is None else (features,)
        words = None if named is None else ",".join(named)
        scope = scope_for(words, outside=False, never_together=config.never_together)
        scope = scope._replace(features=scope.features.union(_ALWAYS_SENT))
        return cls(scope, rulebooks, is_bound, config)

    def lacking(self, scenario: Scenario, selection: Selection) -> str:
        """Why the scenario is not for this engine, if it is not."""
        versions = [each.version for each in self.rulebooks]
        if self.is_bound and (version := Selection(scenario.start).version) not in versions:
            return f"it is for {version}, and the engine is held to {', '.join(versions)}"
        try:
            model = Spec(selection) if selection.draft else Engine()
            return lacking(
                self.scope, selection, scenario.commands, [*map(model.apply, scenario.commands)]
            )
        except InputError:  # running it will say where
            return ""

    def advice(self, scenario: Scenario) -> Iterator[str]:
        """For one that has failed."""
        today = restated_start(scenario.start, self.rulebooks, self.config)
        if today.stated() | {"rulebook": ""} != scenario.start.stated() | {"rulebook": ""}:
            yield f"Under today's settings it would begin `{command_text(today)}`."
            yield "If the rule has changed, `matchproof run --update` restates the file."
