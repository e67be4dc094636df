"""What a report was made from, so that a reader can tell whether it is about what they hold."""

import platform
import shlex
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import z3

import matchproof_messages
import matchproof_spec
from matchproof.filings.copies import Copy
from matchproof_conformance.conform.known.baseline import FILE_NAME
from matchproof_conformance.conform.known.files import read_known
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.search import Settings
from matchproof_spec.rulebook.selection import Selection


class Input(NamedTuple):
    role: str
    name: str
    sha256: str


class Provenance(NamedTuple):
    made: str
    product: str  # as `--version` prints it
    z3: str
    python: str
    seed: int
    command: str
    inputs: Sequence[Input]
    settings: str  # what may be shown of the settings file, if there is one


def provenance(
    product: str,
    seed: int,
    arguments: Sequence[str] = (),
    inputs: Iterable[Input] = (),
    settings: str = "",
) -> Provenance:
    return Provenance(
        f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        product,
        z3.get_version_string(),
        platform.python_version(),
        seed,
        shlex.join(["matchproof", "report", *arguments]),
        [
            Input("The spec's source", "matchproof_spec, matchproof_messages", spec_digest()),
            *inputs,
        ],
        settings,
    )


def spec_digest() -> str:
    """Of what `sha256sum` prints for the two packages' Python files, sorted by path."""
    lines = {}
    for package in (matchproof_messages, matchproof_spec):
        folder = Path(package.__path__[0])
        for path in folder.rglob("*.py"):
            name = path.relative_to(folder.parent).as_posix()
            lines[name] = f"{sha256(path.read_bytes()).hexdigest()}  {name}\n"
    return sha256("".join(lines[name] for name in sorted(lines)).encode()).hexdigest()


def inputs_of(
    config: Config,
    settings: Settings | None,
    selections: Sequence[Selection],
    copies: Sequence[Copy],
) -> list[Input]:
    folder = settings.known if settings else None
    known = read_known(folder)
    engine = settings.engine if settings and isinstance(settings.engine, str) else ""
    drafts = [file.path for each in selections if each.draft for file in each.draft.files]
    examples = [path for each in selections for path in each.rules.additions.examples]
    return [
        *_files("Settings", [config.path] if config.path else []),
        *_files("Named by the engine's command", _named_by(engine)),
        *_files("Draft", drafts),
        *_files("Examples", examples),
        *_files("Known finding", [each.file for each in known.findings]),
        *_files("Baseline", [folder / FILE_NAME] if folder and known.baseline else []),
        *(Input(each.filing, each.document.name, each.document.sha256) for each in copies),
    ]


def _named_by(engine: str) -> list[str]:
    try:
        return shlex.split(engine)
    except ValueError:  # starting it will say so
        return []


def _files(role: str, names: Iterable[str | Path]) -> Iterator[Input]:
    """Those of the names that are files which can be read."""
    for name in dict.fromkeys(names):
        try:
            if Path(name).is_file():
                yield Input(role, str(name), sha256(Path(name).read_bytes()).hexdigest())
        except (OSError, ValueError):
            continue
