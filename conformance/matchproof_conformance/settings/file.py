"""`matchproof.toml`, or `[tool.matchproof]` in `pyproject.toml`: what would otherwise be options.

Loading runs nothing. A draft is run only when `rulebooks` or `one_rulebook` is to return it.
"""

import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from matchproof_conformance.formats import values
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.formats.text import read_text
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.rulebooks import DRAFT, choice_value, parse, with_choices
from matchproof_messages import InputError
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.selection import Selection

T = TypeVar("T")
DEFAULT_FILE = Path("matchproof.toml")
PROJECT_FILE = Path("pyproject.toml")


@dataclass(frozen=True)
class Config:
    """The settings, checked. What the file leaves out is None, or empty."""

    path: Path | None = None
    text: str = ""
    engine: str | None = None
    rulebook: tuple[str, ...] = ()  # as written; `rulebooks` reads them
    choices: Mapping[str, Any] = field(default_factory=dict)  # as `start` holds them
    compare: Compare | None = None
    features: tuple[str, ...] | None = None
    never_together: tuple[tuple[str, ...], ...] = ()
    seed: int | None = None
    seconds: float | None = None
    commands: int | None = None
    timeout: float | None = None
    jobs: int | None = None
    scheduler: str | None = None
    spec_judges: bool | None = None
    out: Path | None = None  # a path in the file is relative to the file
    junit: Path | None = None
    known: Path | None = None
    fix: Mapping[str, object] = field(default_factory=dict)  # as written; a fraction is a Decimal

    def rulebooks(self, options: Sequence[str] | None, *defaults: str) -> tuple[Selection, ...]:
        """What the options name, or else the file, or else the defaults, with their choices."""
        if options or not self.rulebook:
            return tuple(map(self._named, options or defaults))
        selections = tuple(self._with_choices(*self._own(each)) for each in self.rulebook)
        self.check_features()
        return selections

    @property
    def has_draft(self) -> bool:
        return any(DRAFT.fullmatch(each.strip()) for each in self.rulebook)

    def check_features(self) -> None:
        """Some may be a draft's own, so any draft must have been run."""
        for key in ("features", "never_together"):
            try:
                scope_for(outside=False, **{key: getattr(self, key)})
            except InputError as error:
                raise self.error(key, f"{key}: {error}") from None

    def one_rulebook(self, option: str | None, default: str) -> Selection:
        """For a command that takes one. Of several in the file, it is the first."""
        if option is None and self.rulebook:
            return self._with_choices(*self._own(self.rulebook[0]))
        return self._named(default if option is None else option)

    def own_engine(self) -> str | None:
        """With none, ours would be tested. So one that this file hides is an error."""
        project = self._folder / PROJECT_FILE
        is_hiding = self.engine is None and self.path == self._folder / DEFAULT_FILE
        if is_hiding and project.exists() and load(project).engine is not None:
            raise InputError(
                f"{self.path} names no engine, and hides the one under [tool.matchproof] in "
                f"{project}: keep the settings in one of the two"
            )
        return self.engine

    def dotted(self, key: str) -> str:
        """A key or a table as this file spells it: `choices`, or `tool.matchproof.choices`."""
        return f"tool.matchproof.{key}" if _is_project(self.path) else key

    def error(self, key: str, cause: object) -> InputError:
        """An error that gives the line of a key, such as `fix.dialect`."""
        line = _line_of(self.dotted(key), self.text)
        return InputError(f"{self.path}{f':{line}' if line else ''}: {cause}")

    @property
    def _folder(self) -> Path:
        return self.path.parent if self.path else Path()

    def _own(self, written: str) -> tuple[Selection, dict[str, Any]]:
        try:
            return parse(written, self._folder)
        except InputError as error:
            raise self.error("rulebook", error) from None

    def _named(self, written: str) -> Selection:
        """A rulebook from outside the file. `[choices]` goes only with the file's own."""
        rulebook, choices = parse(written)
        if self.choices and (
            not self.rulebook or any(self._covers(own, rulebook) for own in self.rulebook)
        ):
            return self._with_choices(rulebook, choices)
        return with_choices(rulebook, choices)

    def _covers(self, own: str, other: Selection) -> bool:
        """A name covers its venue. A draft covers itself alone: only running it tells its venue."""
        if draft := DRAFT.fullmatch(own.strip()):
            path = self._folder / Path(draft[1]).expanduser()
            return other.draft is not None and Path(other.draft.path).resolve() == path.resolve()
        return _venue(self._own(own)[0]) == _venue(other)

    def _with_choices(self, rulebook: Selection, choices: Mapping[str, Any]) -> Selection:
        """A choice beside the name outranks `[choices]`."""
        with_choices(rulebook, choices)  # an error in these is not the table's
        try:
            return with_choices(rulebook, {**self.choices, **choices})
        except InputError as error:
            named = [name for name in self.choices if name in str(error)]
            raise self.error(".".join(["choices", *named[:1]]), error) from None


def pick(option: T | None, setting: T | None, default: T) -> T:
    """An option outranks the file, and the file outranks the default."""
    return option if option is not None else setting if setting is not None else default


def load(path: Path | None = None, folder: Path = Path()) -> Config:
    """The file that `--config` names, or else the folder's, if it has one."""
    if path is None:
        candidates = (folder / DEFAULT_FILE, folder / PROJECT_FILE)
        if (path := next(filter(os.path.lexists, candidates), None)) is None:
            return Config()
    config = Config(path, read_text(path))
    if (written := _our_table(config)) is None:
        return Config()
    found = {key: _setting(config, key, value) for key, value in written.items()}
    paths: dict[str, Path] = {
        key: path.parent / found[key] for key in ("out", "junit", "known") if key in found
    }
    choices = {name: _choice(config, name, v) for name, v in found.get("choices", {}).items()}
    if "fix" in found:
        found["fix"] = _checked_fix(config, found["fix"], path.parent)
    found.update(paths, choices=choices)
    config = replace(config, **found)
    if not config.has_draft:
        config.check_features()
    return config


def _checked_fix(config: Config, table: Mapping[str, object], folder: Path) -> dict[str, object]:
    from matchproof_conformance.fix import settings  # few runs need it

    placed = settings.with_paths_from(folder, table)
    try:
        settings.fix_settings(placed)
    except settings.BadSetting as error:
        raise config.error(f"fix.{error.key}", error) from None
    return placed


def as_written(config: Config) -> dict[str, Any]:
    """The settings' keys and values, unchecked."""
    return _our_table(config) or {}


def _is_project(path: Path | None) -> bool:
    return path is not None and path.name == PROJECT_FILE.name


def _our_table(config: Config) -> dict[str, Any] | None:
    if not _is_project(config.path):
        return _document(config)
    if "matchproof" not in config.text:  # then its faults are none of our business
        return None
    match _document(config):
        case {"tool": {"matchproof": dict(table)}}:
            return table
        case {"tool": {"matchproof": other}}:
            raise config.error("", f"tool.matchproof {values.wrong('a table', other)}")
    return None


def _document(config: Config) -> dict[str, Any]:
    try:
        return tomllib.loads(config.text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        hints = {"Invalid value": "; text needs quotes", "Unescaped": "; write a backslash twice"}
        hint = "".join(hint for start, hint in hints.items() if cause.startswith(start))
        where = f"{config.path}:{line[1] if line else config.text.count(chr(10))}"
        raise InputError(f"{where}: this is not TOML: {cause}{hint}") from None


def _features(value: object) -> tuple[str, ...]:
    return tuple(name for each in values.texts(value) for name in each.replace(",", " ").split())


def _never_together(value: object) -> tuple[tuple[str, ...], ...]:
    wanted = 'lists of two or more features, such as [["market", "fok"]]'
    if not isinstance(value, list):
        raise values.wrong(wanted, value)
    if any(not isinstance(each, list) or len(each) < 2 for each in value):
        raise InputError(f"must be {wanted}")
    return tuple(map(_features, value))


def _path(value: object) -> Path:
    return Path(os.path.expanduser(values.text(value)))


_READERS: Mapping[str, Callable[[object], Any]] = {
    "engine": values.text,
    "rulebook": values.texts,
    "choices": values.table,
    "compare": values.term(Compare),
    "features": _features,
    "never_together": _never_together,
    "seed": values.integer,
    "seconds": values.seconds,
    "commands": values.count,
    "timeout": values.seconds,
    "jobs": values.count,
    "scheduler": values.text,
    "spec_judges": values.flag,
    "out": _path,
    "junit": _path,
    "known": _path,
    "fix": values.table,
}


def _setting(config: Config, key: str, value: object) -> Any:
    if key not in _READERS:
        is_choice = key in (*CHOICES, *AMOUNTS)
        table = config.dotted("choices")
        hint = f"it belongs under [{table}]" if is_choice else suggestion(key, _READERS)
        raise config.error(key, f"unknown setting {excerpt(key)}: {hint}")
    try:
        return _READERS[key](value)
    except InputError as error:
        joint = " " if str(error).startswith(("must", "cannot")) else ": "
        raise config.error(key, f"{key}{joint}{error}") from None


def _choice(config: Config, name: str, value: object) -> Any:
    try:
        if name in _READERS:
            raise InputError(f"{name} is no choice: move it above [{config.dotted('choices')}]")
        return choice_value(name, value if isinstance(value, bool | list | dict) else str(value))
    except InputError as error:
        raise config.error(f"choices.{name}", error) from None


def _venue(selection: Selection) -> str:
    return version_named(selection.version).venue


def _line_of(key: str, text: str) -> int | None:
    """The line that sets a dotted key, or else the nearest table that holds it."""
    lines: dict[str, int] = {}
    table = ""
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub(r"""[\s"']""", "", line)
        if header := re.match(r"\[+([\w.-]+)\]+(#|$)", line):
            written, table = header[1], header[1] + "."
        elif name := re.match(r"([^=#]+)=", line):
            written = table + name[1]
        else:
            continue
        if f"{written}.".startswith(f"{key}."):
            return number
        lines.setdefault(written, number)
    while key and key not in lines:
        key = key.rpartition(".")[0]
    return lines.get(key)
