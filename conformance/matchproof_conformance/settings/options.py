"""From what a user wrote, in options or in matchproof.toml, to the settings of a search."""

from collections.abc import Mapping, Sequence

from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.file import Config, pick
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine
from matchproof_messages import InputError
from matchproof_spec.rulebook.versions import RULEBOOKS


def settings_from(
    config: Config,
    *,
    engine: str | None = None,
    rulebooks: Sequence[str] | None = None,
    features: str | None = None,
    compare: Compare | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    spec_judges: bool = False,
    exports: bool = False,
) -> Settings:
    """Each argument outranks the file. What the engine's connection cannot carry is left out."""
    engine = None if exports else pick(engine, config.engine, None)
    compare = pick(compare, config.compare, Compare.EVENTS)
    timeout = pick(timeout, config.timeout, DEFAULT_TIMEOUT)
    connection = connect(Engine if engine is None else engine, timeout, fix=config.fix)
    scope = scope_for(
        config.features if features is None else features,
        outside=engine is not None or exports,
        never_together=config.never_together,
    ).without(*connection.cannot_take)
    scope = scope._replace(never_together=scope.never_together + connection.cannot_combine)
    own = connection.default_rulebook
    usual = ["price-time"] if engine is not None or exports else list(RULEBOOKS)
    selections = config.rulebooks(rulebooks, *([own] if own else usual))
    drafts = [each.draft.path for each in selections if each.draft]
    if drafts and engine is None:
        raise InputError(f"matchproof's own engine does not know {drafts[0]}: give --engine too")
    is_ours = engine is None and not exports and compare is not Compare.GUARANTEES
    return Settings(
        Engine if engine is None else engine,
        selections,
        scope,
        pick(seed, config.seed, 0),
        compare,
        timeout,
        monitored=is_ours,
        fix=config.fix,
        spec_judges=spec_judges or bool(config.spec_judges),
        answers_book="book" not in connection.cannot_take,
    )


def cannot_take(settings: Settings, named: frozenset[str]) -> Mapping[str, list[str]]:
    """Of the features that the user named, those that cannot be sent, under each reason."""
    reasons: dict[str, list[str]] = {}
    for feature, reason in settings.subject().cannot_take.items():
        if feature in named:
            reasons.setdefault(reason, []).append(feature)
    return reasons
