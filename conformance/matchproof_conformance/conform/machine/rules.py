"""The public state machine, with a rule for each command but an order."""

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from matchproof_conformance.conform.machine import strategies as field
from matchproof_conformance.conform.machine.case import LiveOrder
from matchproof_conformance.conform.machine.order_rules import OrderRules
from matchproof_conformance.conform.machine.preconditions import (
    has_had_order,
    has_routed_order,
    has_symbols,
    has_users,
    if_named,
    if_planned,
)
from matchproof_conformance.conform.machine.strategies import Fields
from matchproof_conformance.generate.features import REPLACES, SECURITY
from matchproof_messages import (
    Book,
    Cancel,
    Clock,
    Quote,
    Replace,
    RouteReport,
    Security,
    User,
)
from matchproof_messages.state import Price, Quotes


class ConformanceMachine(OrderRules):
    """Holds an engine to a rulebook. Subclass it, and give its `TestCase` to pytest.

        class MyMachine(ConformanceMachine):
            engine = MyEngine
            rulebook = "price-time post_only_action=reject"
            features = "cancel,replace,ioc,post_only"

        TestMyEngine = MyMachine.TestCase

    `engine` is called with a rulebook's name, as by `assert_conforms`, or is a command line.
    `rulebook`, `features`, `never_together`, `compare` and `timeout` are as for `conform`. A rule
    of your own may call `send`, and draw from the bundle `live_orders`.
    """

    @if_named("cancel")
    @rule(order=OrderRules.live_orders, wait=field.optional_waits)
    def cancel(self, order: LiveOrder, wait: int | None) -> None:
        self.send(Cancel(order.id, symbol=order.symbol, time=self._after(wait)))

    @if_named(*REPLACES)
    @rule(
        order=OrderRules.live_orders,
        qty=field.new_sizes,
        price=field.new_prices,
        wait=field.optional_waits,
    )
    def replace(
        self, order: LiveOrder, qty: tuple[str, int] | None, price: Price | None, wait: int | None
    ) -> None:
        features, self._symbol = self.plan.space.features, order.symbol
        view = self.view
        price = price if "replace_price" in features else None
        shares = None
        if "replace_size" in features and (qty or price is None):
            counted, more = qty or ("total", 0)
            filled, left = view.filled[order.id], view.open(order.id)
            shares = max(
                {"total": filled + left, "filled": filled, "open": left}[counted] + more, 1
            )
            shares = min(shares, self.plan.parameters.max_qty)
        elif price is None:
            price = view.limits[order.id] or view.prices[0]
        self.send(Replace(order.id, shares, price, symbol=order.symbol, time=self._after(wait)))

    @if_planned("unknown_orders")
    @precondition(has_had_order)
    @rule(id=field.past_ids, replaces=st.booleans())
    def cancel_or_replace_old_order(self, id: str, replaces: bool) -> None:
        features, order = self.plan.space.features, LiveOrder(id, self._symbol)
        if "cancel" in features and not (replaces and features & {*REPLACES}):
            self.cancel(order, None)
        else:
            self.replace(order, ("total", 100), None, None)

    @if_planned("quote")
    @rule(quotes=field.quotes, wait=field.optional_waits)
    def quote(self, quotes: Quotes, wait: int | None) -> None:
        self.send(Quote(*quotes, symbol=self._symbol, time=self._after(wait)))

    @if_named("route_report")
    @precondition(has_routed_order)
    @rule(id=field.routed_ids, percent=field.parts_filled, cancels=st.booleans())
    def route_report(self, id: str, percent: int, cancels: bool) -> None:
        """Its user may have cancelled it while it was away."""
        view = self.view
        if cancels and percent and "cancel" in self.plan.space.features:
            self.cancel(LiveOrder(id, self._symbol), None)
        shares = view.routed[id] * percent // 100
        price = view.limits[id] or view.prices[0] if shares else None
        self.send(RouteReport(id, shares, price, symbol=self._symbol))

    @precondition(has_users)
    @rule(name=field.user_names, identifiers=field.identifiers)
    def user(self, name: str, identifiers: Fields) -> None:
        self.send(User(name, **identifiers))

    @if_planned(*SECURITY)
    @rule(fields=field.security_fields)
    def security(self, fields: Fields) -> None:
        self.send(Security(**fields))

    @if_planned("clock")
    @rule(wait=field.waits)
    def clock(self, wait: int) -> None:
        self.send(Clock(self.now_ns + wait, symbol=self._symbol))

    @if_planned("book")
    @rule(wait=field.optional_waits)
    def book(self, wait: int | None) -> None:
        self.send(Book(symbol=self._symbol, time=self._after(wait)))

    @precondition(has_symbols)
    @rule(symbol=field.symbols)
    def turn_to(self, symbol: str) -> None:
        self._symbol = symbol
