"""Hold a Python engine to a rulebook from its own test suite."""

import math
from collections.abc import Iterable

from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, MakeEngine
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.rulebooks import select
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError


def assert_conforms(
    make_engine: MakeEngine,
    rulebook: str = "edga",
    *,
    features: str | Iterable[str] | None = None,
    compare: str = "events",
    commands: int = 20_000,
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
) -> None:
    """Raise `AssertionError`, with a shrunk case, if the engine departs from the spec.

    `make_engine(rulebook)` gives an object whose `apply(command)` returns a list of events. Each
    case begins with a `Start`, which must clear all state. The rest are as for `conform`.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    if compare not in ("events", "trades", "guarantees"):
        choices = "'events', 'trades' or 'guarantees'"
        raise InputError(f"compare must be {choices}, not {excerpt(compare)}")
    if commands < 1:
        raise InputError("commands must be at least 1")
    if not 0 < timeout < math.inf:
        raise InputError("timeout must be a number above zero")
    settings = Settings(
        make_engine,
        (select(rulebook),),
        scope_for(features, outside=True),
        seed,
        Compare(compare),
        timeout,
    )
    tally = campaign(settings, commands=commands, most_failures=1)
    if tally.interrupted:
        raise KeyboardInterrupt
    if tally.findings:
        raise AssertionError(tally.findings[0].text())
