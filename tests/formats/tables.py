"""Run it to write the manual's tables of messages, clauses, guarantees and terms from the code."""

import re
import tomllib
from pathlib import Path

from matchproof_invariants.guarantees import INVARIANTS
from matchproof_messages import Command, Order, Start
from matchproof_messages.choices import AMOUNTS
from matchproof_messages.declared import COMMANDS, EVENTS, ON_START, Kind, instructions
from matchproof_spec.rulebook.versions import RULEBOOKS

ROOT = Path(__file__).parents[2]
PAGES = [
    ROOT / "docs" / f"{name}.md"
    for name in ("reference/formats", "reference/rules", "reference/proofs", "glossary")
]
GLOSSARY = tomllib.loads((ROOT / "matchproof/report/glossary.toml").read_text("utf-8"))
UNITS = {
    Kind.FLAG: "boolean",
    Kind.PRICE: "dollars",
    Kind.MONEY: "dollars",
    Kind.TIME: "nanoseconds",
    Kind.SHARES: "shares",
    Kind.TEXT: "text",
}
LINKED = {
    Start: (ON_START, "[amounts](#amounts) and [choices](rules.md#choices)"),
    Order: (instructions(), "[instructions](#instructions)"),
}


def code(words):
    return ", ".join(f"`{word}`" for word in words)


def named(field):
    return f"`{field.name}`" + (f" ({code(field.words)})" if field.words else "")


def message_row(kind):
    apart, link = LINKED.get(kind, ((), None))
    fields = [field for name, field in kind.DECLARED.items() if name not in apart]
    needed = [named(field) for field in fields if field.required]
    optional = [named(f) for f in fields if not f.required and f.name not in Command.FIELDS]
    optional += [link] if link else []
    listed = [", ".join(needed), "optional " + ", ".join(optional) if optional else ""]
    return f"`{kind.TYPE}`", "; ".join(filter(None, listed)), " ".join(kind.MEANING.split())


def field_row(field):
    values = code(field.words) if field.words else UNITS[field.kind]
    if field.is_instruction and field.kind is not Kind.FLAG and not field.default:
        values = f"{'none' if field.default is None else field.default}, {values}"
    return f"`{field.name}`", values, field.meaning


def clause_row(function):
    return f"`{function.__name__}`", " ".join(function.__doc__.split("\n\n")[0].split())


def guarantee_row(guarantee):
    return f"`{guarantee.name}`" + "†" * bool(guarantee.exceptions), guarantee.statement


TABLES = {
    "guarantees": (("Guarantee", "What holds"), map(guarantee_row, INVARIANTS)),
    "commands": (("`type`", "Fields", "Meaning"), map(message_row, COMMANDS.values())),
    "amounts": (("Field", "Unit", "Meaning"), (field_row(ON_START[name]) for name in AMOUNTS)),
    "instructions": (
        ("Field", "Values, the default first", "Meaning"),
        map(field_row, instructions().values()),
    ),
    "events": (("`type`", "Fields", "Meaning"), map(message_row, EVENTS.values())),
    "pricing": (("Clause", "Rule"), map(clause_row, RULEBOOKS["price-time"].pricing)),
    "glossary": (("Term", "Meaning"), GLOSSARY.items()),
}
TEXTS = {
    name: f"| {' | '.join(head)} |\n{'|---' * len(head)}|\n"
    + "".join(f"| {' | '.join(row)} |\n" for row in rows)
    for name, (head, rows) in TABLES.items()
}


def current(page):
    return re.sub(
        r"(<!-- declared: (\w+) -->\n\n)(?:\|.*\n)*", lambda found: found[1] + TEXTS[found[2]], page
    )


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(current(page.read_text("utf-8")), "utf-8")
