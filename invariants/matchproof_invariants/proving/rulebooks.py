"""Which rulebooks to prove, and which of them share their proofs."""

from collections.abc import Hashable, Iterable

from matchproof_invariants.drafted import promises_for
from matchproof_invariants.solver import LAWFUL_TICKS
from matchproof_messages import (
    AuctionPrice,
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    LockedHidden,
    PostOnlyAction,
    ReplaceBelowFilled,
    ReplaceIncrease,
    ReplacePriority,
    ReplaceQty,
    ReserveReload,
    Start,
    StopOnEntry,
    StopRelease,
    StopTrigger,
    StpNeeds,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_spec.rulebook.form import QUESTIONS, Rulebook
from matchproof_spec.rulebook.selection import Selection, built_in

# With the versions themselves, these make every value of every choice, and use every clause.
WITH_CHOICES = tuple(
    Selection(start)
    for start in (
        Start(
            "price-time",
            post_only_action=PostOnlyAction.REJECT,
            replace_priority=ReplacePriority.ALWAYS_LOST,
            replace_qty=ReplaceQty.OPEN,
            stp_needs=StpNeeds.INCOMING_MARKED,
            failed_fok=FailedFok.STP_CANCELS_STAND,
            stop_on_entry=StopOnEntry.REJECT,
            replace_increase=ReplaceIncrease.REJECT,
            tick=50_000,
        ),
        Start(
            "price-time",
            post_only_action=PostOnlyAction.STEP_BACK,
            replace_priority=ReplacePriority.KEPT_AT_SAME_PRICE,
            unchanged_replace=UnchangedReplace.LOSES_PRIORITY,
            hidden_priority=HiddenPriority.TIME,
            stop_trigger=StopTrigger.AFTER_BATCH,
            stop_release=StopRelease.BY_TIME,
            reserve_reload=ReserveReload.AT_ZERO,
            replace_below_filled=ReplaceBelowFilled.REJECT,
            auction_price=AuctionPrice.LOWEST,
        ),
        Start("price-time", post_only_action=PostOnlyAction.IMPROVEMENT),
        Start("price-time", post_only_action=PostOnlyAction.FEE_TEST),
        Start(
            "edga",
            hidden_mdo_priority=HiddenMdoPriority.AFTER_HIDDEN,
            unslide_time=UnslideTime.RENEWED,
            reserve_reload=ReserveReload.AT_ZERO,
        ),
        Start("nyse", locked_hidden=LockedHidden.WORKING_PRICE),
    )
)


def selected(rulebooks: Iterable[str | Selection]) -> list[Selection]:
    return [built_in(each) if isinstance(each, str) else each for each in rulebooks]


def ticks_of(rules: Rulebook) -> tuple[int, ...]:
    """A cent, half a cent, and the one chosen on `start`."""
    return tuple(dict.fromkeys((*LAWFUL_TICKS, rules.parameters.tick)))


def proof_key(rules: Rulebook) -> Hashable:
    """Equal for rulebooks that differ only in amounts, of which a proof assumes nothing."""
    clauses = (getattr(rules, question) for question in QUESTIONS)
    return promises_for(rules), ticks_of(rules), _stated(rules), *clauses


def _stated(rules: Rulebook) -> Hashable:
    return rules.additions.guarantees, rules.additions.waivers
