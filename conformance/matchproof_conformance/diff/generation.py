"""Generated commands for two rulebooks, and every fork that they reach."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, combinations, count

from matchproof_conformance.diff.fork import Abreast, Both, Fork
from matchproof_conformance.search.choices import Seeded
from matchproof_conformance.search.features import EVERYTHING, OVERRIDES
from matchproof_conformance.search.generator import Generator
from matchproof_conformance.search.plan import Plan, draw_plan, ladder
from matchproof_conformance.search.shrink import Case
from matchproof_conformance.search.styles import instructions_in, is_valid
from matchproof_spec.messages import Command
from matchproof_spec.prices import ONE_DOLLAR

COMMANDS = 7_000

# One symbol, under each rulebook's own fees and round lot.
_FEATURES = EVERYTHING - {*OVERRIDES, "symbols", "time", "reused_ids", "book"}


def forks(both: Both, advance: Callable[[int], None]) -> Iterator[tuple[Case, Fork]]:
    """Each with the commands that lead to it, its own the last."""
    tried, fruitful = 0, dict[object, tuple[int, Plan]]()
    for side, choose, plan in chain(_disputed_orders(both), _swarm(both, fruitful)):
        abreast, agreed = Abreast(both), list[Command]()
        for command in Generator(choose, plan, abreast.state_of(side)).case():
            if tried == COMMANDS:
                return
            tried += 1
            if fork := abreast.offer(command):
                if not fork.refusal:
                    fruitful.setdefault(fork.kind, (side, plan))
                yield (*agreed, command), fork
            else:
                agreed.append(command)
        advance(tried)


def _drawn(both: Both, side: int, seed: object, ordinary: int) -> tuple[int, Seeded, Plan]:
    """A plan of what one side accepts. A difference reads best at an ordinary price."""
    choose = Seeded(seed)
    plan = draw_plan(choose, both[side].parameters.name, _FEATURES)
    # Allowing invalid commands spares the generator a check of each, but none is asked for.
    plan = plan._replace(kinds=tuple(kind for kind in plan.kinds if kind != "invalid"))
    if choose.chance(ordinary):
        plan = plan._replace(prices=ladder(10 * ONE_DOLLAR, len(plan.prices) // 2))
    return side, choose, plan


def _swarm(
    both: Both, fruitful: Mapping[object, tuple[int, Plan]]
) -> Iterator[tuple[int, Seeded, Plan]]:
    """New plans for each side, and then again one that has led to a new kind of fork."""
    for number in count():
        yield from (_drawn(both, side, (number, side), ordinary=80) for side in (0, 1))
        if fruitful:
            choose = Seeded(number)
            side, plan = choose.pick(list(fruitful.values()))
            yield side, choose, plan


def _disputed_orders(both: Both) -> Iterator[tuple[int, Seeded, Plan]]:
    """One order for each instruction, and each pair of them, that only one side accepts."""
    names, alone = sorted(set(instructions_in(_FEATURES))), set[str]()
    for style in chain(combinations(names, 1), combinations(names, 2)):
        valid = [is_valid(rules.parameters.name, frozenset(style)) for rules in both]
        if valid[0] != valid[1] and alone.isdisjoint(style):
            alone.update(style if len(style) == 1 else ())
            side, choose, plan = _drawn(both, valid.index(True), " ".join(style), ordinary=100)
            styles = (frozenset(style),)
            yield side, choose, plan._replace(styles=styles, kinds=("order",), length=1)
