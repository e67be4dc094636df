"""Two rulebooks compared: on paper, by proof, and by the scenarios that tell them apart."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from matchproof_conformance.core.verdict import Verdict, decide
from matchproof_conformance.diff.aimed import Aimed, aim_at
from matchproof_conformance.diff.changes import ParameterChange, only_in, parameter_changes
from matchproof_conformance.diff.divergence import Both, Divergence
from matchproof_conformance.diff.generation import random_attempts
from matchproof_conformance.diff.ways import Way, ways_of
from matchproof_invariants.equivalence.proof import Gap, Result, Ruling, rulings, turning_on
from matchproof_invariants.equivalence.witness import Witness
from matchproof_messages.parameters import Parameters, version_named, versions_of
from matchproof_messages.state import Listing
from matchproof_spec.rulebook.clauses import Clause, clause_labelled
from matchproof_spec.rulebook.drafts import draft_of
from matchproof_spec.rulebook.selection import Selection, built_in

RANDOM_COMMANDS = 5_000  # and four times as many where z3 cannot help
AIMED_COMMANDS = 1_500  # at most, for each of z3's cases; the questions share them
_ROUNDS = 3
_LISTED = [name for name in Listing._fields if name in Parameters._fields]


class Doubt(NamedTuple):
    """A question that is not proved alike."""

    question: str
    why: str  # it is undecided, if it is
    witness: Witness | None  # z3's case, if the search that was aimed at it found nothing


class Diff(NamedTuple):
    sides: tuple[Selection, Selection]
    alike: tuple[str, ...]  # the questions that are proved alike in any case at all
    alike_if_reachable: tuple[str, ...]  # and in any that a built-in one of the two can reach
    doubts: tuple[Doubt, ...]
    differences: tuple[Way, ...] = ()
    commands_tried: int = 0
    unexamined: int = 0  # further kinds of divergence, past the limit

    @property
    def a(self) -> Parameters:
        return self.sides[0].rules.parameters

    @property
    def b(self) -> Parameters:
        return self.sides[1].rules.parameters

    @property
    def parameters(self) -> tuple[ParameterChange, ...]:
        return parameter_changes(self.a, self.b)

    @property
    def only_a(self) -> tuple[Clause, ...]:
        return only_in(self.sides[0].rules, self.sides[1].rules)

    @property
    def only_b(self) -> tuple[Clause, ...]:
        return only_in(self.sides[1].rules, self.sides[0].rules)

    @property
    def verdict(self) -> Verdict:
        gaps = [
            each.why
            or f"they may differ in {each.question}, but no commands were found that show it"
            for each in self.doubts
        ]
        proved = len(self.alike) + len(self.alike_if_reachable)
        return decide(failures=len(self.differences), judged=proved, gaps=gaps)

    def cited_in(self, way: Way) -> tuple[Clause, ...]:
        """The clauses that only one of the two has, and that the differing events cite."""
        events = way.events_a[-1] + way.events_b[-1]
        cited = {clause_labelled(label).name for event in events for label in event.rules}
        return tuple(each for each in self.only_a + self.only_b if each.name in cited)

    @property
    def caveat(self) -> str:
        """Why two built-in versions share all their clauses, where a proof then says little."""
        a, b = (version_named(each.rules.parameters.built_in) for each in self.sides)
        if self.sides[0].name == self.sides[1].name:
            return f"Both names mean {self.sides[0].name}."
        if self.only_a or self.only_b or any(each.name != each.version for each in self.sides):
            return ""
        if a.venue != b.venue:
            return "The model takes these venues to behave alike in all that it covers."
        first, last = sorted((a.day, b.day))
        # The summary of an amendment that changes no clause ends with the reason.
        reasons = [
            f"{each.summary.rpartition('; ')[2]} ({each.filing})"
            for each in versions_of(a.venue)
            if first < each.day <= last
        ]
        return (
            f"The model gives the two the same clauses because {' and '.join(reasons)}."
            " That is how it was built, and is no evidence about the exchange."
        )


def compare(
    a: str | Selection, b: str | Selection, advance: Callable[[int], None] = lambda tried: None
) -> Diff:
    """`advance` hears how many of the `RANDOM_COMMANDS` have been tried."""
    sides = _selected(a), _selected(b)
    both = sides[0].rules, sides[1].rules
    ruled = list(rulings(*both, [side.rules for side in sides if side.draft is None]))
    alike, if_reachable = (
        tuple(each.question.words for each in ruled if each.result is result)
        for result in (Result.ALIKE, Result.ALIKE_IF_REACHABLE)
    )
    listings = parameter_changes(both[0].parameters, both[1].parameters, _LISTED)
    doubts = [Doubt(f"the {each.name} of a new symbol", "", None) for each in listings]
    if len(alike) == len(ruled) and not doubts:
        return Diff(sides, alike, (), ())

    # A proof that rests on premises is searched too, since they are trusted.
    drawn = random_attempts(sides)
    others: list[Divergence] = []
    times = 4 if any(each.result is Result.UNDECIDED for each in ruled) else 1
    for tried, attempt in enumerate(islice(drawn, times * RANDOM_COMMANDS)):
        advance(tried // times)
        others += [attempt] if attempt else []

    open_ones = [each for each in ruled if each.result in (Result.UNDECIDED, Result.MAY_DIFFER)]
    # The shipped scenarios make each built-in clause decide something, but no draft's.
    has_draft = any(side.draft for side in sides)
    aims = [list(_aims(both, each)) if has_draft or not others else [] for each in open_ones]
    rounds = _ROUNDS if has_draft else 1
    share = AIMED_COMMANDS // max(sum(map(len, aims)), 1)
    aimed: list[Aimed] = []
    for ruling, its_aims in zip(open_ones, aims, strict=True):
        results = [aim_at(both, gaps, rounds, share) for gaps in its_aims]
        missed = next((each.witness for each in results if not each.found), None)
        doubts.append(Doubt(ruling.question.words, ruling.why, missed))
        aimed += results
    tried = times * RANDOM_COMMANDS + sum(each.tried for each in aimed)
    ways, unexamined = ways_of(sides, [found for each in aimed for found in each.found], others)
    return Diff(sides, alike, if_reachable, tuple(doubts), tuple(ways), tried, unexamined)


def _selected(rulebook: str | Selection) -> Selection:
    return built_in(rulebook) if isinstance(rulebook, str) else rulebook


def _aims(both: Both, ruling: Ruling) -> Iterator[Sequence[Gap]]:
    """Of several clauses in a draft, each is aimed at apart, so that none hides another."""
    own = [
        (rules, clause.function)
        for rules, other in (both, both[::-1])
        for clause in only_in(rules, other)
        if draft_of(clause.function)
    ]
    if ruling.gaps:
        yield ruling.gaps
    for rules, clause in own if own[1:] else ():
        if gaps := [each for gap in ruling.gaps if (each := turning_on(gap, rules, clause))]:
            yield gaps
