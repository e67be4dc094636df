"""Who trades in an auction. With 250 shares to buy at the auction's price:

100 at market            fills 100
100 at 10.02, hidden     fills 100
100 at 10.01, displayed  fills 50
100 at 10.01, hidden     fills none
"""

from collections.abc import Sequence

from matchproof_messages.state import Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BATS_AUCTIONS
from matchproof_spec.terms.auction import Part
from matchproof_spec.terms.prices import BUY


@clause(
    "Auction fills",
    documented=BATS_AUCTIONS,
    at="pages 12 and 15",
    assumes="A parked order counts as displayed.",
)
def auction_priority(part: Part) -> tuple[int, ...] | None:
    """Market orders go first, by time. Then the better price goes first.

    At one price displayed shares go first, then hidden orders, then reserve shares, each by time.
    """
    if part.price is None:
        return (0, 0, part.tier, *part.time)
    return (1, -part.price if part.side is BUY else part.price, part.tier, *part.time)


@clause(
    "Auction fills",
    documented=BATS_AUCTIONS,
    at="pages 12 and 15",
    assumes="The two sides are then paired off in that order, and each pair is one trade.",
)
def fills_in_priority(queue: tuple[Part, ...], price: Price, volume: int) -> Sequence[int] | None:
    """Each order on a side fills what those ahead of it leave of the auction's volume."""
    sizes = [part.shares for part in queue]
    return [min(size, max(0, volume - sum(sizes[:place]))) for place, size in enumerate(sizes)]
