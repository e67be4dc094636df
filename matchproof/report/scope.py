"""The clauses that a report speaks of: where each is in force, and on which page it stands."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from matchproof.report import links
from matchproof_conformance.readings import Reading, readings
from matchproof_conformance.scenarios import titled
from matchproof_messages import Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import VENUES, VERSIONS, version_named, versions_of
from matchproof_spec.rulebook.clauses import CLAUSES, Basis, Clause
from matchproof_spec.rulebook.form import IN_TURN, QUESTIONS, answers_to
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.rulebook.sources import Source
from matchproof_spec.rulebook.versions import RULEBOOKS


class Turn(NamedTuple):
    """Where a clause is asked, among those that answer the same question."""

    question: str
    before: Sequence[str]
    overriding: Sequence[str]
    in_turn: bool  # so that a later one may change its answer; otherwise the first to speak decides


class Place(NamedTuple):
    """A clause on one venue, or in one draft."""

    clause: Clause
    selection: Selection  # the newest that has it, which gives it its basis
    is_reported: bool  # and not only stated by a filing that was given

    @property
    def version(self) -> str:
        return self.selection.version

    @property
    def venue(self) -> str:
        return self.version.partition("@")[0]

    @property
    def is_a_drafts(self) -> bool:
        draft = self.selection.draft
        return draft is not None and (draft.is_a_venue or self.clause.is_drafted)

    @property
    def home(self) -> str:
        """Whose clause it is: a venue's, or that of a draft with no name."""
        draft = self.selection.draft
        return draft.path if draft and self.is_a_drafts and not draft.is_a_venue else self.venue

    @property
    def label(self) -> str:
        return self.home if self.is_a_drafts else self.home.upper()

    @property
    def citation(self) -> str:
        return self.clause.citation(self.version)

    @property
    def basis(self) -> Basis:
        return self.clause.basis(self.version)

    @property
    def source(self) -> Source | None:
        return self.clause.source(self.version)

    @property
    def filing(self) -> str:
        """The number of the filing that states it here, if one does."""
        return self.source.name if self.source and self.source in self.clause.filed else ""

    @property
    def link(self) -> str:
        page = links.filing(self.filing) if self.filing else links.home(self.home)
        return f"{page}#{self.clause.name}"

    @property
    def versions(self) -> list[str]:
        """The built-in ones that have it with no choice made."""
        return [] if self.is_a_drafts else _versions_with(self.clause.name, self.venue)

    @property
    def force(self) -> str:
        """Where it is in force, as a sentence."""
        versions = self.versions
        if self.is_a_drafts:
            return f"Only in the draft {self.label}."
        if not versions:
            said = f"Only under {self.selection.name}."
        elif len(versions) == len(versions_of(self.venue)):
            said = f"In every version of {self.label}."
        else:
            is_repealed = version_named(self.venue).name not in versions
            said = f"Only in {', '.join(versions)}{', and since repealed' * is_repealed}."
        return said + " Not in the rules that this report is about." * (not self.is_reported)

    def turns(self) -> Iterator[Turn]:
        rules = self.selection.rules
        for question in QUESTIONS:
            names = [each.__name__ for each in answers_to(rules, question)]
            if self.clause.name in names:
                at, in_turn = names.index(self.clause.name), question in IN_TURN
                yield Turn(
                    question, names[:at], names[at + 1 :] if in_turn else names[:at], in_turn
                )


class Scope:
    """With no selections it is the whole model. `filings` brings in the clauses that they state."""

    def __init__(self, selections: Sequence[Selection] = (), filings: Sequence[str] = ()) -> None:
        plain = [built_in(each.name) for each in reversed(VERSIONS)]
        newest_first = sorted(selections, key=lambda e: e.rules.parameters.day, reverse=True)
        found: dict[tuple[str, str], Place] = {}
        for each in newest_first or (*plain, *_each_choice()):
            for place in (Place(CLAUSES[name], each, True) for name in each.rules.labels):
                found.setdefault((place.clause.name, place.home), place)
        shown = {(place.clause.name, place.filing) for place in found.values()}
        for each in plain if filings else ():
            for place in (Place(CLAUSES[name], each, False) for name in each.rules.labels):
                if place.filing in filings and (place.clause.name, place.filing) not in shown:
                    found.setdefault((place.clause.name, place.home), place)
        order = {home: at for at, home in enumerate(VENUES)}
        self.places = sorted(found.values(), key=lambda p: (p.clause.name, order.get(p.home, -1)))
        self.by_name: dict[str, list[Place]] = {}
        for place in self.places:
            self.by_name.setdefault(place.clause.name, []).append(place)
        self.readings = [each for each in readings() if self._bears(each, selections)]

    def _bears(self, reading: Reading, selections: Sequence[Selection]) -> bool:
        """Venues share clauses, so one clause in force does not make a reading theirs."""
        held = [name in self.by_name for name in reading.clauses]
        if not any(held) or not selections:
            return any(held)
        shown_on = {version_named(each).venue for each in titled(reading.scenario).versions}
        own = [each.rules.parameters for each in selections]
        if reading.filing:
            is_cited = any(place.filing == reading.filing for place in self.places)
            return is_cited or any(each.venue in shown_on for each in own)
        return all(held) or any(version_named(each.built_in).venue in shown_on for each in own)

    def place(self, name: str, on: str) -> Place | None:
        """On the venue of a version, or among the clauses of a filing."""
        own = self.by_name.get(name, ())
        return next((p for p in own if on.partition("@")[0] in (p.venue, p.filing)), None)


@cache
def _versions_with(name: str, venue: str) -> list[str]:
    return [each.name for each in versions_of(venue) if name in RULEBOOKS[each.name].labels]


def _each_choice() -> Iterator[Selection]:
    for version in map(version_named, VENUES):
        for name, values in CHOICES.items():
            own = getattr(version, name)
            made: list[dict[str, Any]] = [
                {name: each} for each in values if own not in (None, each)
            ]
            yield from (Selection(Start(version.name, **each)) for each in made)
