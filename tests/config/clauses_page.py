"""Run it to write docs/reference/clauses.md from the spec's own source."""

import ast
import inspect
import re
import textwrap
from pathlib import Path

from matchproof.rules.vocabulary import MODULES, helpers_in, records, signature_of
from matchproof_messages import Order
from matchproof_spec.rulebook import form
from matchproof_spec.rulebook.versions import RULEBOOKS
from matchproof_spec.terms import decisions

PAGE = Path(__file__).parents[2] / "docs/reference/clauses.md"
RECORDS = records()
IN_FULL = ("Entry", "Market", "Top", "Pair")
EXPLAINED = ("Standing", "Deal", "Fill")
OPENING = """\
# What a clause can use

<!-- tests/config/clauses_page.py writes this page. -->

Import any of these from `matchproof.rules`, in [a draft](../guides/write-your-own.md). Prices are
integers, in millionths of a dollar, and `None` means that there is none. The
[glossary](../glossary.md) spells out the abbreviations.

## Questions

A clause answers one question, or returns `None`. Under "first", the first answer decides. Under "in
turn", each clause is given the decision so far, and may change it. A question marked † has exactly
one clause, which always answers. `matchproof rules edga` lists the clauses of each.
"""
HELPERS = """\
For a buy, `within` is `price <= bound`, `crosses` is `price > contra`, `capped` is the lower price,
`at_least` the higher, and `advance` adds. For a sell each is the reverse. A bound of `None` is no
bound. A helper that takes a decision returns it changed. Each link leads to the source.
"""


def code(names):
    return ", ".join(f"`{name}`" for name in names)


def first_sentence(thing):
    return " ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].split())


def fields_of(record):
    """Each field's name, the comment on its line, and the comment above it."""
    lines = textwrap.dedent(inspect.getsource(record)).split("\n")
    for node in ast.parse("\n".join(lines)).body[0].body:
        if isinstance(node, ast.AnnAssign | ast.Assign):
            name = (node.target if isinstance(node, ast.AnnAssign) else node.targets[0]).id
            above = re.fullmatch(r"\s*# (.*)", lines[node.lineno - 2])
            yield name, lines[node.end_lineno - 1].partition("  # ")[2], above and above[1]


def question(name):
    facts, answer = signature_of(name)
    clauses = [each for rules in RULEBOOKS.values() for each in form.answers_to(rules, name)]
    written = [*inspect.signature(clauses[0]).parameters] if clauses else ["number"] * len(facts)
    taken = (
        kind.__name__ if kind in RECORDS.values() else word
        for kind, word in zip(facts, written, strict=True)
    )
    gives = re.sub(r"[\w.]+\.(?=\w)|<\w+ '|'>| \| None", "", str(answer))
    if clauses and re.search(r"-> Price\b", inspect.getsource(clauses[0])):
        gives = "Price"
    is_one = not isinstance(getattr(RULEBOOKS["price-time"], name), tuple)
    return f"`{name}({', '.join(taken)}) → {gives}`{'†' * is_one}"


def questions():
    groups = []
    for name, _, above in fields_of(form.Rulebook):
        if name in form.QUESTIONS:
            groups += [(above, [])] if above else []
            groups[-1][1].append(question(name))
    return [f"- **{heading}** {', '.join(some)}." for heading, some in groups]


def listed(record):
    is_usual = record.__name__ in EXPLAINED
    named = (f"`{n}`" + f" ({said})" * bool(said and is_usual) for n, said, _ in fields_of(record))
    properties = [f"`{k}`" for k, each in vars(record).items() if isinstance(each, property)]
    return ", ".join([*named, *properties])


def in_full(record):
    yield from [f"### {record.__name__}", "", first_sentence(record), ""]
    for name, said, _ in fields_of(record):
        assert said, f"give {record.__name__}.{name} a comment, for the manual"
        yield f"- `{name}`: {said}."
    yield ""


def helpers(module):
    for name, each in helpers_in(module).items():
        if inspect.isfunction(each):
            yield f"`{name}({', '.join(inspect.signature(each).parameters)})`"
        elif name not in classes():
            yield f"`{name}`"


def classes():
    return [name for name, each in helpers_in(decisions).items() if type(each) is int]


def lines():
    of_orders = {field.type for field in Order.DECLARED.values()}
    yield from [OPENING, *questions(), "", "## Records", ""]
    for name in IN_FULL:
        yield from in_full(RECORDS[name])
    yield from ["### The others", ""]
    yield (
        "An `Order` has the [fields of the command](formats.md#instructions), whose words are "
        f"{code(name for name, each in RECORDS.items() if each in of_orders)}. "
        "`RejectReason` and `CancelReason` are [the events'](formats.md#events).\n"
    )
    others = []
    for name, each in RECORDS.items():
        is_ours = each.__module__.startswith(("matchproof_spec", "matchproof_messages.state"))
        if is_ours and name not in IN_FULL:
            others.append(f"**{name}**: {listed(each)}.")
    yield from [*(f"- {each}" for each in sorted(others)), "", "## Classes of priority", ""]
    yield (
        f"At one price the lowest `Standing.tier` goes first: {code(classes())}. They are the "
        "integers from 0, and a draft may use any other."
    )
    yield from ["", "## Helpers", "", HELPERS]
    for module in MODULES:
        name = module.__name__.rpartition(".")[2]
        link = f"[{name}.py](../../spec/matchproof_spec/terms/{name}.py)"
        yield f"- {link}: {', '.join(helpers(module))}."


def page():
    return "\n".join(lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
