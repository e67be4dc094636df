"""An engine that answers nothing makes no wrong trade. Two orders that cross tell it apart."""

from contextlib import suppress

from matchproof_conformance.core.mismatch import trades_in
from matchproof_conformance.engines.connection import CannotCarry, Connection, EngineFault
from matchproof_conformance.generate.plans.grid import grid_of
from matchproof_messages import Command, Order, Side, Start, price
from matchproof_messages.parameters import Parameters


def crossing(start: Start, rules: Parameters) -> list[Command]:
    """A case of its own, with one trade due."""
    limit = grid_of(rules.tick, rules.min_price, rules.max_price).reaching(Side.BUY, price(10))
    shares = min(rules.round_lot, rules.max_qty)
    return [start, *(Order(str(id), side, shares, limit) for id, side in enumerate(Side, 1))]


def can_trade(engine: Connection, start: Start, rules: Parameters) -> bool:
    with suppress(EngineFault, CannotCarry):
        return any(trades_in(engine.apply(each)) for each in crossing(start, rules))
    return False
