"""For a rulebook of your own: `--rulebook draft.py`. See docs/guides/write-your-own.md.

The names in `__all__` are all that is public. Order instructions, such as `Side` and `Tif`, come
from `matchproof`.
"""

from matchproof.filings.filing import Filing
from matchproof.rules.decorators import clause, guarantee
from matchproof.rules.draft import Draft
from matchproof_messages.field import Money, Price, Shares
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.additions import Fill
from matchproof_spec.terms.decisions import (
    Cuts,
    Deal,
    Placement,
    Remover,
    Replacement,
    Stage,
    Standing,
    barred,
    cancelled,
    displayed_at,
    in_class,
    incoming_accepts,
    incoming_held_to,
    ranked_at,
    trade_at,
)
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Market,
    Pair,
    RangeAhead,
    contra_side,
    own_side,
)
from matchproof_spec.terms.prices import (
    advance,
    back_off,
    capped,
    crosses,
    improvement,
    is_crossed,
    locks_or_crosses,
    midpoint,
    rounded_back,
    tick_at,
    within,
)
from matchproof_spec.terms.questions import locking_price

__all__ = [
    "Amendment",
    "Application",
    "Cuts",
    "Deal",
    "Draft",
    "Entry",
    "Filing",
    "Fill",
    "Market",
    "Money",
    "Pair",
    "Placement",
    "Price",
    "RangeAhead",
    "Remover",
    "Replacement",
    "Shares",
    "Stage",
    "Standing",
    "advance",
    "back_off",
    "barred",
    "cancelled",
    "capped",
    "clause",
    "contra_side",
    "crosses",
    "displayed_at",
    "guarantee",
    "improvement",
    "in_class",
    "incoming_accepts",
    "incoming_held_to",
    "is_crossed",
    "locking_price",
    "locks_or_crosses",
    "midpoint",
    "own_side",
    "ranked_at",
    "rounded_back",
    "tick_at",
    "trade_at",
    "within",
]
