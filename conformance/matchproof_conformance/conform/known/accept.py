"""`--accept`: record what fails now, so that a later run fails only if something is worse."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.known.baseline import Baseline, Case, Heading, Wrong
from matchproof_conformance.conform.known.files import Replayed, fitted_finding, replay
from matchproof_conformance.conform.known.suite import first_wrong, shortened
from matchproof_conformance.conform.opening import opened
from matchproof_conformance.conform.steering import Steering
from matchproof_conformance.core.findings.examine import Examiner
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.findings.traits import LONG_CASE, with_their_kin
from matchproof_conformance.core.fitting import DoesNotFit
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.scripts import Script, script_of
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.generate.features import PLAIN
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command
from matchproof_spec.rulebook.selection import Selection

SUITE_COMMANDS = 20_000
_TRIES_FOR_EACH_FAILURE = 12
_SUITE_SHARD = -1  # no search draws from this
_ONE_CASE_LEFT_ALONE_IN = 3  # it is asked for its book only at the end


class Accepted(NamedTuple):
    baseline: Baseline
    findings: list[Finding]  # those that no file in the folder holds yet
    replayed: list[Replayed]  # the files that were there


def accept(
    settings: Settings, budget: Budget, kept: Sequence[Scenario], written: Sequence[Scenario]
) -> Accepted:
    """Record the suite, and then search until fresh seeds can keep clear of all that fails.

    `kept` are the findings that the folder holds, and `written` the cases that come first.
    """
    examiner = Examiner()
    if settings.compare is Compare.GUARANTEES:
        settings = opened(settings)
    with settings.subject() as engine:
        replayed = [replay(settings, engine, each) for each in kept]
        judges = {each: Judge(settings, each, engine) for each in settings.selections}
        cases = [*_recorded(judges, _suite(settings, judges, [*kept, *written]), examiner)]
        judge = next(iter(judges.values()))
        ending = script_of(judge.model(), [judge.selection.start])
        if bad_exit := judge.run(ending, ahead=False, to_the_end=True):
            examiner.examine(judge, ending, bad_exit, [each.commands for each in cases])
        examiner.conclude()
    held = [each.finding.signature for each in replayed if each.finding]
    findings, seen = examiner.findings, [*held, *examiner.signatures]
    heading = _clear_of(seen, Heading.under(settings))
    budget = budget._replace(commands=max(budget.commands or 0, SUITE_COMMANDS), seconds=None)
    while not heading.plain_orders:
        tally = campaign(heading.narrowed(settings), **budget._asdict(), written=written)
        if tally.interrupted:
            raise KeyboardInterrupt
        findings += [each for each in tally.findings if not each.signature.repeats(seen)]
        seen += tally.signatures
        with settings.subject() as engine:
            judges = {each: Judge(settings, each, engine) for each in settings.selections}
            found = ((each.selection, each.mismatch.commands) for each in tally.findings)
            cases += _recorded(judges, found, None)
        heading = _clear_of(tally.signatures, heading)
        if all(each.fault is Fault.BAD_EXIT for each in tally.signatures):
            break
    new = [each for each in findings if not Signature.of_shrunk(each.mismatch).repeats(held)]
    return Accepted(Baseline(heading, cases), new, replayed)


def _suite(
    settings: Settings, judges: dict[Selection, Judge], written: Sequence[Scenario]
) -> Iterator[tuple[Selection, Sequence[Command]]]:
    """It is drawn with no steering, so it does not depend on what the engine does."""

    def sent(selection: Selection, commands: Sequence[Command], at_end: bool) -> list[Command]:
        model = judges[selection].model()
        return script_of(model, commands, looking=settings.looks, only_at_end=at_end).commands

    for scenario in written:
        with suppress(DoesNotFit):
            selection, commands = fitted_finding(settings, scenario)
            yield selection, sent(selection, commands, False)
    steering, left, number = Steering(settings, _SUITE_SHARD, ()), SUITE_COMMANDS, 0
    while left > 0:
        _, place, case = steering.next_case()
        selection, number = settings.selections[place], number + 1
        at_end = number % _ONE_CASE_LEFT_ALONE_IN == 0
        yield selection, sent(selection, case.commands[: left + 1], at_end)
        left -= max(len(case.commands) - 1, 1)


def _recorded(
    judges: dict[Selection, Judge],
    cases: Iterable[tuple[Selection, Sequence[Command]]],
    examiner: Examiner | None,
) -> Iterator[Case]:
    """The failures are examined only at the end, so each case meets the engine as it will later."""
    failed, has_hung = [], False
    for selection, commands in cases:
        judge = judges[selection]
        script: Script = script_of(judge.model(), commands)
        found = first_wrong(judge, script, may_hang=has_hung)
        has_hung |= found is not None and found.fault is Fault.HANG
        yield Case(script.commands, Wrong.of(found))
        if found is not None:
            failed.append((judge, script, found))
        elif examiner is not None:
            examiner.passed.append(script)
    for judge, script, found in failed if examiner else ():
        assert examiner is not None
        # A long case has the features of a frequent fault, and would be passed over as that one.
        if found.fault in (Fault.DIVERGENCE, Fault.BREACH) and not examiner.explains(judge, found):
            found = shortened(judge, found, _TRIES_FOR_EACH_FAILURE)
        examiner.examine(judge, script, found)


def _clear_of(signatures: Sequence[Signature], heading: Heading) -> Heading:
    """Leave out more of what fresh seeds may draw: features, or else large cases, or else all."""
    before = heading
    for each in signatures:
        if each.fault is Fault.BAD_EXIT:
            heading = replace(heading, exits_badly=True)
        elif LONG_CASE in each.traits and not before.large_cases:
            heading = replace(heading, large_cases=True)
        elif needed := each.features - PLAIN - set(before.features):
            features = with_their_kin(needed).union(heading.features)
            heading = replace(heading, features=tuple(sorted(features)))
        else:
            heading = replace(heading, plain_orders=True)
    return heading
