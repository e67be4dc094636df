"""A report is handed to others, so it repeats nothing of the user's that may be a secret."""

import os
import re
import shlex

from matchproof_conformance.conform.result import Result
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.engines.imported import PREFIX
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.options import written_value

_MASK = "..."
_SHORTEST = 4  # a shorter word is no secret, and would be found in any text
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


def without_secrets(result: Result) -> Result:
    """An engine may repeat its arguments as it fails, and an error may repeat its command."""
    engine = result.engine or ""
    shown = masked(engine) if engine else ""
    words = [] if shown == engine else shlex.split(engine)[1:]
    words = [each.partition("=")[2] or each for each in words if _word(each) != each]
    hidden = sorted((each for each in words if len(each) >= _SHORTEST), key=len, reverse=True)

    def clean(text: str) -> str:
        return re.sub("|".join(map(re.escape, hidden)), _MASK, text) if hidden else text

    def cleaned(finding: Finding) -> Finding:
        detail, messages = clean(finding.mismatch.detail), map(clean, finding.mismatch.messages)
        mismatch = finding.mismatch._replace(detail=detail, messages=tuple(messages))
        return finding._replace(mismatch=mismatch, caveat=clean(finding.caveat))

    return result._replace(
        engine=shown,
        verdict=result.verdict._replace(why=clean(result.verdict.why)),
        findings=tuple(map(cleaned, result.findings)),
        known=tuple(each._replace(detail=clean(each.detail)) for each in result.known),
        notes=tuple(map(clean, result.notes)),
        stopped=clean(result.stopped),
    )


def settings_shown(config: Config) -> str:
    """What the engine was held to. The file's digest stands for the rest, and for its comments."""
    lines = [f'engine = "{masked(config.engine)}"'] if config.engine else []
    given = ((key, getattr(config, key)) for key in _SHOWN)
    lines += [f"{key} = {written_value(key, value)}" for key, value in given if value]
    return "\n".join(lines) or "It sets nothing that is shown here." * bool(config.path)
