"""`@clause` and `@guarantee`, which mark a draft's functions."""

import inspect
import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import count
from pathlib import Path
from types import FunctionType
from typing import Any

from matchproof.filings.filing import Filing, Quotation
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_messages import InputError, Order
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.additions import Fill, Guarantee, Predicate
from matchproof_spec.rulebook.clauses import CLAUSES, Clause, Function
from matchproof_spec.rulebook.guard import guarded
from matchproof_spec.rulebook.sources import Source
from matchproof_spec.terms.facts import Market, Pair

Quote = str | Sequence[str]

QUOTED: dict[object, tuple[Quotation, ...]] = {}  # by each clause's function
PROMISED: dict[object, Guarantee] = {}  # by each guarantee's function

_FACTS = {"pair": Pair, "fill": Fill, "order": Entry, "market": Market, "terms": Order}
_FORMS = ((Pair, Fill), (Entry, Market))


def clause(
    paragraph: str, *, filed: Filing | None = None, quote: Quote = (), assumes: str = ""
) -> Callable[[Function], Function]:
    """Mark a function as a clause of this paragraph. Its docstring is the rule in words.

    It counts as filed if it gives `filed` and a `quote`, or a list of them, from that filing.
    `assumes` says what the function decides that those words leave open.
    """
    if not isinstance(paragraph, str) or not paragraph.strip():
        raise InputError('give the clause its paragraph, as in @clause("11.10(a)")')
    if not isinstance(assumes, str):
        raise InputError('assumes= takes a sentence, as in assumes="A replace keeps the flag."')
    found = quotations(filed, quote)
    sources = (Source(filed.number, "", (), date.min),) if filed else ()
    place = found[0].place if found else ""

    def register(function: Function) -> Function:
        _check_plain(function, "clause")
        function.__name__ = _free_name(function)
        ask = guarded(function)
        CLAUSES[ask.__name__] = Clause(ask, paragraph, {}, sources, (), place, assumes, "", True)
        QUOTED[ask] = found
        return ask

    return register


def clause_named(name: str) -> Callable[..., Any]:
    """One of matchproof's own clauses, for a clause that replaces it to call."""
    ours = {key: each.function for key, each in CLAUSES.items() if not each.is_drafted}
    if name not in ours:
        hint = suggestion(name, ours)
        hint = hint if hint.startswith("did") else "`matchproof rules edga` lists EDGA's"
        raise InputError(f"there is no clause {excerpt(name)}: {hint}")
    return ours[name]


def quotations(filed: Filing | None, quote: Quote) -> tuple[Quotation, ...]:
    """A misquotation is an error."""
    if filed is None and not quote:
        return ()
    if not isinstance(filed, Filing) or not quote:
        raise InputError(
            'give filed= and quote= together, as in filed=Filing("SR-X-2027-1", "filing.pdf"), '
            'quote="its own words"'
        )
    some: Any = quote if isinstance(quote, list | tuple) else [quote]
    return tuple(map(filed.quote, some))


def _check_plain(function: object, what: str) -> None:
    if not isinstance(function, FunctionType):
        raise InputError(f"a {what} must be a plain function, written with `def`")


def _free_name(function: Callable[..., Any]) -> str:
    """Its own name, unless that is taken. Then `draft.py` calls it `draft.name`."""
    name, file = function.__name__, "_".join(Path(inspect.getfile(function)).stem.split())
    if name not in CLAUSES:
        return name
    names = (f"{file}{number if number > 1 else ''}.{name}" for number in count(1))
    return next(each for each in names if each not in CLAUSES)


def guarantee(name: str) -> Callable[[Function], Function]:
    """Mark a function as a guarantee, which `promise` then makes. Its docstring is its statement.

    It takes `(pair: Pair, fill: Fill)` and holds of every trade between an incoming and a resting
    order, or it takes `(order: Entry, market: Market)` and holds of every resting order.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][\w-]*", name, re.ASCII):
        raise InputError('name the guarantee in words and hyphens, as in @guarantee("fills-whole")')

    def register(function: Function) -> Function:
        holds = predicate(function, "guarantee")
        if holds.takes not in _FORMS:
            raise InputError(
                f"{function.__name__} must take (pair: Pair, fill: Fill), "
                "or (order: Entry, market: Market)"
            )
        statement = " ".join((function.__doc__ or name).split())
        PROMISED[function] = Guarantee(name, statement, holds)
        return function

    return register


def predicate(function: Any, what: str) -> Predicate:
    """Each fact that it takes is known by its annotation, or else by its name."""
    _check_plain(function, what)
    by_annotation = {kind.__name__: kind for kind in _FACTS.values()}
    takes = []
    for name, each in inspect.signature(function).parameters.items():
        written = str(getattr(each.annotation, "__name__", each.annotation)).rpartition(".")[2]
        is_bare = each.annotation is each.empty
        if (kind := _FACTS.get(name) if is_bare else by_annotation.get(written)) is None:
            known = ", ".join(f"{key}: {fact.__name__}" for key, fact in _FACTS.items())
            raise InputError(f"a {what} cannot take `{name}`: choose from {known}")
        takes.append(kind)
    return Predicate(guarded(function, what), tuple(takes))
