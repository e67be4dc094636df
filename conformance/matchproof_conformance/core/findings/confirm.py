"""The spec has the last word on a difference that our engine saw."""

from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch, trades_in
from matchproof_conformance.core.scripts import WatchedSpec
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_impl.engine import Engine
from matchproof_impl.snapshot import snapshot
from matchproof_messages import Order, Tif, Trade, changed
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import trace

_MOST_REPLAYED, _MOST_FILLS = 300, 100


def by_the_spec(judge: Judge, mismatch: Mismatch) -> Mismatch | None:
    """The mismatch with the spec's answers. None if the spec sides with the engine under test.

    The spec is slow on a deep book. So in a long case it judges only the last command, from a
    snapshot of our engine, which the engine under test agreed with until then.
    """
    if mismatch.fault is Fault.VIOLATION or judge.settings.compare is Compare.GUARANTEES:
        return mismatch
    commands, visible = mismatch.commands, judge.engine.visible
    if len(commands) <= _MOST_REPLAYED or judge.settings.is_judged_by_spec:
        answers = [*map(WatchedSpec(judge.selection.rulebook_for).apply, commands)]
    else:
        rules = judge.selection.rulebook_for(mismatch.start)
        if mismatch.fault is not Fault.DIVERGENCE or _confirms_sweep(rules, mismatch):
            return mismatch
        ours = Engine()
        answers = [*map(ours.apply, commands[:-1])]
        answers.append(trace(rules, snapshot(ours), commands[-1]).events)
    for place, (right, given) in enumerate(zip(answers, mismatch.answers[:-1], strict=False)):
        if visible(right) != visible(given):  # both engines are wrong here, in the same way
            end = place + 1
            return Mismatch(
                Fault.DIVERGENCE,
                commands[:end],
                visible(right),
                visible(given),
                answers=answers[:end],
            )
    expected = visible(answers[-1])
    if mismatch.fault is Fault.DIVERGENCE and expected == mismatch.actual:
        return None
    return mismatch._replace(expected=expected, answers=answers)


def _confirms_sweep(rules: Rulebook, mismatch: Mismatch) -> bool:
    """Thousands of fills would take the spec minutes, so it judges the first that is in dispute.

    Our engine makes the fills before that one, as for a smaller order.
    """
    *earlier, order = mismatch.commands
    due = [each for each in mismatch.expected if isinstance(each, Trade)]
    if not isinstance(order, Order) or len(due) < _MOST_FILLS:
        return False
    made = trades_in(mismatch.actual)
    agreed = next((n for n, trade in enumerate(due) if made[n : n + 1] != [trade]), len(due))
    ours, filled = Engine(), sum(trade.qty for trade in due[:agreed])
    for command in earlier:
        ours.apply(command)
    ours.apply(changed(order, qty=filled, tif=Tif.IOC, min_qty=None))
    shares = due[agreed].qty if agreed < len(due) else order.qty - filled
    rest = trace(rules, snapshot(ours), changed(order, qty=shares, min_qty=None)).events
    return trades_in(rest) == due[agreed : agreed + 1]
