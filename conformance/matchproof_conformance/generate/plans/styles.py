"""The few styles of order that one case sends, valid and not."""

from collections.abc import Sequence
from functools import lru_cache

from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import catalogue
from matchproof_conformance.generate.plans.space import PLAIN, Space, Style
from matchproof_messages import Peg, Route, Slide, Stp, StpLevel, SuperAggressive, Tif

# An instruction is listed more often where more rules turn on it. One that is not listed comes
# three times, and is a modifier too.
_INSTRUCTIONS: tuple[str, ...] = (
    *["hidden", "post_only"] * 5,
    *[Peg.MIDPOINT, Peg.MDO, "discretion", "qdp", "min_qty", "iso", "show"] * 3,
    *[Slide.MULTIPLE, Slide.NONE, "swap", "offset", Tif.IOC, Tif.FOK, *SuperAggressive] * 2,
    *[Peg.MIDPOINT_ALT, Slide.LOCK_ONLY, *Route],
    *["post_away", "bypass_book", "market", Peg.PRIMARY, "market_peg"] * 2,
    *["stop", Tif.GTD, Tif.AUCTION, Slide.ADJUST, Slide.ADJUST_MULTIPLE],
)
# These are no part of a style: they are defaults, or marks that go on an order of any style.
_APART = (Tif.DAY, Slide.ONCE, "short", "short_exempt", *Stp, *StpLevel)
# These go with nearly any other.
_MODIFIERS: tuple[str, ...] = (
    *["post_only", "hidden", "min_qty", "iso", Slide.NONE, Slide.MULTIPLE, "show"] * 2,
    *["swap", "discretion", Slide.LOCK_ONLY, Tif.IOC, Tif.FOK, Peg.MIDPOINT, Route.ROUT, "market"],
    *["stop", Tif.GTD, Slide.ADJUST, Slide.ADJUST_MULTIPLE],
)
# Styles that the rules set against each other. Half of all cases start from one such group.
_THEMES = (
    "hidden post_only hidden+post_only midpoint",
    "hidden+swap midpoint+swap post_only post_only hidden midpoint+post_only mdo",
    "always odd_lot always+hidden post_only post_only mdo mdo+hidden+offset hidden",
    "always always odd_lot always+hidden post_only post_only hidden+post_only mdo mdo day",
    "discretion discretion discretion+hidden post_only post_only hidden+post_only ioc fok mdo",
    "discretion discretion discretion+hidden post_only hidden+post_only ioc fok day",
    "mdo mdo+hidden mdo+none mdo+qdp mdo+qdp+post_only mdo+offset hidden post_only",
    "mdo+qdp mdo+qdp mdo+qdp+offset day day ioc hidden",
    "midpoint midpoint+post_only midpoint+post_only midpoint+ioc hidden hidden+post_only",
    "midpoint midpoint midpoint_alt hidden hidden hidden+multiple",
    "hidden+min_qty hidden+min_qty midpoint+min_qty ioc+min_qty hidden post_only fok",
    "hidden+min_qty hidden+min_qty hidden+min_qty+none day day ioc",
    "hidden+min_qty hidden+min_qty hidden+min_qty hidden+none hidden+none none day",
    "show show show+post_only show+multiple hidden hidden+min_qty fok day",
    "primary primary+offset primary+hidden+offset market_peg market_peg+offset mdo+hidden hidden",
)
# For a case that dwells on one of these, the styles that bring out its rules.
_AROUND = {
    "stop": "stop stop stop+market stop+market stop+ioc stop+fok stop+show stop+hidden stop+gtd",
    "auction": "auction auction auction+market auction+market auction+hidden market show hidden",
    "gtd": "gtd gtd gtd+post_only gtd+hidden gtd+show gtd+ROUT gtd+mdo+qdp",
    "adjust": "adjust adjust adjust+post_only adjust+show adjust+iso adjust_multiple multiple",
    "adjust_multiple": "adjust_multiple adjust_multiple+post_only adjust_multiple+discretion",
}
_NEVER_RESTS = frozenset({Tif.IOC, Tif.FOK, "market"})
_SPACES = 512


@lru_cache(maxsize=_SPACES)
def instructions_in(space: Space) -> tuple[str, ...]:
    return tuple(name for name in (*_INSTRUCTIONS, *_unlisted() * 3) if name in space.features)


def _unlisted() -> list[str]:
    return sorted(catalogue().instructions.difference(_INSTRUCTIONS, _APART))


@lru_cache(maxsize=_SPACES)
def offered(space: Space) -> tuple[str, ...]:
    """The instructions that some valid order can carry."""
    return tuple(name for name in instructions_in(space) if extensions(space, PLAIN, name))


@lru_cache(maxsize=_SPACES)
def _modifiers(space: Space) -> tuple[str, ...]:
    return tuple(name for name in (*_MODIFIERS, *_unlisted()) if name in offered(space))


@lru_cache(maxsize=2**17)
def extensions(space: Space, style: Style, name: str) -> tuple[Style, ...]:
    """The valid ways to add an instruction to a style: alone, or else with one that it needs."""
    if space.is_valid(style | {name}):
        return (style | {name},)
    helped = [style | {name, other} for other in catalogue().needs[name] if other in space.features]
    helped += [style | each for each in space.drafted.get(name, ())]
    return tuple(each for each in helped if space.is_valid(each))


@lru_cache(maxsize=_SPACES)
def _themes(space: Space) -> tuple[tuple[Style, ...], ...]:
    """Each theme's styles that may be sent, where that is most of them."""
    themes = []
    for theme in _THEMES:
        if 2 * len(usable := _usable(space, theme)) > len(theme.split()):
            themes.append(usable)
    return tuple(themes)


@lru_cache(maxsize=16 * _SPACES)
def _usable(space: Space, written: str) -> tuple[Style, ...]:
    styles = [frozenset(style.split("+")) - {Tif.DAY} for style in written.split()]
    return tuple(each for each in styles if each <= space.features and space.is_valid(each))


def draw_styles(choose: Choices, space: Space, wanted: Sequence[str] = ()) -> tuple[Style, ...]:
    """A few styles that share a few instructions, so that those meet each other often."""

    def extended(style: Style, names: Sequence[str]) -> Style:
        for name in names:
            if options := extensions(space, style, name):
                style = choose.pick(options)
        return style

    if space.drafted and choose.chance(75):  # they are what a draft is about
        wanted = [*wanted, *space.drafted]
    themes = _themes(space)
    if themes and choose.chance(55):
        styles = [style for style in choose.pick(themes) if choose.chance(75)]
    else:
        focus = choose.several(offered(space), 7)
        styles = [extended(PLAIN, choose.several(focus, 3)) for _ in range(2 + choose.below(5))]
    styles += [PLAIN] * choose.pick((0, 1, 1, 2))
    # An order with several instructions tries many pairs of them at once.
    for name in choose.several(_modifiers(space), 4):
        styles = [extended(style, [name]) if choose.chance(40) else style for style in styles]
    for name in wanted:
        if name in offered(space):
            styles += [extended(PLAIN, [name]), extended(choose.pick(styles or [PLAIN]), [name])]
            styles += choose.several(_usable(space, _AROUND.get(name, "")), 5)
    if Tif.AUCTION in wanted and choose.chance(25):  # few orders rest, or only those with no price
        few = choose.several(_usable(space, "auction auction+market auction+market"), 2)
        return few or _balanced(styles)
    return _balanced(styles)


def _balanced(styles: list[Style]) -> tuple[Style, ...]:
    """A case does little unless most of its orders can rest, and some can take."""
    fleeting = sum([not style.isdisjoint(_NEVER_RESTS) for style in styles])
    taking = sum(["post_only" not in style for style in styles])
    lacking = max(5 * fleeting // 2 - len(styles), len(styles) // 4 - taking, not taking)
    return (*styles, *[PLAIN] * lacking)


@lru_cache(maxsize=_SPACES)
def near_misses(space: Space) -> tuple[tuple[Style, ...], ...]:
    """Styles that are one instruction away from valid, grouped by the clause that rejects them."""
    names = dict.fromkeys(instructions_in(space))
    simple = [style for name in names for style in extensions(space, PLAIN, name)]
    themed = [style for theme in _themes(space) for style in theme]
    groups: dict[tuple[str, ...], list[Style]] = {}
    for style in dict.fromkeys(
        each | {name} for each in (PLAIN, *simple, *themed) for name in names
    ):
        if clauses := space.refusal(style):
            groups.setdefault(clauses, []).append(style)
    return tuple(map(tuple, groups.values()))


def draw_doubtful_style(choose: Choices, space: Space) -> Style:
    """One that is likely to be invalid, for one reason or for two."""
    groups = near_misses(space)
    style = choose.pick(choose.pick(groups)) if groups and choose.chance(85) else PLAIN
    if style and choose.chance(75):
        return style
    return style.union(choose.several(instructions_in(space), 2 if style else 4))
