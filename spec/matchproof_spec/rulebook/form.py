"""A rulebook: for each question that the driver asks, the clauses that answer it.

In a list marked "first", the first clause to speak decides. In a list marked "in turn", each
clause sees the decision so far and may change it.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from matchproof_messages import CancelReason, Order, RejectReason
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.rulebook.additions import Additions
from matchproof_spec.rulebook.clauses import CLAUSES, Clause
from matchproof_spec.terms.auction import Bounds, Call, Part
from matchproof_spec.terms.decisions import (
    Cuts,
    Deal,
    Moment,
    Parking,
    Placement,
    Remover,
    Replacement,
    Return,
    Routing,
    Stage,
    Standing,
)
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
    Depletion,
    Market,
    Pair,
    Prevented,
    Purge,
    RangeAhead,
    Report,
)

T = TypeVar("T")
AnyClause: TypeAlias = Callable[..., Any]
Names: TypeAlias = tuple[str, ...]
Placing: TypeAlias = tuple[Callable[[Entry, Market, Placement], Placement | None], ...]
Routes: TypeAlias = tuple[Callable[[Entry, Market], Routing | None], ...]


class Rulebook(NamedTuple):
    parameters: Parameters

    # Is the command valid? (first)
    hiding: tuple[Callable[[Order], bool | None], ...]
    order_checks: tuple[Callable[[Order, Application], RejectReason | None], ...]
    lookup_check: Callable[[bool], RejectReason | None]
    replace_checks: tuple[Callable[[Amendment], RejectReason | None], ...]

    # Where does an order stand? (in turn)
    limit_prices: Placing
    posting: Placing
    repricing: Placing

    # How much of a reserve order is shown? (first)
    showing: tuple[Callable[[Entry], int | None], ...]
    reloading: tuple[Callable[[Entry, Market], int | None], ...]
    reload_below: Callable[[int], int]
    shown_after_fill: Callable[[int, int], int]
    shown_after_resize: Callable[[int, int, int], int]

    # In what order does the book settle?
    repricing_turn: Callable[[Stage], int]
    reloads_first: Callable[[Entry, Entry], bool]
    reprices_first: Callable[[Entry, Entry], bool]
    repricing_waits: Callable[[bool], bool]

    # Who goes first (in turn), and does an order that moves take a new time? (first)
    queueing: tuple[Callable[[Entry, Standing], Standing | None], ...]
    has_priority: Callable[[Standing, Standing], bool]
    retiming: tuple[Callable[[Entry, Placement], bool | None], ...]

    # What is this venue's protected quote? (first)
    quoting: tuple[Callable[[Entry], int | None], ...]
    is_protected: Callable[[int, int], bool]

    # May anything trade (first); at what price, which order removes, and how much? (in turn)
    suspending: tuple[Callable[[Market], bool | None], ...]
    pricing: tuple[Callable[[Pair, Deal], Deal | None], ...]
    removing: tuple[Callable[[Pair, Price, Remover], Remover | None], ...]
    sizing: tuple[Callable[[Pair, int], int | None], ...]
    acts_first: Callable[[Entry, Entry], bool]

    # Are two orders of one firm, and what is then cancelled? (first)
    self_trade: tuple[Callable[[Entry, Entry], bool | None], ...]
    self_trade_cuts: tuple[Callable[[Entry, Entry], Cuts | None], ...]

    # When does an order leave the book, or never reach it? (first)
    expiring: tuple[Callable[[Entry], CancelReason | None], ...]
    cancelling: Callable[[Entry], int]
    mass_cancelling: Callable[[Entry, Purge], bool]
    new_total: Callable[[Entry, int], int]
    replacing: tuple[Callable[[Entry, int, Price | None], Replacement | None], ...]

    # Where does a peg stand, and how far may a range reach? (in turn)
    peg_prices: Placing = ()
    shortening: tuple[Callable[[Entry, Market, Price], Price | None], ...] = ()

    # How long is a QDP period; how many shares must fill on entry, and what if too few do? (first)
    qdp_triggers: tuple[Callable[[Depletion], int | None], ...] = ()
    minimum_fill: tuple[Callable[[Entry], int | None], ...] = ()
    keeping_cuts: tuple[Callable[[Prevented], bool | None], ...] = ()

    # What is the away quote taken to be, as it is sent and after a sweep? (first)
    quote_taken_as: tuple[Callable[[Quotes], Quotes | None], ...] = ()
    sweeping: tuple[Callable[[Entry, Market, Placement], Quotes | None], ...] = ()
    sweeping_again: tuple[Callable[[Entry], bool | None], ...] = ()

    # Does an incoming order route, or post, and what of one that returns? (first)
    barring_routes: tuple[Callable[[Entry, Market], bool | None], ...] = ()
    bypassing: tuple[Callable[[Entry], bool | None], ...] = ()
    routing: Routes = ()
    rerouting: Routes = ()
    routing_again: tuple[Callable[[Entry], bool | None], ...] = ()
    posting_first: tuple[Callable[[RangeAhead], bool | None], ...] = ()
    limiting: tuple[Callable[[Entry, Market], Price | None], ...] = ()  # a market order, to post
    report_checks: tuple[Callable[[Report], RejectReason | None], ...] = ()
    returning: tuple[Callable[[Report], Return | None], ...] = ()

    # Is a new total valid; does an order reload at once; what market does it post in? (first)
    total_checks: tuple[Callable[[Entry, int], RejectReason | None], ...] = ()  # of a replace
    reloading_at_once: tuple[Callable[[Entry], bool | None], ...] = ()
    posting_against: tuple[Callable[[Market], Market | None], ...] = ()

    # Does an order wait off the book, and when is it released or gone? (first)
    parking: tuple[Callable[[Arrival], Parking | None], ...] = ()
    reading_last_sale: tuple[Callable[[Moment], bool | None], ...] = ()
    falling_due: tuple[Callable[[Entry, Market], bool | None], ...] = ()
    released_first: tuple[Callable[[Entry, Entry], bool | None], ...] = ()
    timing_out: tuple[Callable[[Entry, int], bool | None], ...] = ()
    expires_first: tuple[Callable[[Entry, Entry], bool | None], ...] = ()

    # In an auction: who takes part, and within what range? (in turn)
    auction_parts: tuple[Callable[[Entry, Market, Part], Part | None], ...] = ()
    auction_bounds: tuple[Callable[[Market, Bounds], Bounds | None], ...] = ()

    # In what order, at what price, and for how many shares; and what follows? (first)
    auction_turn: tuple[Callable[[Part], tuple[int, ...] | None], ...] = ()
    auction_pricing: tuple[Callable[[Call], Price | None], ...] = ()
    auction_fills: tuple[Callable[[tuple[Part, ...], Price, int], Sequence[int] | None], ...] = ()
    auction_leftovers: tuple[Callable[[Entry], CancelReason | None], ...] = ()
    auction_reentry: tuple[Callable[[Entry, Market], bool | None], ...] = ()

    # Filed sentences that follow from the clauses. Each says which trades it speaks of.
    consequences: tuple[Callable[[Pair, Price], bool], ...] = ()

    additions: Additions = Additions()  # a draft's own instructions, guarantees and waivers

    @property
    def labels(self) -> Mapping[str, str]:
        """How events name each clause and consequence in force."""
        return _labels(self)


_NO_QUESTIONS = ("parameters", "consequences", "additions")
QUESTIONS = tuple(name for name in Rulebook._fields if name not in _NO_QUESTIONS)
IN_TURN = (
    *("limit_prices", "peg_prices", "posting", "repricing", "queueing"),
    *("shortening", "pricing", "removing", "sizing"),
    *("auction_parts", "auction_bounds"),
)
OVER_A_LIST = ("auction_pricing", "auction_fills")  # only their clauses see a whole book, and loop


def first(clauses: tuple[Callable[..., T | None], ...], *facts: object) -> tuple[T | None, Names]:
    """The answer of the first clause that speaks, and its name."""
    for clause in clauses:
        answer = clause(*facts)
        if answer is not None:
            return answer, (clause.__name__,)
    return None, ()


def in_turn(
    clauses: tuple[Callable[..., T | None], ...], decision: T, *facts: object
) -> tuple[T, Names]:
    """The decision once every clause has seen it, and the names of those that spoke."""
    spoke: Names = ()
    told = (*facts, decision)
    for clause in clauses:
        answer = clause(*told)
        if answer is not None:
            decision, told, spoke = answer, (*facts, answer), (*spoke, clause.__name__)
    return decision, spoke


def answers_to(rules: Rulebook, question: str) -> tuple[AnyClause, ...]:
    held = getattr(rules, question)
    return held if isinstance(held, tuple) else (held,)


def clauses_of(rules: Rulebook) -> tuple[Clause, ...]:
    """Every clause in force, each once."""
    names = (each.__name__ for question in QUESTIONS for each in answers_to(rules, question))
    return tuple(CLAUSES[name] for name in dict.fromkeys(names))


def consequences_of(rules: Rulebook) -> tuple[Clause, ...]:
    return tuple(CLAUSES[each.__name__] for each in rules.consequences)


@lru_cache(maxsize=1024)
def _labels(rules: Rulebook) -> Mapping[str, str]:
    cited = (*clauses_of(rules), *consequences_of(rules))
    return {each.name: each.label(rules.parameters.name) for each in cited}


def amended(
    rules: Rulebook, changes: Mapping[AnyClause, AnyClause | tuple[AnyClause, ...]]
) -> Rulebook:
    """The rulebook with each named clause replaced by another, by several, or by none."""
    lists = (*QUESTIONS, "consequences")
    if missing := changes.keys() - {each for name in lists for each in answers_to(rules, name)}:
        raise ValueError(f"not in force: {sorted(each.__name__ for each in missing)}")

    def replacing(old: AnyClause) -> tuple[AnyClause, ...]:
        new = changes.get(old, old)
        return new if isinstance(new, tuple) else (new,)

    def answers(question: str) -> Any:
        new = tuple(each for old in answers_to(rules, question) for each in replacing(old))
        if isinstance(getattr(rules, question), tuple):
            return new
        if len(new) != 1:
            raise ValueError(f"exactly one clause must answer {question}")
        return new[0]

    return rules._replace(**{name: answers(name) for name in lists})


def extended(rules: Rulebook, **last: AnyClause) -> Rulebook:
    """The rulebook with a clause added to the end of each named list."""
    lists: dict[str, Any] = {name: (*answers_to(rules, name), new) for name, new in last.items()}
    return rules._replace(**lists)


def is_in_force(function: AnyClause, rules: Rulebook) -> bool:
    return any(function in answers_to(rules, question) for question in QUESTIONS)
