"""Hold an engine to its settings. `conform`, `report` and `assert_conforms` all do it by this."""

from collections.abc import Callable

from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.known.files import read_known
from matchproof_conformance.conform.result import Result, result_of
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.fitting import shipped_that_fit
from matchproof_conformance.core.saved import marked, saved_in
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
        written=written(settings),
        on_progress=on_progress,
    )
    on_progress(tally)
    return result_of(settings, tally, known)


def written(settings: Settings) -> list[Scenario]:
    """For a user's engine: the likely faults of `init`, earlier findings, and our scenarios."""
    if not settings.is_outside:
        return []
    saved = saved_in(settings.likely_faults) if settings.likely_faults else []
    if settings.out and not (settings.known and settings.out.resolve() == settings.known.resolve()):
        saved += [each for each in saved_in(settings.out) if marked("finding", each.comment)]
    return [*saved, *shipped_that_fit(settings)]
