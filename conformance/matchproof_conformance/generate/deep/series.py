"""The large cases, in the order in which a search sends them."""

from collections.abc import Callable

from matchproof_conformance.generate.deep import shapes
from matchproof_conformance.generate.deep.flow import Flow
from matchproof_conformance.generate.drawing.episodes import closing
from matchproof_conformance.generate.drawing.writer import Case, Model
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.large import ODD_IDS
from matchproof_conformance.generate.plans.plan import draw_plan
from matchproof_conformance.generate.plans.space import Space
from matchproof_messages import Restart, price

# A shape, its size, and the most commands that it sends for a hundred of that. Each size is a
# little past a power of two or of ten. The cheap ones come first.
_SERIES: tuple[tuple[Callable[[Flow, int], None], int, int], ...] = (
    (shapes.queue, 1_200, 105),
    (shapes.levels, 1_100, 205),
    (shapes.movers, 600, 450),
    (shapes.long_life, 2_500, 108),
    (shapes.crowds, 1_100, 500),
    (shapes.heavy_queue, 4_800, 205),
    (shapes.levels, 4_400, 205),
    (shapes.queue, 11_000, 105),
    (shapes.long_life, 67_000, 108),
)


def deep_size(number: int) -> int:
    """The most commands in that case of the series, with its `start`."""
    _, count, percent = _SERIES[number % len(_SERIES)]
    return count * percent // 100 + 100


def draw_deep_case(choose: Choices, space: Space, number: int, model: Model) -> Case:
    shape, count, _ = _SERIES[number % len(_SERIES)]
    plan = draw_plan(choose, space)._replace(
        start=space.start,
        parameters=space.parameters,
        centres=(price(choose.pick(("100", "655.36", "2500"))),),
        width=3,
        large_sizes=(),
        symbols=("",),
        id_of=choose.pick((str, *ODD_IDS[:2])) if "odd_ids" in space.features else str,
    )
    flow = Flow(choose, plan, model)
    shape(flow, count)
    if flow.has("restart"):
        flow.writer.send(Restart())
    closing(choose, flow.writer, most_sweeps=len(flow.sent))
    version, commands, answers = flow.writer.case
    return Case(version, commands[: deep_size(number)], answers[: deep_size(number)])
