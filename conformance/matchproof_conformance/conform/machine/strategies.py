"""Strategies for the fields of commands. Most depend on the case so far, as the machine sees it."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from hypothesis import strategies as st

from matchproof_conformance.generate.drawing.amounts import WAITS_NS, draw_quotes, shows_for
from matchproof_conformance.generate.drawing.commands import Commands
from matchproof_conformance.generate.drawing.episodes import opening
from matchproof_conformance.generate.drawing.orders import draw_instructions, draw_marks
from matchproof_conformance.generate.drawing.requests import IDENTIFIERS, levels_of
from matchproof_conformance.generate.drawing.securities import draw_security
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import SECURITY
from matchproof_conformance.generate.plans.large import LONG_WAITS_NS
from matchproof_conformance.generate.plans.plan import Plan, draw_plan
from matchproof_conformance.generate.plans.space import Style, space_for
from matchproof_conformance.generate.plans.styles import draw_doubtful_style
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import Command, Side
from matchproof_messages.state import Price, Quotes
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

T = TypeVar("T")
Fields = dict[str, Any]

_MACHINE: st.SearchStrategy[Any] = st.runner()


class _Drawn(Choices):
    """Lets a strategy share the seeded generator's weights. A choice shrinks toward the first."""

    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def below(self, count: int) -> int:
        return self._draw(_indices(count)) if count > 1 else 0


@lru_cache(maxsize=256)
def _indices(count: int) -> st.SearchStrategy[int]:
    return st.sampled_from(range(count))


def _of_the_book(make: Callable[[Choices, View], T]) -> st.SearchStrategy[T]:
    @st.composite
    def field(draw: st.DrawFn) -> T:
        return make(_Drawn(draw), draw(_MACHINE).view)

    return field()


def _one_of(options: Callable[[View], Sequence[T]]) -> st.SearchStrategy[T]:
    return _of_the_book(lambda choose, view: choose.pick(options(view)))


class Setup(NamedTuple):
    """The few features, prices and sizes that a case keeps to, and its first commands."""

    plan: Plan
    opening: Sequence[Command]

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(f"<a case on {self.plan.space.version}>")


@st.composite
def setups(draw: st.DrawFn) -> Setup:
    selection: Selection = draw(_MACHINE).selection
    scope: Scope = draw(_MACHINE).scope
    choose = _Drawn(draw)
    plan = draw_plan(choose, space_for(selection, scope.narrowed(choose)))
    rehearsal = Commands(choose, plan, Spec(selection))
    opening(rehearsal)
    return Setup(plan, rehearsal.writer.case.commands[1:])


sides = st.sampled_from(Side)
sizes = _one_of(lambda view: view.sizes)
prices: st.SearchStrategy[Price] = _one_of(lambda view: view.prices)
symbols = _one_of(lambda view: view.plan.symbols)
ticks_past = st.sampled_from((0, 0, 0, 0, 0, 1, 1, 1, 2, -1))
marks = st.sampled_from(("ranked", "ranked", "displayed", "reach", "reach", "limit"))
landmarks = st.sampled_from(("midpoint", "midpoint", "bid", "ask", "collar", "band"))
# In place of a size of the plan's: so many shares more than the first contra order has.
sizes_to_match = _of_the_book(
    lambda choose, view: choose.pick((0, 0, 1, -1, view.sizes[0])) if choose.chance(20) else None
)


def _wait(choose: Choices, view: View) -> int:
    is_long = view.plan.long_waits and choose.chance(25)
    return choose.pick(LONG_WAITS_NS if is_long else WAITS_NS)


waits = _of_the_book(_wait)
optional_waits = _of_the_book(
    lambda choose, view: _wait(choose, view) if choose.chance(view.plan.timed) else None
)


def _instructions(choose: Choices, view: View, style: Style) -> Fields:
    fields = draw_instructions(choose, view, style, Side.SELL, view.prices[len(view.prices) // 2])
    if "min_qty" in style:
        fields["min_qty"] = choose.pick((*view.sizes, view.sizes[-1], view.sizes[-1]))
    if "show" in style:
        fields["show"] = choose.pick(shows_for(view, view.sizes[-1] // 2))
    if "market" in style:
        fields["price"] = None
    return fields | draw_marks(choose, view, Side.SELL)


# Fields of an `Order`, as for a sell. A buy takes the opposite offset, and no short mark.
instructions = _of_the_book(
    lambda choose, view: _instructions(choose, view, choose.pick(view.plan.styles))
)
doubtful_instructions = _of_the_book(
    lambda choose, view: _instructions(choose, view, draw_doubtful_style(choose, view.plan.space))
)
quotes: st.SearchStrategy[Quotes] = _of_the_book(
    lambda choose, view: draw_quotes(choose, view, view.plan.disorderly)
)
user_names = _one_of(lambda view: view.plan.marking.users)
identifiers = _of_the_book(
    lambda choose, view: {level: choose.pick(IDENTIFIERS) for level in levels_of(view.plan)}
)
routed_ids = _one_of(lambda view: list(view.routed))
past_ids = _one_of(lambda view: list(view.orders)[::-1])


def _security(choose: Choices, view: View) -> Fields:
    kinds = [kind for kind in view.plan.kinds if kind in SECURITY]
    fields = draw_security(choose, view, choose.pick(kinds), None).fields()
    return {name: value for name, value in fields.items() if value not in (None, "")}


security_fields = _of_the_book(_security)
# What a replace changes. A new size is the order's total, filled or open shares, and so many more.
new_sizes = st.none() | st.tuples(
    st.sampled_from(("total", "total", "filled", "open")), st.sampled_from((0, 1, -1, 100))
)
new_prices = st.none() | prices
parts_filled = st.sampled_from((0, 0, 0, 100, 50, 99, 1))  # in percent
choices_among = st.integers(0, 255)  # an index, taken round a list that only the rule knows
