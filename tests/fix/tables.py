"""Run it to write the manual's table of tags from the dialects."""

import re
from collections import defaultdict
from pathlib import Path

from matchproof_conformance.fix.dialects import DIALECTS

PAGE = Path(__file__).parents[2] / "docs/reference/fix.md"


def written(entry, *more):
    text = " ".join([*(f"{tag}={value}" for tag, value in entry.tags.items()), *more])
    text += "†" * (not getattr(entry, "confirmed", True))
    return text if entry.is_sent else f"({text})"


def entries(dialect):
    """The name of a line of the table, and what the dialect has for it."""
    yield "Every order", " ".join(f"{tag}={value}" for tag, value in dialect.defaults.items())
    for row in dialect.rows:
        if row.instructions and (row.is_sent or row.instructions == {"tif": "auction"}):
            (name, value), *rest = row.instructions.items()
            words = [value] * (value is not True) + [
                n if v is True else f"{n}={v}" for n, v in rest
            ]
            yield f"`{name}`", " ".join([*(f"`{word}`" for word in words), written(row)])
    for amount in (each for each in dialect.amounts if each.is_sent):
        yield f"`{amount.name}`", written(amount, str(amount.tag))
    sent = [each for each in dialect.mass_cancels if each.is_sent]
    for form in sent or dialect.mass_cancels[:1]:
        yield "`mass_cancel`", written(form, f"35={form.type}")


def page():
    cells = defaultdict(lambda: {name: [] for name in DIALECTS})
    for name, dialect in DIALECTS.items():
        for line, text in entries(dialect):
            cells[line][name].append(text)
    rows = [[line, *map("; ".join, by_name.values())] for line, by_name in cells.items()]
    heading, *lines = (f"| {' | '.join(row)} |" for row in [["Instruction", *DIALECTS], *rows])
    table = "\n".join([heading, "|---|---|---|---|", *lines]).replace("|  ", "| ")
    return re.sub(
        r"(?s)(?<=<!-- tags -->\n).*?(?=<!-- end -->)", f"{table}\n", PAGE.read_text("utf-8")
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
