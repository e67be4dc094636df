"""A report is handed to others, so it repeats nothing of the user's that may be a secret."""

import os
import re
import shlex

from matchproof_conformance.engines.imported import PREFIX
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.options import written_value

_MASK = "..."
_SHOWN = ("rulebook", "choices", "features", "never_together", "compare", "seed", "timeout")


def masked(engine: str) -> str:
    """The program, the files that it is given and the names of its options, but no other word."""
    if engine.strip().lower().startswith((PREFIX, "fix:")):  # neither can hold a password
        return engine
    program, *words = shlex.split(engine)
    return shlex.join([program, *map(_word, words)])


def _word(word: str) -> str:
    if os.path.isfile(word):
        return word
    option = re.fullmatch(r"(--[a-z][a-z-]*)(=.*)?|-[a-zA-Z]", word, re.DOTALL)
    return _MASK if option is None else f"{option[1]}={_MASK}" if option[2] else word


def settings_shown(config: Config) -> str:
    """What the engine was held to. The file's digest stands for the rest, and for its comments."""
    lines = [f'engine = "{masked(config.engine)}"'] if config.engine else []
    given = ((key, getattr(config, key)) for key in _SHOWN)
    lines += [f"{key} = {written_value(key, value)}" for key, value in given if value]
    return "\n".join(lines) or "It sets nothing that is shown here." * bool(config.path)
