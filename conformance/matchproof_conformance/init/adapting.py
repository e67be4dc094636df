"""Questioning an engine again, under the `[fix]` settings that it turns out to need."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

from matchproof_conformance.engines.connection import CannotJudge, Connection
from matchproof_conformance.init.profile import Claims, Profile
from matchproof_conformance.init.survey import survey
from matchproof_conformance.settings.connect import connect

_MOST_TRIES = 4  # an engine that refuses at random is no better for a lower rate
_EVIDENCE = {
    "rate": "at a higher rate it refused a request that it took a second later",
    "collar": "it refuses a price further from the last trade",
}


@contextmanager
def surveyed(
    engine: str, timeout: float, table: Mapping[str, object], claims: Claims
) -> Iterator[tuple[Connection, Profile]]:
    """What the owner has written in the table stands."""
    learnt: dict[str, object] = {}
    for tries in range(1, _MOST_TRIES + 1):
        fix = {**table, **{key: Decimal(str(value)) for key, value in learnt.items()}}
        with connect(engine, timeout, fix=fix) as connection:
            try:
                profile = survey(connection, claims)
            except CannotJudge as error:
                if not error.remedy or error.remedy.keys() & table.keys() or tries == _MOST_TRIES:
                    raise
                learnt |= error.remedy
                continue
            if (collar := connection.collar) is not None and "collar" not in table:
                learnt["collar"] = int(collar) if collar == int(collar) else collar
            profile.fix = {key: (value, _EVIDENCE[key]) for key, value in learnt.items()}
            yield connection, profile
            return
