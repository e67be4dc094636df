"""The live orders of each user, so that a mass cancel looks only at what it takes."""

from typing import Final, final

from matchproof_impl.book.orders import LiveOrder


@final
class OrdersByUser:
    def __init__(self) -> None:
        # By user and sign, and then by symbol.
        self._orders: Final[dict[tuple[str | None, int], dict[str, dict[LiveOrder, None]]]] = {}

    def add(self, user: str | None, symbol: str, order: LiveOrder) -> None:
        self._orders.setdefault((user, order.sign), {}).setdefault(symbol, {})[order] = None

    def remove(self, user: str | None, symbol: str, order: LiveOrder) -> None:
        by_symbol = self._orders[user, order.sign]
        del by_symbol[symbol][order]
        if not by_symbol[symbol]:
            del by_symbol[symbol]
            if not by_symbol:
                del self._orders[user, order.sign]

    def find(self, user: str, symbol: str | None, signs: list[int]) -> list[tuple[str, LiveOrder]]:
        """Each with its symbol, by entry. A symbol of None stands for all."""
        found: list[tuple[str, LiveOrder]] = []
        for sign in signs:
            by_symbol = self._orders.get((user, sign), {})
            for each in list(by_symbol) if symbol is None else [symbol]:
                found += [(each, order) for order in by_symbol.get(each, {})]
        return sorted(found, key=_number)


def _number(found: tuple[str, LiveOrder]) -> int:
    return found[1].number
