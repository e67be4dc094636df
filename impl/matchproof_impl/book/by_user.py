"""The live orders of each user, so that a mass cancel looks only at what it takes."""

from typing import Final, final

from matchproof_impl.book.orders import LiveOrder


@final
class OrdersByUser:
    def __init__(self) -> None:
        # By user, and then by symbol and sign.
        self._orders: Final[dict[str | None, dict[tuple[str, int], dict[LiveOrder, None]]]] = {}

    def add(self, user: str | None, symbol: str, order: LiveOrder) -> None:
        self._orders.setdefault(user, {}).setdefault((symbol, order.sign), {})[order] = None

    def remove(self, user: str | None, symbol: str, order: LiveOrder) -> None:
        sides, side = self._orders[user], (symbol, order.sign)
        del sides[side][order]
        if not sides[side]:
            del sides[side]
            if not sides:
                del self._orders[user]

    def find(self, user: str, symbol: str | None, signs: list[int]) -> list[tuple[str, LiveOrder]]:
        """Each with its symbol, by entry. A symbol of None stands for all."""
        sides = self._orders.get(user, {})
        wanted = list(sides) if symbol is None else [(symbol, 1), (symbol, -1)]
        found = [
            (side[0], order) for side in wanted if side[1] in signs for order in sides.get(side, {})
        ]
        return sorted(found, key=_number)


def _number(found: tuple[str, LiveOrder]) -> int:
    return found[1].number
