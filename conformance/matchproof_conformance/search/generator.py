"""The shape of a case: an opening, commands of the plan's kinds, and perhaps a closing sweep."""

from collections.abc import Iterator

from matchproof_conformance.search.amounts import (
    SIDES,
    draw_quotes,
    ticks_ahead,
)
from matchproof_conformance.search.choices import Choices
from matchproof_conformance.search.commands import CommandSpace
from matchproof_conformance.search.features import EVERYTHING, Features
from matchproof_conformance.search.plan import Plan, draw_plan
from matchproof_spec.common.validation import MOST_SHARES
from matchproof_spec.messages import (
    Command,
    Order,
    Quote,
    Tif,
)
from matchproof_spec.prices import BUY, tick
from matchproof_spec.rulebooks import rulebook_for
from matchproof_spec.state import State
from matchproof_spec.step import EMPTY, trace


class Generator(CommandSpace):
    def case(self) -> Iterator[Command]:
        yield from self.opening()
        for _ in range(self._plan.length):
            if self._choose.chance(self._plan.surges):
                yield from self._surge()
            yield self.draw(self._choose.pick(self._plan.kinds))
        if self._plan.sweeps:
            yield from self.closing()

    def opening(self) -> Iterator[Command]:
        plan = self._plan
        yield plan.start
        yield from map(self._user, plan.marking.users)
        if "quote" in plan.features and self._choose.chance(80):
            for symbol in plan.symbols:
                yield Quote(*draw_quotes(self._choose, plan, EMPTY), symbol=symbol)

    def _surge(self) -> Iterator[Command]:
        """Orders pile up while pegs have no price. Then many pairs come to trade at once."""
        yield self._quote(self._plan._replace(disorderly=100))
        for _ in range(4 + self._choose.below(6)):
            yield self.draw("order")
        for _ in range(2):
            yield self._quote(self._plan._replace(disorderly=0))

    def _quote(self, plan: Plan) -> Quote:
        book = self._state().books.get(self._symbol, EMPTY)
        return Quote(*draw_quotes(self._choose, plan, book), symbol=self._symbol)

    def closing(self) -> Iterator[Command]:
        """Trade against all that rests, which shows a wrong book even where only trades are seen.

        Away quotes price the pegs but shield the orders behind them, so sweep with and without.
        """
        for symbol in self._plan.symbols:
            yield from self._sweeps(symbol)
            book = self._state().books.get(symbol, EMPTY)
            if book.away != EMPTY.away:
                yield Quote(None, None, symbol=symbol)
                yield from self._sweeps(symbol)

    def _sweeps(self, symbol: str) -> Iterator[Command]:
        plan = self._plan
        for side in self._choose.pick((SIDES, SIDES[::-1])):
            book = self._state().books.get(symbol, EMPTY)
            orders = book.bids + book.offers
            prices = [*plan.prices, *[order.ranked for order in orders if order.ranked]]
            # Ask for more than should be there, to meet an order that should be gone.
            shares = sum([order.open for order in orders]) + 10 * plan.sizes[-1]
            furthest = max(prices) if side is BUY else min(prices)
            limit = ticks_ahead(side, furthest + -furthest % tick(furthest), 2)
            tif = Tif.IOC if Tif.IOC in plan.features else Tif.DAY
            yield Order(
                self._new_id(), side, min(shares, MOST_SHARES), limit, tif=tif, symbol=symbol
            )


def generated_case(
    choose: Choices, rulebook: str, features: Features = EVERYTHING
) -> list[Command]:
    """One case, from its `start`, with no engine in sight."""
    plan = draw_plan(choose, rulebook, features)
    rules, states, commands = rulebook_for(plan.start), [State()], []
    for command in Generator(choose, plan, lambda: states[-1]).case():
        states.append(trace(rules, states[-1], command).state)
        commands.append(command)
    return commands
