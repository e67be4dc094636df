"""Self-trade prevention: whether it acts, and what it takes from each order."""

from typing import Final, final

from matchproof_impl.rules.switches import Switches
from matchproof_messages import Order, Stp, StpLevel
from matchproof_messages.state import Owner


@final
class Mark:
    """An order's user, the identifiers that the user held on entry, and its instruction."""

    def __init__(self, terms: Order, owner: Owner) -> None:
        self.user: Final = terms.user
        self.owner: Final = owner
        self.modifier: Final = terms.stp
        self.level: Final = terms.stp_level


def identifier(owner: Owner, level: StpLevel) -> str | None:
    held: str | None = getattr(owner, level)
    return held


def is_self_trade(rules: Switches, actor: Mark, resting: Mark) -> bool:
    level = actor.level
    if actor.modifier is None:
        return False
    if rules.stp_needs_both_marked and (resting.modifier is None or resting.level is not level):
        return False
    if level is StpLevel.GROUP and actor.owner.member != resting.owner.member:
        return False
    return identifier(actor.owner, level) == identifier(resting.owner, level)


def may_cut_resting(actor: Mark) -> bool:
    return actor.modifier is not None and actor.modifier is not Stp.NEWEST


def cuts(
    rules: Switches, actor: Mark, actor_open: int, resting: Mark, resting_open: int
) -> tuple[int, int]:
    """The shares taken from the actor, and from the resting order."""
    smaller = min(actor_open, resting_open)
    if actor.modifier is Stp.NEWEST:
        return actor_open, 0
    if actor.modifier is Stp.OLDEST:
        return 0, resting_open
    if actor.modifier is Stp.SMALLEST:
        return smaller if actor_open == smaller else 0, smaller if resting_open == smaller else 0
    if actor.modifier is Stp.DECREMENT:
        excepted = rules.decrement_exception and resting.modifier is not Stp.DECREMENT
        return smaller, resting_open if excepted else smaller
    return actor_open, resting_open
