"""From what a user wrote, in options or in the settings file, to the settings of a search."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypedDict

from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, MakeEngine
from matchproof_conformance.engines.imported import name_of
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.words import value_text
from matchproof_conformance.generate.features import words_in
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.file import DEFAULT_FILE, PROJECT_FILE, Config, pick
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine
from matchproof_messages import InputError
from matchproof_spec.rulebook.versions import RULEBOOKS

PLAIN_RULEBOOK = "price-time"  # for a user's engine, if none is named
FINDINGS_FOLDER = Path("matchproof-findings")
LIKELY_FAULTS_FOLDER = Path("matchproof-likely-faults")  # beside the settings file


class Given(TypedDict, total=False):
    """The options of a search, as `settings_from` and `taken_for_search` both take them."""

    engine: MakeEngine | str | None
    rulebooks: Sequence[str] | None
    features: str | Iterable[str] | None
    never_together: Iterable[Iterable[str]] | None
    compare: Compare | None
    seed: int | None
    timeout: float | None
    spec_judges: bool
    known: Path | None
    out: Path | None
    exports: bool


def settings_from(
    config: Config,
    *,
    engine: MakeEngine | str | None = None,
    rulebooks: Sequence[str] | None = None,
    features: str | Iterable[str] | None = None,
    never_together: Iterable[Iterable[str]] | None = None,
    compare: Compare | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    spec_judges: bool = False,
    known: Path | None = None,
    out: Path | None = None,
    exports: bool = False,
) -> Settings:
    """Each argument outranks the file. What the engine's connection cannot carry is left out."""
    engine = None if exports else config.own_engine() if engine is None else engine
    compare = pick(compare, config.compare, Compare.EVENTS)
    timeout = pick(timeout, config.timeout, DEFAULT_TIMEOUT)
    connection = connect(Engine if engine is None else engine, timeout, fix=config.fix)
    is_outside = engine is not None or exports
    named = config.features if features is None else tuple(words_in(features))
    apart = config.never_together if never_together is None else never_together
    usual = [connection.default_rulebook or PLAIN_RULEBOOK] if is_outside else RULEBOOKS
    selections = config.rulebooks(rulebooks, *usual)  # first, since a draft may add features
    scope = scope_for(named, outside=is_outside, never_together=apart)
    scope = scope.without(*connection.cannot_take)
    scope = scope._replace(never_together=scope.never_together + connection.cannot_combine)
    drafts = [each.draft.path for each in selections if each.draft]
    if drafts and engine is None:
        raise InputError(f"matchproof's own engine does not know {drafts[0]}: give --engine too")
    return Settings(
        Engine if engine is None else engine,
        selections,
        scope,
        pick(seed, config.seed, 0),
        compare,
        timeout,
        monitored=not is_outside and compare is not Compare.GUARANTEES,
        fix=config.fix,
        spec_judges=spec_judges or bool(config.spec_judges),
        answers_book="book" not in connection.cannot_take,
        named=named or (),
        known=known or config.known,
        out=pick(out, config.out, FINDINGS_FOLDER),
        likely_faults=config.path and config.path.parent / LIKELY_FAULTS_FOLDER,
        file=config.path,
        choices_place=f"[{config.dotted('choices')}] in {config.path or DEFAULT_FILE}",
        overrules_rulebook=bool(rulebooks and config.rulebook),
        overrules_features=features is not None and config.features is not None,
    )


def taken_from(config: Config, **options: object) -> str:
    """A line that names what the file gives, among these settings, where the option is None.

    Say it before anything is run, since an engine and a draft are code.
    """
    taken = []
    for key, option in options.items():
        value = getattr(config, key)
        if option is None and (value not in (None, (), {}) or (key, value) == ("features", ())):
            taken.append(f"{key} = {written_value(key, value)}")
    return printable(f"From {config.path}: {', '.join(taken)}") if taken else ""


def taken_for_search(config: Config, given: Given, **others: object) -> str:
    """As `taken_from`, for all that `settings_from` reads, and for the caller's other options."""
    options = {**given, "rulebook": given.get("rulebooks") or None}
    options["spec_judges"] = given.get("spec_judges") or None
    keys = ["rulebook", "choices", "features", "never_together", "compare", "seed", "timeout"]
    if not given.get("exports"):
        keys = ["engine", *keys, "known", "out", "fix", "spec_judges"]
    return taken_from(config, **{key: options.get(key) for key in keys}, **others)


def written_value(key: str, value: object) -> str:
    if key == "fix":
        return "(its table)"  # which may hold a password
    if key == "choices" and isinstance(value, dict):
        value = " ".join(f"{name}={value_text(name, each)}" for name, each in value.items())
    elif isinstance(value, tuple) and key == "features":
        value = ",".join(value)
    elif isinstance(value, tuple) and len(value) == 1 and key == "rulebook":
        value = value[0]
    return f'"{value}"' if isinstance(value, str | Path) else json.dumps(value)


def replay_options(settings: Settings) -> list[str]:
    """Those with which `run` reaches the same engine, with the same features."""
    if not settings.is_outside:
        return []
    engine = settings.engine if isinstance(settings.engine, str) else name_of(settings.engine)
    options = ["--engine", engine]
    if settings.compare is not Compare.EVENTS:
        options += ["--compare", settings.compare]
    if settings.timeout != DEFAULT_TIMEOUT:
        options += ["--timeout", f"{settings.timeout:g}"]
    if settings.overrules_features:
        options += ["--features", ",".join(settings.named)]
    is_elsewhere = settings.file is not None and settings.file not in (DEFAULT_FILE, PROJECT_FILE)
    return options + (["--config", str(settings.file)] if is_elsewhere else [])
