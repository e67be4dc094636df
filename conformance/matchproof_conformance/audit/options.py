"""What the user asked of an audit, whatever the format."""

import sys
from typing import NamedTuple

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK
from matchproof_conformance.settings.file import Config
from matchproof_messages import Start, changed
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.selection import Selection


class Share(NamedTuple):
    """The books of a feed that one of several processes audits."""

    number: int = 0
    of: int = 1
    end: int = sys.maxsize  # the line of an error that another has met


class Options(NamedTuple):
    rulebook: str | None = None  # as `--rulebook` takes it
    cross_check: bool = False
    compare: Compare | None = None  # as `--compare` gave it
    settings: Config = Config()
    symbols: frozenset[str] = frozenset()  # in capitals. With none, all are audited
    jobs: int = 1
    share: Share = Share()

    @property
    def compared(self) -> Compare:
        return self.compare or self.settings.compare or Compare.EVENTS

    def selection(self, default: str = DEFAULT_RULEBOOK) -> Selection:
        """The rules of a record that does not name its own."""
        return self.settings.one_rulebook(self.rulebook, default)

    def selection_for(self, start: Start) -> Selection:
        """`--rulebook` outranks a log's `start`. The settings only fill in what that leaves out."""
        if self.rulebook is not None:
            asked = self.selection()
            return asked._replace(start=_filled_in(asked.start, start))
        version = version_named(start.rulebook)  # never the log's own text, which could be a path
        for own in self.settings.rulebooks(None, version.name):
            if version_named(own.version).venue == version.venue:
                name = start.rulebook if "@" in start.rulebook else own.start.rulebook
                filled = _filled_in(changed(start, rulebook=name), own.start)
                is_amended = own.draft is not None and own.draft.is_named_by(filled)
                return Selection(filled, own.draft if is_amended else None)
        return Selection(start)


def _filled_in(start: Start, others: Start) -> Start:
    missing = [name for name in (*CHOICES, *AMOUNTS) if getattr(start, name) is None]
    return changed(start, **{name: getattr(others, name) for name in missing})
