"""The registry of clauses: what each one cites, and how far it can be trusted.

A clause is a function with no loop. Most return `None` where they have nothing to say, and a
decision where they do. An event names the clauses that spoke.

A consequence is a filed sentence that decides nothing, because it follows from other clauses. Its
function says when the sentence applies, so that a trade can cite it.

Below, `on` names a version, such as `edga@2024-10-31`. A bare venue is its newest version.
"""

from collections.abc import Callable, Mapping
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.sources import Source

Function = TypeVar("Function", bound=Callable[..., Any])
Sources: TypeAlias = Source | tuple[Source, ...]
Places: TypeAlias = str | Mapping[Source, str]  # with several sources, a place for each
_version = cache(version_named)


class Basis(StrEnum):
    FILED = "filed"  # an SEC filing states all that the function does
    FILED_WITH_ASSUMPTIONS = "filed, with assumptions"
    DOCUMENTED = "documented"  # a regulation or the venue's own material states all of it
    DOCUMENTED_WITH_ASSUMPTIONS = "documented, with assumptions"
    ASSUMED = "assumed"  # common practice or our choice; its paragraph number is unconfirmed too


class Clause(NamedTuple):
    function: Callable[..., Any]
    paragraph: str  # a Cboe paragraph is in EDGA's numbering, unless `elsewhere` says otherwise
    elsewhere: Mapping[str, str]  # the paragraph on venues that number it differently
    filed: tuple[Source, ...]
    documented: tuple[Source, ...]
    at: Places  # where a source says it, if not under the paragraph's own number
    assumes: str  # the part of a filed or documented clause that its source does not state
    because: str = ""  # for a consequence, how it follows from the clauses
    is_drafted: bool = False  # it is a user's, so its paragraph and its filing hold wherever it is

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def statement(self) -> str:
        """The rule in our own words."""
        return " ".join((self.function.__doc__ or "").split())

    def source(self, on: str) -> Source | None:
        """The first of its sources that speaks for this venue at this date."""
        cited = (*self.filed, *self.documented)
        if self.is_drafted:
            return next(iter(cited), None)
        return next((each for each in cited if each.speaks_for(_version(on), self.paragraph)), None)

    def place_in(self, source: Source) -> str:
        return self.at if isinstance(self.at, str) else self.at.get(source, "")

    def basis(self, on: str) -> Basis:
        source = self.source(on)
        if source is None:
            return Basis.ASSUMED
        if source in self.filed:
            return Basis.FILED_WITH_ASSUMPTIONS if self.assumes else Basis.FILED
        return Basis.DOCUMENTED_WITH_ASSUMPTIONS if self.assumes else Basis.DOCUMENTED

    def citation(self, on: str) -> str:
        venue = on.partition("@")[0]
        if self.is_drafted:
            return self.paragraph
        if venue in self.elsewhere:
            return self.elsewhere[venue]
        if self.paragraph.startswith("11.") and venue not in ("edga", "edgx"):
            return f"as EDGA {self.paragraph}"
        if self.paragraph.startswith("7.") and venue != "nyse":
            return f"as NYSE {self.paragraph}"
        return self.paragraph

    def label(self, on: str) -> str:
        """How an event names this clause: `11.10(a)(4)(D) half_tick_price`."""
        return f"{self.citation(on)} {self.name}"


CLAUSES: dict[str, Clause] = {}  # the consequences too


def clause(
    paragraph: str,
    *,
    filed: Sources = (),
    documented: Sources = (),
    assumed: bool = False,
    at: Places = "",
    assumes: str = "",
    because: str = "",
    **elsewhere: str,
) -> Callable[[Function], Function]:
    """Register a function as a clause, and return it unchanged."""
    if bool(filed or documented) == assumed:
        raise ValueError(f"{paragraph}: a clause is one of filed, documented or assumed")

    def register(function: Function) -> Function:
        if function.__name__ in CLAUSES:
            raise ValueError(f"two clauses are named {function.__name__}")
        CLAUSES[function.__name__] = Clause(
            function, paragraph, elsewhere, _each(filed), _each(documented), at, assumes, because
        )
        return function

    return register


def consequence(
    paragraph: str, *, filed: Sources, because: str, at: str = "", **elsewhere: Any
) -> Callable[[Function], Function]:
    """Register a filed sentence that follows from the clauses."""
    return clause(paragraph, filed=filed, at=at, because=because, **elsewhere)


def clause_labelled(label: str) -> Clause:
    """The clause behind one entry of an event's `rules`."""
    return CLAUSES[label.rpartition(" ")[2]]


def _each(sources: Sources) -> tuple[Source, ...]:
    return (sources,) if isinstance(sources, Source) else sources
