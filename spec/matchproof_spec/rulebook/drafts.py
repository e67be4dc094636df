"""A user's own rulebook: a Python file that amends a built-in one.

Running such a file is running the user's code, so only the command line and the settings name one.
"""

import builtins
import linecache
import sys
import traceback
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from matchproof_messages import InputError, Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.declared import forget_instructions
from matchproof_messages.parameters import DRAFTED_VENUES, chosen, version_named
from matchproof_spec.rulebook.choices import with_choices
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import AnyClause, Rulebook, amended, answers_to, is_in_force
from matchproof_spec.rulebook.guard import DRAFT_FILES, DraftError, run_file

T = TypeVar("T")

_MODULES = (f"matchproof_draft_{number}" for number in count(1))
_SPEC = Path(__file__).parents[1]


class Amended:
    """What a draft's file defines."""

    start: Start  # what an engine is sent
    choices: Start  # those that it was drafted for
    base: "tuple[Start, DraftFile | None]"  # the rulebook that it began from
    rules: Rulebook


class DraftFile(NamedTuple):
    """It holds the text, so that another process or machine runs the very same draft."""

    path: str
    text: str

    @property
    def start(self) -> Start:
        return self.amended.start

    @property
    def version(self) -> str:
        """The name of its own venue, or else of the version that it amends."""
        return self.amended.rules.parameters.name

    @property
    def is_a_venue(self) -> bool:
        return bool(self.amended.rules.parameters.base)

    @property
    def base(self) -> "tuple[Start, DraftFile | None]":
        return self.amended.base

    @property
    def files(self) -> "tuple[DraftFile, ...]":
        """Itself, and each Python file that it imports or builds on."""
        return tuple(dict.fromkeys(_run(self).files))

    def defines(self, kind: type[T]) -> list[T]:
        """Each such thing to which one of its files gives a name."""
        named = (each for file in self.files for each in vars(_run(file).module).values())
        return [*dict.fromkeys(each for each in named if isinstance(each, kind))]

    @property
    def amended(self) -> Amended:
        amended = getattr(_run(self).module, "RULEBOOK", None)
        if not isinstance(amended, Amended):
            example = 'RULEBOOK = Draft("edga").replace(...)'
            raise InputError(f"{self.path}: a draft must set RULEBOOK, as in {example}")
        if (parameters := amended.rules.parameters).base:
            DRAFTED_VENUES[parameters.name] = parameters
        return amended

    def is_named_by(self, start: Start) -> bool:
        """A draft with no name of its own stands in for the version that it amends."""
        return self.version == version_named(start.rulebook).name

    def rulebook_for(self, start: Start) -> Rulebook:
        """The draft, with any further choices and amounts that this `start` sets."""
        return _under(self, start)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker runs it as it arrives, since what follows may use its instructions."""
        return _arrived, (self.path, self.text)


def _arrived(path: str, text: str) -> DraftFile:
    file = DraftFile(path, text)
    with suppress(InputError):  # the first use raises it again, where it can be reported
        file.amended  # noqa: B018
    return file


class _Ran(NamedTuple):
    module: ModuleType
    files: list[DraftFile]


_RAN: dict[DraftFile, _Ran] = {}
_RUNNING: dict[DraftFile, _Ran] = {}  # the innermost is last


def _run(file: DraftFile) -> _Ran:
    # The prover reads a clause's source from here, so it proves the text that ran, even if this
    # process has since run another from the same path.
    lines = [line + "\n" for line in file.text.split("\n")]
    linecache.cache[file.path] = (len(file.text), None, lines, file.path)
    if file not in _RAN:
        _RAN[file] = _run_afresh(file)
    for outer in _RUNNING.values():
        outer.files.extend(_RAN[file].files)
    return _RAN[file]


def _run_afresh(file: DraftFile) -> _Ran:
    if any(Path(each.path).resolve() == Path(file.path).resolve() for each in _RUNNING):
        raise InputError(f"{file.path} imports or builds on itself")
    module = ModuleType(next(_MODULES))
    importing = partial(_import, Path(file.path))
    vars(module).update(__file__=file.path, __builtins__=vars(builtins) | {"__import__": importing})
    sys.modules[module.__name__] = module
    _RUNNING[file] = ran = _Ran(module, [file])
    try:
        run_file(file.path, file.text, vars(module))
    except SyntaxError as error:
        raise InputError(f"{file.path}:{error.lineno or 1}: {error.msg}") from None
    except DraftError as error:
        raise InputError(str(error)) from None
    except (ValueError, RecursionError) as error:  # a null byte, or text nested too deeply
        raise InputError(f"{file.path}: {error}") from None
    finally:
        del _RUNNING[file]
    return ran


def _import(importer: Path, name: str, *given: Any) -> ModuleType:
    """A file beside a draft is run as a draft is, so two folders may each have a `common.py`."""
    beside = importer.parent / f"{name.replace('.', '/')}.py"
    is_whole_name = "." not in name or bool(given[2:] and given[2])  # as after `from`
    if beside != importer and is_whole_name and beside.is_file():
        text = beside.read_text("utf-8-sig", errors="backslashreplace").removesuffix("\n")
        return _run(DraftFile(str(beside), text + "\n")).module
    return __import__(name, *given)


def running_folder() -> Path:
    """A path in a draft is from the file that is being run."""
    return Path(next(reversed(_RUNNING)).path).parent if _RUNNING else Path()


@cache
def _under(file: DraftFile, start: Start) -> Rulebook:
    amended = file.amended
    for name in CHOICES:
        own, asked = getattr(amended.choices, name), getattr(start, name)
        if own is not None and asked not in (None, own):
            raise InputError(f"{file.path} is drafted for {name}={own}, not {asked}")
    return with_choices(amended.rules, chosen(amended.rules.parameters, start))


@lru_cache(maxsize=256)
def undone(rules: Rulebook, names: tuple[str, ...]) -> Rulebook:
    """The rulebook without the draft's edits of these names."""
    for edit in reversed([each for each in rules.additions.edits if each.name in names]):
        if edit.new is not None and is_in_force(edit.new, rules):
            rules = amended(rules, {edit.new: edit.old or ()})
        for question, turn in edit.places:
            others = answers_to(rules, question)
            restored: dict[str, Any] = {question: (*others[:turn], edit.old, *others[turn:])}
            rules = rules._replace(**restored)
    return rules


def forget_drafts() -> None:
    """Leave this process as if it had run none."""
    for name in [name for name, each in CLAUSES.items() if each.is_drafted]:
        del CLAUSES[name]
    for held in (_RAN, DRAFT_FILES, DRAFTED_VENUES):
        held.clear()
    _under.cache_clear()
    forget_instructions()


def raised_in_draft(error: BaseException) -> InputError | None:
    """The error as its user should see it, if a draft led to it."""
    if isinstance(error, DraftError):
        return InputError(str(error))
    if isinstance(error, InputError) or not DRAFT_FILES:
        return None
    if error.__cause__ is not None and (located := raised_in_draft(error.__cause__)):
        return located
    frames = traceback.extract_tb(error.__traceback__)
    if in_spec := [each for each in frames if Path(each.filename).is_relative_to(_SPEC)]:
        said = str(error) if isinstance(error, AssertionError) else ""
        return InputError(
            f"{', '.join(sorted(DRAFT_FILES))}: the spec cannot run this draft, since a question "
            f"has no answer or an impossible one: {said or f'{error!r} at `{in_spec[-1].line}`'}"
        )
    return None


def draft_of(function: AnyClause) -> Path | None:
    """The draft that defines this function, if one does."""
    file = getattr(sys.modules.get(function.__module__), "__file__", "")
    return Path(file) if file in DRAFT_FILES else None
