"""What a search is for: the engine, and what it is held to. Settings travel to other processes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, Connection, MakeEngine
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.settings.connect import connect
from matchproof_messages import Start
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.rulebook.versions import RULEBOOKS

CHOICES_PLACE = "[choices] in matchproof.toml"


class Settings(NamedTuple):
    engine: MakeEngine | str  # a class such as `Engine`, or what `--engine` takes
    rulebooks: tuple[Selection | str, ...] = tuple(RULEBOOKS)
    scope: Scope = Scope()
    seed: int = 0
    compare: Compare = Compare.EVENTS
    timeout: float = DEFAULT_TIMEOUT
    monitored: bool = False  # whether a sample of the spec's moves is held to the invariants
    fix: Mapping[str, Any] | None = None  # that table of the settings file
    spec_judges: bool = False  # every command, and one at a time
    has_own_events: bool = False  # whether only its trades can be read
    answers_book: bool = True
    has_large_cases: bool = True
    named: tuple[str, ...] = ()  # the user's words for the features, each of which must be tested
    known: Path | None = None
    out: Path | None = None  # where findings are saved
    likely_faults: Path | None = None  # where `init` saved them
    file: Path | None = None  # that the settings were read from
    choices_place: str = CHOICES_PLACE  # where a user is told to declare one
    overrules_rulebook: bool = False  # whether an option stands in for the file's
    overrules_features: bool = False

    @property
    def is_outside(self) -> bool:
        """Whether the engine is a user's, and not our own."""
        return self.scope.only_modelled

    @property
    def selections(self) -> tuple[Selection, ...]:
        return tuple(built_in(each) if isinstance(each, str) else each for each in self.rulebooks)

    @property
    def looks(self) -> bool:
        """Whether `book` is sent."""
        return self.answers_book and self.compare is not Compare.TRADES

    @property
    def is_judged_by_spec(self) -> bool:
        """Otherwise our engine gives the answers, and the spec confirms each difference."""
        has_draft = any(isinstance(each, Selection) and each.draft for each in self.rulebooks)
        return self.spec_judges or self.monitored or has_draft

    @property
    def generated(self) -> Scope:
        return self.scope if self.looks else self.scope.without("book")

    def declared(self, selection: Selection) -> dict[str, Any]:
        """The choices and amounts that every `start` of this rulebook carries."""
        given = {name: getattr(selection.start, name) for name in (*AMOUNTS, *CHOICES)}
        return {k: v for k, v in given.items() if v is not None} | dict(self.scope.on_start)

    def selection_for(self, start: Start) -> Selection:
        """The one of these rulebooks that a `start` names, or else the built-in one."""
        version = Selection(start).version
        named = (each for each in self.selections if each.version == version)
        return next(named, None) or built_in(start.rulebook)

    def subject(self) -> Connection:
        compare = Compare.TRADES if self.has_own_events else self.compare
        return connect(self.engine, self.timeout, compare=compare, fix=self.fix)
