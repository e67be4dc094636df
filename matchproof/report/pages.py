"""Turns one run's results into files. Each page holds its own style, and loads nothing."""

import re
import tomllib
from base64 import b64encode
from collections.abc import Iterator, Sequence
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from matchproof.filings.sentences import Change
from matchproof.filings.table import Kind
from matchproof.report import limits, links, source
from matchproof.report.drawing import in_words
from matchproof.report.entries import Entry, entries_of, paragraph_order
from matchproof.report.gathering import COUNTED_COMMANDS
from matchproof.report.results import Results
from matchproof.report.scope import Scope
from matchproof.report.texts import passages
from matchproof.report.traceability import traceability
from matchproof.report.walkthrough import walk
from matchproof_conformance.conform.gate.choice_pairs import text_of
from matchproof_conformance.conform.summary import baseline_text
from matchproof_conformance.core.findings.finding import distinct
from matchproof_conformance.diff.text import conclusions
from matchproof_conformance.formats.display import counted, printable
from matchproof_conformance.formats.scenario import scenario_text
from matchproof_conformance.formats.words import command_text, event_text, value_text
from matchproof_conformance.scenarios import shipped, titled
from matchproof_invariants.drafted import groups_of
from matchproof_invariants.engine import STATEMENTS
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.proving.results import SCOPE
from matchproof_invariants.trusted import TRUSTED
from matchproof_messages import Order
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.parameters import version_named, versions_of
from matchproof_spec.rulebook.clauses import CLAUSES, Basis, clause_labelled
from matchproof_spec.rulebook.sources import FILINGS
from matchproof_spec.rulebook.versions import date_warning

Page = tuple[str, str, dict[str, Any]]  # its file, its template, and what only it is told
_PLAIN_PAGES = ("clauses", "examples", "scenarios", "readings", "proofs", "glossary", "search")


def render(results: Results) -> dict[str, str]:
    """Every file by its name. The signed document is last, since it has the others' digests."""
    selections = [] if results.is_the_model else [each.selection for each in results.subjects]
    scope = Scope(selections, [each.copy.filing for each in results.texts])
    entries = entries_of(scope, results)
    shown = _shown(results, scope, entries)
    templates = _templates(results, scope, shown)
    made = {"traceability.csv": traceability(entries, results, shown["about"])}
    for name, template, context in _pages(results, entries, shown):
        made[name] = templates.get_template(template).render(page=name, **context)
    digests = {name: sha256(_as_written(made[name])).hexdigest() for name in sorted(made)}
    signed = templates.get_template("print.html").render(page="print.html", digests=digests)
    return made | {"print.html": signed}


def _as_written(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _pages(results: Results, entries: Sequence[Entry], shown: dict[str, Any]) -> Iterator[Page]:
    for number in shown["filings"]:
        own = [each for each in entries if each.first.filing == number]
        yield links.filing(number), "filing.html", {"number": number, "entries": own}
    for home, place in shown["homes"].items():
        own = [e for e in entries if e.first.home == home and not e.first.filing]
        yield links.home(home), "home.html", {"home": place, "entries": own}
    for text in results.texts:
        yield text.page, "text.html", {"text": text}
    for change in results.amendments:
        yield links.amendment(change.b.name), "amendment.html", {"change": change}
    for subject in results.subjects:
        yield subject.page, "rulebook.html", {"subject": subject}
    for package in dict.fromkeys(module.package for module in source.modules().values()):
        yield links.source_page(package), "source.html", {"package": package}
    for name in (*_PLAIN_PAGES, "index"):
        yield f"{name}.html", f"{name}.html", {}


def _shown(results: Results, scope: Scope, entries: Sequence[Entry]) -> dict[str, Any]:
    """What belongs in a report on this subject."""
    numbers = [e.first.filing for e in entries] + [each.copy.filing for each in results.texts]
    filings = {each.name: each.subject for each in FILINGS if each.name in numbers}
    filings |= {each: "A filing of your own" for each in numbers if each and each not in filings}
    given = {each.copy.filing for each in results.texts}
    versions = {each.selection.version for each in results.subjects}
    scenarios = [
        each
        for each in shipped()
        if results.is_the_model
        or versions.intersection(each.versions)
        or (each.example and each.example.filing in given)
    ]
    names = ", ".join(each.name for each in results.subjects)
    about = f"the engine {results.engine.engine}, held to {names}" if results.engine else names
    return {
        "about": "the model" if results.is_the_model else about,
        "filings": filings,
        "homes": {each.home: each for each in scope.places if each.is_reported},
        "scenarios": scenarios,
        "readings": scope.readings,
        "groups": groups_of(*(each.selection.rules for each in results.subjects)),
        "proofs": [proof for each in results.subjects for proof in each.proofs],
        "missing": list(limits.missing_passages(results, entries, scenarios)),
    }


def _templates(results: Results, scope: Scope, shown: dict[str, Any]) -> Environment:
    templates = Environment(
        loader=PackageLoader("matchproof.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        command=command_text,
        counted=counted,
        event=event_text,
        id=lambda text: re.sub(r"\W+", "-", text),
        number="{:,}".format,
        pair=text_of,
        printable=printable,
        printable_lines=lambda text: "\n".join(map(printable, text.split("\n"))),
        prose=_prose,
        venue=lambda version: version_named(version).venue,
        by_paragraph=lambda clauses, on: sorted(
            clauses, key=lambda each: paragraph_order(each.citation(on))
        ),
    )
    script = _packaged("templates/search.js")
    called = (Basis, Change, Kind, Order, baseline_text, clause_labelled, conclusions, distinct)
    called_too = (date_warning, in_words, passages, scenario_text, titled, value_text, walk)
    templates.globals.update(
        shown,
        **{each.__name__: each for each in (*called, *called_too, version_named, versions_of)},
        AMOUNTS=AMOUNTS,
        CHOICES=CHOICES,
        CLAUSES=CLAUSES,
        COUNTED_COMMANDS=COUNTED_COMMANDS,
        ENGINE_STATEMENTS=STATEMENTS,
        LEMMAS=LEMMAS,
        TRUSTED=TRUSTED,
        UNBOUNDED=SCOPE,
        results=results,
        scope=scope,
        limits=limits,
        links=links,
        source=source,
        needed_by=lambda name: sorted(c for c, by in results.needs.items() if name in by),
        glossary=tomllib.loads(_packaged("glossary.toml")),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
    return templates


def _packaged(name: str) -> str:
    return files("matchproof.report").joinpath(name).read_text("utf-8")


def _prose(text: str) -> Markup:
    """Sentences in which backticks mark code."""
    shown = escape(printable(" ".join(text.split())))
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(shown)))
