"""How often each outcome of each clause is reached.

An outcome is a `return` in a clause, or one arm of a conditional expression that it returns. The
spec is left as it is: counting copies of its clauses, built from their source, go into a rulebook
of their own.
"""

import ast
import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from matchproof_conformance.generate.plans.starts import choices_on
from matchproof_messages import Command, Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import version_named
from matchproof_messages.state import State
from matchproof_spec.rulebook.choices import with_choices
from matchproof_spec.rulebook.clauses import Clause
from matchproof_spec.rulebook.form import AnyClause, Rulebook, amended, clauses_of
from matchproof_spec.rulebook.versions import RULEBOOKS, rulebook_for
from matchproof_spec.step import trace


class Outcome(NamedTuple):
    clause: str  # its name in `CLAUSES`
    number: int  # from 1, in the order of the source
    line: int  # in the clause's file
    returns: str  # the source of what is returned; `None` where the clause is silent


Counts = Counter[Outcome]


class _Counting(ast.NodeTransformer):
    """Puts `hits[n] += 1` before the nth outcome."""

    def __init__(self, clause: str) -> None:
        self.clause = clause
        self.outcomes: list[Outcome] = []

    def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
        return self._counted(node.value or ast.copy_location(ast.Constant(None), node))

    def _counted(self, value: ast.expr) -> list[ast.stmt]:
        if isinstance(value, ast.IfExp):
            return [ast.If(value.test, self._counted(value.body), self._counted(value.orelse))]
        count = len(self.outcomes)
        self.outcomes.append(Outcome(self.clause, count + 1, value.lineno, ast.unparse(value)))
        return [*ast.parse(f"_hits[{count}] += 1").body, ast.Return(value)]


class _Counted(NamedTuple):
    outcomes: tuple[Outcome, ...]
    copy_counting_in: Callable[[list[int]], AnyClause]


@cache
def _counted(clause: AnyClause) -> _Counted:
    lines, first_line = inspect.getsourcelines(clause)
    definition = ast.increment_lineno(ast.parse("".join(lines)), first_line - 1).body[0]
    assert isinstance(definition, ast.FunctionDef)
    definition.decorator_list = []
    counting = _Counting(clause.__name__)
    module = ast.parse(f"def copy(_hits): return {clause.__code__.co_name}")
    assert isinstance(module.body[0], ast.FunctionDef)
    module.body[0].body.insert(0, counting.visit(definition))
    code = compile(ast.fix_missing_locations(module), inspect.getfile(clause), "exec")
    made: dict[str, Callable[[list[int]], AnyClause]] = {}
    exec(code, clause.__globals__, made)
    return _Counted(tuple(counting.outcomes), made["copy"])


def outcomes_of_clause(clause: Clause) -> tuple[Outcome, ...]:
    return _counted(clause.function).outcomes


def outcomes_of(version: str) -> tuple[Outcome, ...]:
    """Every outcome of every clause in force, for a key of `RULEBOOKS`."""
    clauses = clauses_of(RULEBOOKS[version])
    return tuple(outcome for each in clauses for outcome in _counted(each.function).outcomes)


@cache
def _clauses_within(version: str) -> dict[AnyClause, str]:
    """Its clauses and those that a choice puts in force, each with its label."""
    parameters, labels = RULEBOOKS[version].parameters, dict[AnyClause, str]()
    made: list[dict[str, Any]] = [
        {name: value} for name in choices_on(version) for value in CHOICES[name]
    ]
    for choice in ({}, *made):
        rules = with_choices(RULEBOOKS[version], parameters._replace(**choice))
        labels |= {each.function: rules.labels[each.name] for each in clauses_of(rules)}
    return labels


def outcomes_within(version: str) -> tuple[Outcome, ...]:
    """Those of `outcomes_of`, and those of the clauses that a choice puts in force."""
    return tuple(
        outcome for each in _clauses_within(version) for outcome in _counted(each).outcomes
    )


def unreached(counts: Mapping[str, Counts]) -> list[Outcome]:
    """The outcomes within these versions that none of them reached.

    Versions share clauses, and some outcomes cannot arise on all of them: BZX has no MDO.
    """
    total = sum(counts.values(), Counts())
    every = dict.fromkeys(outcome for version in counts for outcome in outcomes_within(version))
    return [outcome for outcome in every if not total[outcome]]


class Meter:
    """Counts what the spec does under the rulebooks that this hands out."""

    def __init__(self, rulebook_for: Callable[[Start], Rulebook] = rulebook_for) -> None:
        self._plain_rulebook_for = rulebook_for
        self._hits: dict[str, dict[AnyClause, list[int]]] = {}
        self._copies: dict[str, dict[AnyClause, AnyClause]] = {}
        self._rulebooks: dict[Rulebook, Rulebook] = {}

    def rulebook_for(self, start: Start) -> Rulebook:
        rules = self._plain_rulebook_for(start)
        # Rulebooks that differ only in their amounts have the same clauses.
        key = rules._replace(parameters=version_named(rules.parameters.name))
        if key not in self._rulebooks:
            self._rulebooks[key] = self._counting(key)
        return self._rulebooks[key]._replace(parameters=rules.parameters)

    def _counting(self, rules: Rulebook) -> Rulebook:
        hits = self._hits.setdefault(rules.parameters.name, {})
        copies = self._copies.setdefault(rules.parameters.name, {})
        clauses = [each.function for each in clauses_of(rules)]
        for clause in clauses:
            if clause not in copies:
                hits[clause] = [0] * len(_counted(clause).outcomes)
                copies[clause] = _counted(clause).copy_counting_in(hits[clause])
                copies[clause].__name__ = clause.__name__
        return amended(rules, {clause: copies[clause] for clause in clauses})

    def run(self, commands: Iterable[Command]) -> None:
        """Count some commands, of which the first is a `start`."""
        state = State()
        for command in commands:
            if isinstance(command, Start):
                rules = self.rulebook_for(command)
            state = trace(rules, state, command).state

    def counts(self) -> dict[str, Counts]:
        """For each version that was run, how often each outcome was reached."""
        return {
            version: Counts(
                {
                    outcome: count
                    for clause, counts in hits.items()
                    for outcome, count in zip(_counted(clause).outcomes, counts, strict=True)
                }
            )
            for version, hits in self._hits.items()
        }


def table(counts: Mapping[str, Counts]) -> Iterator[str]:
    """A line for each clause, with the count of each outcome in the order of the source."""
    total = sum(counts.values(), Counts())
    rows: dict[str, tuple[str, list[int]]] = {}
    for version in counts:
        for clause, label in _clauses_within(version).items():
            reached = [total[outcome] for outcome in _counted(clause).outcomes]
            rows.setdefault(clause.__name__, (label, reached))
    width = max((len(label) for label, _ in rows.values()), default=0)
    yield f"{'clause':<{width}} {'asked':>13}  each outcome, in the order of its source"
    for label, reached in sorted(rows.values()):
        yield f"{label:<{width}} {sum(reached):>13,}  {' / '.join(f'{n:,}' for n in reached)}"


def summary(counts: Mapping[str, Counts]) -> str:
    every = {outcome for version in counts for outcome in outcomes_within(version)}
    clauses = {outcome.clause for outcome in every}
    reached = len(every) - len(unreached(counts))
    return f"Reached {reached} of the {len(every)} outcomes of {len(clauses)} clauses."
