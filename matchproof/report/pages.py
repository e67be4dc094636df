"""Turns one run's results into files. Each page holds its own style, and loads nothing."""

import re
import tomllib
from base64 import b64encode
from collections import Counter
from collections.abc import Iterator, Sequence
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from matchproof.filings.copies import beside
from matchproof.filings.marks import Kind
from matchproof.report import entries, links, source
from matchproof.report.results import COUNTED_COMMANDS, Results
from matchproof.report.rulebooks import in_force
from matchproof.report.traceability import traceability
from matchproof.report.walkthrough import walk
from matchproof.report.whole import Whole
from matchproof_conformance.conform import coverage
from matchproof_conformance.conform.gate.choice_pairs import text_of
from matchproof_conformance.conform.summary import baseline_text
from matchproof_conformance.core.findings.finding import distinct
from matchproof_conformance.diff.text import conclusions
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.formats.words import command_text, event_text, value_text
from matchproof_invariants.engine import STATEMENTS
from matchproof_invariants.guarantees import GROUPS, INVARIANTS
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.trusted import TRUSTED
from matchproof_messages import Start
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.parameters import VENUES, version_named, versions_of
from matchproof_spec.rulebook.clauses import CLAUSES, Basis, clause_labelled
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.rulebook.selection import built_in
from matchproof_spec.rulebook.sources import FILINGS
from matchproof_spec.rulebook.versions import RULEBOOKS, date_warning, not_modelled

Page = tuple[str, str, dict[str, Any]]  # its file, its template, and what only it is told
_PLAIN_PAGES = ("clauses", "examples", "scenarios", "readings", "proofs", "glossary", "search")


def write_report(folder: Path, results: Results, wholes: Sequence[Whole] = ()) -> Path:
    """Write over the files of an earlier report and nothing else, and give the front page."""
    for name, text in render(results, wholes).items():
        write_text(folder / name, text)
    return folder / "index.html"


def render(results: Results, wholes: Sequence[Whole] = ()) -> dict[str, str]:
    """Every file by its name. The front page is last, so that it is written last."""
    filed = {filing: entries.filed_entries(filing, results) for filing in FILINGS}
    unfiled = {venue: entries.unfiled_entries(venue, results) for venue in VENUES}
    every = [entry for own in (*filed.values(), *unfiled.values()) for entry in own]
    pages: list[Page] = [
        *((links.filing(f.name), "filing.html", {"filing": f, "entries": filed[f]}) for f in filed),
        *((links.venue(v), "venue.html", {"venue": v, "entries": unfiled[v]}) for v in unfiled),
        *_other_pages(results, wholes),
    ]
    templates = _templates(results, wholes)
    return {"traceability.csv": traceability(every, wholes, FILINGS)} | {
        name: templates.get_template(template).render(page=name, **context)
        for name, template, context in pages
    }


def _other_pages(results: Results, wholes: Sequence[Whole]) -> Iterator[Page]:
    for whole in wholes:
        yield whole.page, "whole.html", {"whole": whole}
    for comparison in results.comparisons:
        yield links.amendment(comparison.b.name), "amendment.html", {"change": comparison}
    for number, selection in enumerate(results.selections, 1):
        yield links.selection(number), "selection.html", {"selection": selection}
    for package in dict.fromkeys(module.package for module in source.modules().values()):
        yield links.source_page(package), "source.html", {"package": package}
    for name in (*_PLAIN_PAGES, "print", "index"):
        yield f"{name}.html", f"{name}.html", {}


def _summaries(results: Results) -> dict[str, Any]:
    """What the front page and the printed document both say."""
    subjects = results.selections or [built_in(name) for name in RULEBOOKS]
    venues = list(dict.fromkeys(each.rules.parameters.venue for each in subjects))
    limits: dict[str, list[str]] = {}
    for venue in venues:
        for limit in not_modelled(venue):
            limits.setdefault(limit, []).append(venue)
    counts = {each.version: each.coverage for each in results.verdicts}
    return {
        "venues": venues,
        "bases": {
            each.name: Counter(clause.basis(each.version) for clause in clauses_of(each.rules))
            for each in subjects
        },
        "findings": distinct(each for verdict in results.verdicts for each in verdict.findings),
        "coverage": "" if results.selections else coverage.summary(counts),
        "limits": limits,
    }


def _templates(results: Results, wholes: Sequence[Whole]) -> Environment:
    templates = Environment(
        loader=PackageLoader("matchproof.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        command=command_text,
        counted=_counted,
        event=event_text,
        number="{:,}".format,
        pair=text_of,
        printable=printable,
        printable_lines=lambda text: "\n".join(map(printable, text.split("\n"))),
        prose=_prose,
    )
    script = _packaged("templates/search.js")
    called = (Basis, Kind, Start, beside, clause_labelled, clauses_of, conclusions, walk)
    called_too = (date_warning, value_text, version_named, versions_of, entries.is_filed)
    templates.globals.update(
        _summaries(results),
        **{each.__name__: each for each in (*called, *called_too)},
        AMOUNTS=AMOUNTS,
        CHOICES=CHOICES,
        CLAUSES=CLAUSES,
        FILINGS=FILINGS,
        GROUPS=GROUPS,
        INVARIANTS=INVARIANTS,
        LEMMAS=LEMMAS,
        TRUSTED=TRUSTED,
        VENUES=VENUES,
        ENGINE_STATEMENTS=STATEMENTS,
        results=results,
        wholes=wholes,
        copies=[whole.copy for whole in wholes],
        links=links,
        source=source,
        in_force=in_force(tuple(results.selections)),
        places_on=lambda venue: entries.places_on(venue, results),
        needed_by=lambda name: sorted(c for c, by in results.needs.items() if name in by),
        glossary=tomllib.loads(_packaged("glossary.toml")),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        COUNTED_COMMANDS=COUNTED_COMMANDS,
        baseline_text=baseline_text,
    )
    return templates


def _packaged(name: str) -> str:
    return files("matchproof.report").joinpath(name).read_text("utf-8")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _prose(text: str) -> Markup:
    """Our own sentences, in which backticks mark code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
