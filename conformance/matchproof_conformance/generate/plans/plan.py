"""The plan of one case: the few features, prices and sizes that it keeps to.

This is swarm testing. A case that uses everything a little seldom brings three rare things
together. Many cases that each use a few things a lot do.
"""

from collections.abc import Callable
from typing import NamedTuple

from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import Features
from matchproof_conformance.generate.plans.emphasis import (
    Marking,
    draw_emphasis,
    draw_kinds,
    draw_marking,
)
from matchproof_conformance.generate.plans.grid import grid_of
from matchproof_conformance.generate.plans.large import (
    ODD_IDS,
    draw_large_centres,
    draw_large_sizes,
)
from matchproof_conformance.generate.plans.space import PLAIN, Space, Style, fixed_fields
from matchproof_conformance.generate.plans.starts import draw_start, prices
from matchproof_conformance.generate.plans.styles import draw_styles
from matchproof_messages import PostOnlyAction, Start, SuperAggressive, Tif, price
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import ONE_DOLLAR

_CENTRES = prices("10 10 10 10 10 5 5 1 1 1.01 0.9999 0.5 0.5 0.0001 0.0001 30.01 250")
_HALF_A_DOLLAR = price("0.50")
# From $10.00 up, 0.5% of the price passes five cents and sets the crossed-market collar.
_COLLAR_CENTRES = prices("10 5 1.01 0.98 12 30.01 30.01 250")
_MEET_AT_ONE_PRICE = frozenset(("swap", "min_qty", *SuperAggressive))
_SYMBOLS = (("A", "B"), ("", "A"), ("B", "", "A"))
_SIZE_MIXES = 4


class Plan(NamedTuple):
    space: Space
    start: Start
    parameters: Parameters  # under that `start`
    length: int
    kinds: tuple[str, ...]  # of command, each as often as it is to be drawn
    styles: tuple[Style, ...]
    centres: tuple[Price, ...]
    width: int  # in ticks, of the prices either side of a centre
    size_mix: int
    large_sizes: tuple[int, ...]  # if any, in place of the mix
    symbols: tuple[str, ...]
    marking: Marking
    id_of: Callable[[int], str]
    long_waits: bool  # whether seconds and hours may pass between commands
    sweeps: bool  # whether it ends by trading against the whole book
    # The rest are percentages.
    passive: int  # of orders that lean to their own side of the prices, so that a book builds
    aimed: int  # of orders priced to meet one that rests
    locking: int  # of orders priced just to reach the best contra order, so that they lock it
    inside: int  # of other orders priced at or just past the midpoint, where a range meets them
    at_collar: int  # of prices near the collar of a crossed market
    wide: int  # of quotes that leave room for orders inside them
    disorderly: int  # of quotes that may be missing, locked or crossed
    surges: int  # of commands before which orders pile up in a disorderly market
    timed: int  # of commands that carry a time
    repeating: int  # of orders that are a recent one in another size, so that queues form
    reusing: int  # of orders that take the id of a finished one
    short: int  # of sells that are marked short or short exempt
    depth: int = 24  # resting orders, past which it cancels: the spec slows down as a book grows
    drains: bool = False  # whether it ends by cancelling nearly all that rests

    def sizes(self, lot: int) -> tuple[int, ...]:
        """For a symbol with this round lot, smallest first."""
        half, less = max(lot // 2, 1), max(lot - 1, 1)
        mixes = (
            (lot, lot, 2 * lot, 3 * lot),
            (half, lot, lot + half, 2 * lot),
            (half, half, less, lot),
            (1, less, lot, lot + 1, 5 * lot),
        )
        most = self.parameters.max_qty
        return self.large_sizes or tuple([min(each, most) for each in mixes[self.size_mix]])


def draw_plan(choose: Choices, space: Space, due: Features = frozenset()) -> Plan:
    """The case dwells on the features that are `due`, which the space must have."""
    features = space.features

    def has(feature: str, percent: int) -> bool:
        return feature in due or (feature in features and choose.chance(percent))

    long_waits = choose.chance(12)
    start, parameters = draw_start(choose, space, due, late=long_waits and choose.chance(65))
    emphasis = draw_emphasis(choose, space, parameters, due)
    styles = draw_styles(choose, space, emphasis)
    used = PLAIN.union(*styles)
    has_qdp, locks = "qdp" in used, not used.isdisjoint(_MEET_AT_ONE_PRICE)
    pegged = sum(["peg" in fixed_fields(style) for style in styles])
    is_quoted = "quote" in features and space.has_away_market
    at_collar = 30 if is_quoted and choose.chance(14) else 0
    centres: tuple[Price, ...] = (choose.pick(_COLLAR_CENTRES if at_collar else _CENTRES),)
    if "min_qty" in used and choose.chance(30):
        centres = (_HALF_A_DOLLAR,)  # where only a minimum can lock the book
    grid = grid_of(parameters.tick, parameters.min_price, parameters.max_price)
    if parameters.post_only_action is PostOnlyAction.STEP_BACK and choose.chance(35):
        centres = (choose.pick((grid.lowest, grid.highest)),)  # where there is no step to take
    if parameters.locked_hidden and {"post_only", "hidden"} <= used and choose.chance(25):
        centres = (grid.lowest,)  # where there is no tick behind a displayed offer
    tests_fees = parameters.post_only_action is PostOnlyAction.FEE_TEST
    if tests_fees and not space.has_away_market and choose.chance(60):
        centres = (ONE_DOLLAR,)  # where a tick is worth less than the fees, and so orders cross
    if is_large := choose.chance(14):
        centres = draw_large_centres(choose, grid)
    large_sizes: tuple[int, ...] = ()
    if choose.chance(45 if is_large else 6):
        large_sizes = draw_large_sizes(choose, parameters.max_qty, centres[-1])
    timing: tuple[int, ...] = (
        (0, 30, 30, 60) if has_qdp else (20, 40) if long_waits else (0, 0, 0, 20)
    )
    if Tif.GTD in used:
        timing = (10, 25, 50)
    spans_books = not {Tif.GTD, "mass_cancel"}.isdisjoint(emphasis)
    return Plan(
        space,
        start,
        parameters,
        length=choose.pick((15, 25, 40)),
        kinds=draw_kinds(choose, space, emphasis, used),
        styles=styles,
        centres=centres,
        width=choose.pick((1, 2, 2, 3, 3, 5)),
        size_mix=choose.below(_SIZE_MIXES - 1) + 1 if "show" in used else choose.below(_SIZE_MIXES),
        large_sizes=large_sizes,
        symbols=choose.pick(_SYMBOLS) if has("symbols", 45 if spans_books else 7) else ("",),
        marking=draw_marking(choose, space, parameters, emphasis),
        id_of=choose.pick(ODD_IDS) if has("odd_ids", 12) else str,
        long_waits=long_waits,
        sweeps=choose.chance(20),
        passive=choose.pick((0, 50, 80)),
        aimed=choose.pick((25, 45, 70)),
        locking=choose.pick((0, 20, 50) if locks else (0, 0, 0, 30)),
        inside=choose.pick((0, 20, 50)) if pegged else 0,
        at_collar=at_collar,
        wide=80 if has_qdp else choose.pick((0, 40, 80)),
        disorderly=70 if at_collar else choose.pick((0, 10) if has_qdp else (0, 15, 30, 60)),
        surges=choose.pick((0, 0, 10)) if pegged > 1 and is_quoted else 0,
        timed=30 if "time" in due else choose.pick(timing) if "time" in features else 0,
        repeating=choose.pick((0, 10, 20, 45)),
        reusing=30 if has("reused_ids", 33) else 0,
        short=choose.pick((40, 70, 95)) if "short" in emphasis else 0,
    )


def stretched(choose: Choices, plan: Plan) -> Plan:
    """Now and then a run so long that an engine recycles what it holds, or a crowded book."""
    luck, features = choose.below(1500), plan.space.features
    if luck == 1499 and "cancel" in features:
        return plan._replace(
            length=1500,
            depth=120,
            drains=True,
            kinds=("order",) * 10 + ("cancel",) * 6,
            styles=(PLAIN,) * 8 + plan.styles[-2:],
            centres=(max(plan.centres[0], price("30")),),
            width=1000,
            symbols=plan.symbols[:1],
            passive=100,
            aimed=2,
            locking=0,
            at_collar=0,
            surges=0,
            repeating=0,
        )
    if luck >= 1496 and "cancel" in features:
        kinds, styles = plan.kinds + ("cancel",) * 4, choose.several(plan.styles, 3)
        return plan._replace(length=500, depth=12, kinds=kinds, styles=styles, aimed=10, locking=0)
    if luck >= 1475:
        return plan._replace(length=120, width=12, passive=90)
    if luck >= 1400 and "quote" in features and plan.space.has_away_market:
        return plan._replace(
            length=60,
            kinds=plan.kinds + ("quote",) * 5,
            styles=choose.several(plan.styles, 3),
            symbols=plan.symbols[:1],
            repeating=45,
        )
    return plan
