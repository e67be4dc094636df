"""The rulebook that a user selected: a built-in version or a draft, with choices."""

from typing import NamedTuple

from matchproof_messages import Start, dollars
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.drafts import DraftFile
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import rulebook_for

_COUNTS = ("round_lot", "max_qty")


class Selection(NamedTuple):
    """It is hashable and can be pickled. Send this to a worker, never its `rules`."""

    start: Start  # what an engine is sent; for a draft, it names its venue or what it amends
    draft: DraftFile | None = None

    @property
    def version(self) -> str:
        """A built-in version, such as `edga@2026-04-08`, or the name of a draft's own venue."""
        if self.draft is not None:
            return self.draft.version
        return version_named(self.start.rulebook).name

    @property
    def base(self) -> "Selection":
        """What a draft began from, which may be a draft. Otherwise, the version with no choice."""
        return Selection(*self.draft.base) if self.draft else Selection(Start(self.version))

    @property
    def name(self) -> str:
        """As `--rulebook` would take it: `price-time tick=0.05`, or `draft.py`."""
        implied = self.draft.start if self.draft else Start(self.version)
        words = [self.draft.path if self.draft else self.version]
        for name in (*CHOICES, *AMOUNTS):
            if (value := getattr(self.start, name)) != getattr(implied, name):
                is_price = name in AMOUNTS and name not in _COUNTS
                words.append(f"{name}={dollars(value) if is_price else value}")
        return " ".join(words)

    @property
    def rules(self) -> Rulebook:
        return self.rulebook_for(self.start)

    def rulebook_for(self, start: Start) -> Rulebook:
        """The rules that any `start` begins. A draft stands in for the version that it amends."""
        if self.draft is not None and self.draft.is_named_by(start):
            return self.draft.rulebook_for(start)
        return rulebook_for(start)


def built_in(name: str) -> Selection:
    """A version as it is, with no choice made."""
    start = Start(name)
    rulebook_for(start)
    return Selection(start)
