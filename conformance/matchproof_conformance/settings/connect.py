"""From `--engine`, or a Python class, to a connection."""

from collections.abc import Mapping
from typing import Any

from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, Connection, MakeEngine
from matchproof_conformance.engines.imported import PREFIX, ImportedEngine
from matchproof_conformance.engines.inside import InsideEngine
from matchproof_conformance.engines.outside import OutsideEngine
from matchproof_conformance.formats.compare import Compare


def connect(
    engine: MakeEngine | str,
    timeout: float = DEFAULT_TIMEOUT,
    *,
    compare: Compare = Compare.EVENTS,
    fix: Mapping[str, Any] | None = None,
) -> Connection:
    """Nothing is started until the first command. `fix` is that table of the settings file."""
    if not isinstance(engine, str):
        return InsideEngine(engine, timeout, compare=compare)
    if engine.strip().startswith(PREFIX):
        return ImportedEngine(engine, timeout, compare=compare)
    if engine.strip().lower().startswith("fix:"):
        from matchproof_conformance.fix.tester.engine import FixEngine  # few runs need it

        return FixEngine(engine, timeout, compare=compare, table=fix)
    return OutsideEngine(engine, timeout, compare=compare)
