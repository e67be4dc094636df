"""Run it to write the tables of docs/reference/formats.md from the declarations."""

import re
from pathlib import Path

from matchproof_messages import Command, Order, Start
from matchproof_messages.declared import COMMANDS, EVENTS, ON_START, Kind, instructions

PAGE = Path(__file__).parents[2] / "docs/reference/formats.md"
UNITS = {
    Kind.FLAG: "boolean",
    Kind.PRICE: "dollars",
    Kind.MONEY: "dollars",
    Kind.TIME: "nanoseconds",
    Kind.SHARES: "shares",
    Kind.TEXT: "text",
}
LINKED = {
    Start: (ON_START, "[choices](#choices)"),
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


TABLES = {
    "commands": (("`type`", "Fields", "Meaning"), map(message_row, COMMANDS.values())),
    "choices": (("Field", "Values", "Meaning"), map(field_row, ON_START.values())),
    "instructions": (
        ("Field", "Values, the default first", "Meaning"),
        map(field_row, instructions().values()),
    ),
    "events": (("`type`", "Fields", "Meaning"), map(message_row, EVENTS.values())),
}
TEXTS = {
    name: "".join(f"| {' | '.join(row)} |\n" for row in (head, ("---",) * 3, *rows))
    for name, (head, rows) in TABLES.items()
}


def current(page):
    return re.sub(
        r"(<!-- declared: (\w+) -->\n\n)(?:\|.*\n)*", lambda found: found[1] + TEXTS[found[2]], page
    )


if __name__ == "__main__":
    PAGE.write_text(current(PAGE.read_text("utf-8")), "utf-8")
