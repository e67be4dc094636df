"""How long a search goes on, and where it runs."""

from typing import NamedTuple


class Budget(NamedTuple):
    """It stops at whichever limit comes first."""

    commands: int | None = None
    seconds: float | None = None
    jobs: int = 1
    scheduler: str | None = None
