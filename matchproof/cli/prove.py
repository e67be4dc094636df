"""`matchproof prove`"""

import json
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

import click

from matchproof.cli.errors import end_with
from matchproof.cli.options import PATH, RULEBOOK_HELP, config_option, warn_of_dates
from matchproof.cli.progress import progress
from matchproof_conformance.conform.witness import witnesses
from matchproof_conformance.core.verdict import Verdict, decide
from matchproof_conformance.core.workers import default_jobs, in_processes
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.formats.scenario import scenario_text
from matchproof_conformance.settings.file import load, pick
from matchproof_conformance.settings.options import FINDINGS_FOLDER, taken_from
from matchproof_invariants.drafted import groups_of, invariant_of, invariants_of, promises_for
from matchproof_invariants.proving.results import SCOPE, Result, Status
from matchproof_messages import InputError, dollars
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import RULEBOOKS

_MOST_WITNESSES = 3  # on a rulebook, since one fault often breaks several guarantees
_COMMANDS_TRIED = 2_000


@click.command()
@click.option(
    "--rulebook",
    multiple=True,
    metavar="R",
    help=f"{RULEBOOK_HELP} May be repeated.",
    show_default="every version",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--smt2", type=PATH, metavar="DIR", help="Also write the obligations, for another solver."
)
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Where counterexamples are written, as scenarios.",
    show_default=str(FINDINGS_FOLDER),
)
@click.option(
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Processes to use.",
    show_default="the cores, to 8",
)
@config_option
def command(
    rulebook: tuple[str, ...],
    as_json: bool,
    smt2: Path | None,
    out: Path | None,
    jobs: int | None,
    config: Path | None,
) -> None:
    """Prove the guarantees from the spec's own functions, for books of any size."""
    from matchproof_invariants.prover import prove

    settings = load(config)
    aside = sys.stderr if as_json else sys.stdout
    if taken := taken_from(settings, rulebook=rulebook or None, choices=None, out=out, jobs=jobs):
        print(taken, file=aside, flush=True)
    selections = settings.rulebooks(rulebook, *RULEBOOKS)
    if rulebook or settings.rulebook:
        warn_of_dates(*selections)
    run = partial(in_processes, jobs=pick(jobs, settings.jobs, default_jobs()))
    began = time.monotonic()
    try:
        with progress("prove"):
            if smt2 is not None:
                run([partial(_write_obligations, each, smt2) for each in selections])
            results = prove(selections, run, with_engine=True)
            results = _tried_on_commands(results, selections)
    except InputError as error:  # a clause cannot be proved, or cannot be run
        if as_json:
            print(_as_json(_all_unknown(selections, str(error))))
        return end_with(decide(failures=0, judged=0, gaps=[str(error)]))
    print(_as_json(results) if as_json else "\n".join(_as_text(results, selections)), flush=True)

    folder = pick(out, settings.out, FINDINGS_FOLDER)
    for said in _write_witnesses(results, selections, folder, time.monotonic() - began):
        print(said, file=aside, flush=True)
    end_with(_verdict(results))


def _tried_on_commands(results: Sequence[Result], selections: Sequence[Selection]) -> list[Result]:
    """A draft's own guarantees are tested too, which may refute one that z3 could not decide."""
    found: dict[tuple[str, str], str] = {}
    for each in selections:
        refuted = {
            r.invariant for r in results if (r.rulebook, r.status) == (each.name, Status.REFUTED)
        }
        own = [invariant_of(g) for g in each.rules.additions.guarantees if g.name not in refuted]
        for invariant, scenario in witnesses(each, own, commands=_COMMANDS_TRIED) if own else ():
            found[invariant.name, each.name] = f"These break it.\n{scenario_text(scenario)}"
    return [
        each._replace(status=Status.REFUTED, detail=found[each[:2]]) if each[:2] in found else each
        for each in results
    ]


def _verdict(results: Sequence[Result]) -> Verdict:
    counts = Counter(each.status for each in results)
    undecided = (status for status in (Status.UNKNOWN, Status.VACUOUS) if counts[status])
    return decide(
        failures=counts[Status.REFUTED],
        judged=counts[Status.PROVED],
        gaps=[
            *(each.detail for each in results if each.status is Status.NEEDLESSLY_WAIVED),
            *(f"proofs that are {status}: {counts[status]}" for status in undecided),
        ],
    )


def _all_unknown(selections: Sequence[Selection], why: str) -> list[Result]:
    return [
        Result(invariant.name, each.name, Status.UNKNOWN, detail=why)
        for each in selections
        for invariant in invariants_of(each.rules)
    ]


def _as_json(results: Sequence[Result]) -> str:
    fields = ("invariant", "rulebook", "status", "scope", "obligations", "detail")
    return json.dumps(
        [{name: getattr(each, name) for name in fields} for each in results], indent=2
    )


def _as_text(results: Sequence[Result], selections: Sequence[Selection]) -> Iterator[str]:
    from matchproof_invariants.engine import STATEMENTS
    from matchproof_invariants.proving.rulebooks import ticks_of

    promised = [promises_for(each.rules) for each in selections]
    for group in groups_of(*(each.rules for each in selections)):
        yield f"{group.name}. {group.statement}"
        for invariant in group.invariants:
            yield f"  {invariant.name}: {printable(invariant.statement)}"
            if invariant.exceptions:
                yield f"    Except: {invariant.exceptions}"
            made = {claim for each in promised for claim in invariant.claims_on(each)}
            yield from (f"    - {c.name}: {c.statement}" for c in invariant.claims if c in made)
            yield from _statuses([each for each in results if each.invariant == invariant.name])
        yield ""
    of_engine = [each for each in results if each.invariant in STATEMENTS]
    if of_engine:
        yield "The engine. Its rules give the spec's answers, for prices up to $10,000,000,000."
        for name in dict.fromkeys(each.invariant for each in of_engine):
            yield f"  {name}: {STATEMENTS[name]}"
            yield from _statuses([each for each in of_engine if each.invariant == name])
        yield ""
    failed = [each for each in results if not each.passed]
    shown = {(each.invariant, each.status): each for each in failed}.values()
    for detail in dict.fromkeys(each.detail for each in shown):
        alike = [each for each in shown if each.detail == detail]
        names = ", ".join(each.invariant for each in alike) if len(alike) < 4 else "The others"
        yield f"{names}, on {alike[0].rulebook}: {detail}\n"
    proved = sum(each.status is Status.PROVED for each in results)
    given_up = sum(each.status is Status.NOT_APPLYING for each in results)
    waived = sum(each.status is Status.WAIVED for each in results)
    bounded = Counter(r.scope for r in results if r.status is Status.PROVED and r.scope != SCOPE)
    ticks = sorted({tick for each in selections for tick in ticks_of(each.rules)})
    yield (
        f"Proved {proved} of {proved + len(failed)}, with a tick of "
        f"{' or '.join(f'${dollars(tick)}' for tick in ticks)}."
        + "".join(f" Of those, only {scope}: {count}." for scope, count in bounded.items())
        + (f" Waived: {waived}." if waived else "")
        + (f" Not applying: {given_up}." if given_up else "")
    )
    if not failed and any(each.rules.additions.guarantees for each in selections):
        yield f"The draft's own guarantees also held on {_COMMANDS_TRIED:,} generated commands."
    if of_engine:
        yield "The engine's queues, indexes and loops are tested against the spec, not proved."


def _statuses(results: Sequence[Result]) -> Iterator[str]:
    def said(result: Result) -> str:
        if result.status is Status.NOT_APPLYING:
            return f"{result.status}, since {result.detail},"
        if result.status in (Status.WAIVED, Status.NEEDLESSLY_WAIVED):
            return str(result.status)
        return f"{result.status}, {result.scope},"

    for words in dict.fromkeys(map(said, results)):
        names = [each.rulebook for each in results if said(each) == words]
        others = [name for name in RULEBOOKS if name not in names]
        if len(others) < 2 and len(names) + len(others) == len(RULEBOOKS):
            yield f"    {words} on every version{f' but {others[0]}' if others else ''}"
        else:
            yield f"    {words} on {', '.join(names)}"
    reasons = (each.detail for each in results if each.status is Status.WAIVED)
    yield from (f"      Because: {printable(each)}" for each in dict.fromkeys(reasons))


def _write_witnesses(
    results: Sequence[Result], selections: Sequence[Selection], folder: Path, seconds: float
) -> Iterator[str]:
    """Each refuted guarantee is sought on one rulebook, for no longer than the proofs took."""
    refuted = {each.invariant: each.rulebook for each in results if each.status is Status.REFUTED}
    for selection in {each.name: each for each in selections}.values():
        sought = [
            each
            for each in invariants_of(selection.rules)
            if refuted.get(each.name) == selection.name
        ]
        draft, is_reached = selection.draft, False
        replay = "" if draft is None else f", to run with --rulebook {draft.path}"
        found = witnesses(selection, sought, seconds / max(len({*refuted.values()}), 1))
        for invariant, scenario in islice(found, _MOST_WITNESSES):
            path = folder / f"{_stem(selection)}-{invariant.name}.scenario"
            write_text(path, text := scenario_text(scenario))
            is_reached = True
            yield f"\n{text}\nWritten to {path}{replay}"
        if sought and not is_reached:
            yield f"\nGeneration found no commands that reach a counterexample on {selection.name}."


def _write_obligations(selection: Selection, folder: Path) -> None:
    from matchproof_invariants import engine
    from matchproof_invariants.prover import smt2_files

    for path, text in chain(smt2_files(selection.rules), engine.smt2_files(selection)):
        write_text(folder / _stem(selection) / path, text)


def _stem(selection: Selection) -> str:
    if selection.draft is not None:
        return Path(selection.draft.path).stem
    return selection.name.replace(" ", ",")
