"""Hold an engine to its settings. `conform`, `report` and `assert_conforms` all do it by this."""

from collections.abc import Callable

from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.known.files import read_known
from matchproof_conformance.conform.result import FEWEST_COMMANDS, Result, result_of
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.findings.saved import marked, saved_in
from matchproof_conformance.core.fitting import shipped_that_fit
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.settings.search import Settings


def conform(
    settings: Settings, budget: Budget, on_progress: Callable[[Tally], None] = lambda tally: None
) -> Result:
    """First the known findings, then the written cases, and then the search."""
    known = read_known(settings.known)
    tally = campaign(
        settings,
        **budget._asdict(),
        known=known,
        written=written(settings, budget.commands),
        on_progress=on_progress,
    )
    on_progress(tally)
    return result_of(settings, tally, known)


def written(settings: Settings, commands: int | None = None) -> list[Scenario]:
    """For a user's engine: the likely faults of `init`, earlier findings, and our scenarios.

    Ours are left out if so few `commands` are asked for that they would be most of the run.
    """
    if not settings.is_outside:
        return []
    saved = saved_in(settings.likely_faults) if settings.likely_faults else []
    if settings.out and not (settings.known and settings.out.resolve() == settings.known.resolve()):
        saved += [each for each in saved_in(settings.out) if marked("finding", each.comment)]
    is_tiny = commands is not None and commands < FEWEST_COMMANDS
    return saved if is_tiny else [*saved, *shipped_that_fit(settings)]
