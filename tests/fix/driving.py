"""Generated cases and scenarios, sent to a FIX engine or written as its log."""

from itertools import islice

from matchproof import Cancel, Engine, MassCancel, Order, Replace, Start
from matchproof_conformance.engines.connection import CannotCarry
from matchproof_conformance.fix.dialects import DIALECTS
from matchproof_conformance.generate.cases import cases
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.connect import connect
from matchproof_messages import Side, price

START = Start("price-time")


def buy(id, qty=100, at="10.00", **terms):
    return Order(id, Side.BUY, qty, price(at), **terms)


def sell(id, qty=100, at="10.00", **terms):
    return Order(id, Side.SELL, qty, price(at), **terms)


def engine_at(url, timeout=5, **table):
    return connect(url, timeout, fix=table)


def agree(engine, commands):
    """Asserts that the engine shows what ours does, and returns how many requests were compared."""
    model, compared = Engine(), 0
    for command in commands:
        try:
            actual = engine.apply(command)
        except CannotCarry:
            break
        assert engine.visible(actual) == engine.visible(model.apply(command)), engine.messages()
        compared += isinstance(command, Order | Cancel | Replace | MassCancel)
    return compared


def generated(engine, dialect="plain", features="all", seed=0):
    scope = scope_for(features, outside=True, never_together=()).without(*engine.cannot_take)
    scope = scope._replace(never_together=engine.cannot_combine)
    drawn = cases(scope, (DIALECTS[dialect].rulebook,), seed, 0, Engine(), sweeps=True)
    return (case.commands for case in drawn if len(case.commands) < 150)


def agree_on_generated(engine, requests, dialect="plain", features="all", seed=0):
    for case in islice(generated(engine, dialect, features, seed), requests):
        requests -= agree(engine, case)
        if requests <= 0:
            return
    raise AssertionError("too few commands could be sent")
