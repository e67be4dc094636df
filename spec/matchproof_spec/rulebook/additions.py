"""What a draft adds to a rulebook, beside the clauses that answer its questions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from matchproof_messages.state import Price
from matchproof_spec.terms.decisions import Remover


class Fill(NamedTuple):
    """A trade between the two orders of a pair."""

    price: Price
    qty: int
    remover: Remover  # which of them takes liquidity


class Predicate(NamedTuple):
    """A draft's function that says yes or no, and the type of each fact that it takes."""

    function: Callable[..., bool]
    takes: tuple[type, ...]


class Guarantee(NamedTuple):
    name: str
    statement: str
    holds: Predicate  # of a `Pair` and its `Fill`, or of a resting `Entry` and the `Market`


class Waiver(NamedTuple):
    guarantee: str
    because: str
    when: Predicate | None  # None if it is given up everywhere
    place: str  # `draft.py:31`


class Edit(NamedTuple):
    """A clause that a draft adds, removes, or puts in the place of another."""

    old: Callable[..., Any] | None
    new: Callable[..., Any] | None
    places: tuple[tuple[str, int], ...] = ()  # of one removed: each question, and its turn there

    @property
    def name(self) -> str:
        clause = self.new or self.old
        assert clause is not None
        return clause.__name__


@dataclass(frozen=True, eq=False)
class Additions:
    """A draft has those of any draft that it began from too. A built-in rulebook has none."""

    instructions: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()
    guarantees: tuple[Guarantee, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    examples: tuple[Path, ...] = ()  # scenario files
    # By the name of a clause that the draft wrote or removed: each `matchproof.filings.Quotation`.
    quotations: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)

    @property
    def waived(self) -> dict[str, str]:
        """Each guarantee that is given up, wholly or in part, with the reasons."""
        names = dict.fromkeys(each.guarantee for each in self.waivers)
        return {n: " ".join(w.because for w in self.waivers if w.guarantee == n) for n in names}

    @property
    def filings(self) -> list[Any]:
        """Each `matchproof.filings.Filing` that is quoted."""
        return [*dict.fromkeys(each.filing for some in self.quotations.values() for each in some)]
