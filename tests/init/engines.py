"""Engines for `init` to question, inside the test's own process."""

from matchproof import Engine, Start
from matchproof_conformance.init.profile import Claims
from matchproof_conformance.init.survey import survey
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.rulebooks import select


def profile_of(
    rules="price-time", *, bend=None, trades=False, named=None, kind=Engine, claims=None
):
    """What `init` makes of an engine that keeps to these rules, whatever `start` says.

    `bend(command, apply)` stands between the two, to take a feature away or to plant a fault.
    """
    start = select(rules).start

    class Fixed:
        def __init__(self, _):
            self.inner = kind(start.rulebook)

        def apply(self, command):
            if isinstance(command, Start):
                return self.inner.apply(start)
            events = bend(command, self.inner.apply) if bend else self.inner.apply(command)
            return [each for each in events if each.TYPE == "trade" or not trades]

    with connect(Fixed) as engine:
        return survey(engine, claims or Claims(named and select(named)))
