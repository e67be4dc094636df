"""A user's own rulebook: a Python file that amends a built-in one.

Running such a file is running the user's code, so only the command line and the settings name one.
"""

import linecache
import sys
import traceback
from functools import cache
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from matchproof_messages import InputError, Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import chosen, version_named
from matchproof_spec.rulebook.choices import with_choices
from matchproof_spec.rulebook.form import AnyClause, Rulebook
from matchproof_spec.rulebook.guard import DRAFT_FILES, DraftError, run_file

_MODULES = (f"matchproof_draft_{number}" for number in count(1))
_SPEC = Path(__file__).parents[1]


class Amended:
    """What a draft's file defines: its clauses, and the `start` of the rulebook it began from."""

    def __init__(self, start: Start, rules: Rulebook) -> None:
        self.start, self.rules = start, rules


class DraftFile(NamedTuple):
    """It holds the text, so that another process or machine runs the very same draft."""

    path: str
    text: str

    @property
    def start(self) -> Start:
        return _run(self).start

    def is_named_by(self, start: Start) -> bool:
        """A draft stands in for the version that it amends."""
        return version_named(start.rulebook).name == _run(self).rules.parameters.name

    def rulebook_for(self, start: Start) -> Rulebook:
        """The draft, with any further choices and amounts that this `start` sets."""
        return _under(self, start)


def _run(file: DraftFile) -> Amended:
    # The prover reads a clause's source from here, so it proves the text that ran, even if this
    # process has since run another from the same path.
    lines = [line + "\n" for line in file.text.split("\n")]
    linecache.cache[file.path] = (len(file.text), None, lines, file.path)
    return _run_once(file)


@cache
def _run_once(file: DraftFile) -> Amended:
    module = ModuleType(next(_MODULES))
    module.__file__ = file.path
    sys.modules[module.__name__] = module
    try:
        run_file(file.path, file.text, vars(module))
    except SyntaxError as error:
        raise InputError(f"{file.path}:{error.lineno or 1}: {error.msg}") from None
    except DraftError as error:
        raise InputError(str(error)) from None
    except (ValueError, RecursionError) as error:  # a null byte, or text nested too deeply
        raise InputError(f"{file.path}: {error}") from None
    amended = getattr(module, "RULEBOOK", None)
    if not isinstance(amended, Amended):
        raise InputError(
            f'{file.path}: a draft must set RULEBOOK, as in RULEBOOK = Draft("edga").replace(...)'
        )
    return amended


@cache
def _under(file: DraftFile, start: Start) -> Rulebook:
    amended = _run(file)
    for name in CHOICES:
        own, asked = getattr(amended.start, name), getattr(start, name)
        if own is not None and asked not in (None, own):
            raise InputError(f"{file.path} is drafted for {name}={own}, not {asked}")
    return with_choices(amended.rules, chosen(amended.rules.parameters, start))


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
