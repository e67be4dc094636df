"""A rulebook as a user writes it, in an option or in the settings.

Nothing read from a log, a scenario or an engine may come here, since a draft is code.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matchproof_conformance.formats import fields, words
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.formats.text import read_text
from matchproof_messages import InputError, Start
from matchproof_messages.base import changed
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_spec.rulebook.drafts import DraftFile
from matchproof_spec.rulebook.selection import Selection, built_in

DRAFT = re.compile(r"(.+\.py)(?:\s+(.*))?", re.IGNORECASE | re.DOTALL)


def select(written: str, folder: Path = Path()) -> Selection:
    """`edga@2024-10-31` or `draft.py`, and then any choices: `price-time tick=0.05`.

    A draft is looked for in the folder, and is run.
    """
    return with_choices(*parse(written, folder))


def parse(written: str, folder: Path = Path()) -> tuple[Selection, dict[str, Any]]:
    """The rulebook that the words begin with, and the choices that follow it."""
    if found := DRAFT.fullmatch(written.strip()):
        path = str(folder / Path(found[1]).expanduser())
        # `compile` takes no byte that is not UTF-8, even in a comment.
        draft = DraftFile(path, read_text(path).encode(errors="backslashreplace").decode())
        return Selection(draft.start, draft), _choices_in(found[2] or "")
    return _parse_built_in(written)


def _parse_built_in(written: str) -> tuple[Selection, dict[str, Any]]:
    name, *rest = written.split(None, 1) or [""]
    return built_in(name), _choices_in("".join(rest))


def with_choices(selection: Selection, choices: Mapping[str, Any]) -> Selection:
    """An impossible combination is refused."""
    chosen = selection._replace(start=changed(selection.start, **choices))
    chosen.rulebook_for(chosen.start)
    return chosen


def choice_value(name: str, written: object) -> Any:
    """The value of a choice or an amount, as `start` holds it."""
    if name not in (*CHOICES, *AMOUNTS):
        hint = suggestion(name, (*CHOICES, *AMOUNTS))
        raise InputError(f"unknown choice {excerpt(name)}: {hint}")
    return getattr(fields.message_from(Start, {"rulebook": "", name: written}), name)


def _choices_in(text: str) -> dict[str, Any]:
    choices = {}
    for name, written, _ in words.split(text)[0]:
        if not name:
            raise InputError(
                f"{excerpt(written)} follows a rulebook's name, so it must be choice=value, "
                "such as post_only_action=reject"
            )
        if name in choices:
            raise InputError(f"{name} is given twice")
        choices[name] = choice_value(name, written)
    return choices
