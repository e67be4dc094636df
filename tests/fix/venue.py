"""The venue of `serve --fix`, with habits.

Its quirks are ways in which real engines differ and are still right. Its faults are not.
"""

from decimal import Decimal
from functools import partial
from itertools import groupby

import matchproof_messages as m
from matchproof_conformance.fix.dialects import DIALECTS
from matchproof_conformance.fix.venue import venue
from matchproof_conformance.fix.venue.market import Market
from matchproof_conformance.fix.venue.orders import Client
from matchproof_conformance.fix.venue.reporter import Reporter
from matchproof_messages.choices import CHOICES
from matchproof_spec.rulebook.selection import built_in

QUIRKS = {
    "no_ack_if_it_trades",
    "resting_side_first",
    "old_id_on_fills",
    "price_in_avg_px",
    "true_average_only",
    "ack_has_last_px",
    "silent_on_unknown",
    "pending_states",
    "one_fill_a_price",
    "day_orders_only",
    "says_who_removed",
}
FAULTS = {
    "trades_at_sell_price",
    "replace_forgets_fills",
    "ioc_rests",
    "cancel_leaves_order",
    "wrong_cum_qty",
    "wrong_leaves_qty",
    "wrong_status",
    "wrong_remover",
    "resting_side_untold",
    "hidden_goes_by_time",
    "replace_keeps_priority",
}
_CHOICES = {
    "hidden_goes_by_time": {"hidden_priority": "time"},
    "replace_keeps_priority": {"replace_priority": "kept_at_same_price"},
    "replace_forgets_fills": {"replace_qty": "open"},
}


class Venue:
    """`take` gives the reports for one request, each with the member that it goes to."""

    def __init__(self, dialect="plain", version="4.2", traits=(), symbols=None, choices=None):
        assert set(traits) <= QUIRKS | FAULTS
        self.dialect, self.version, self.clients = dialect, version, {}
        choices = dict(choices or {})
        for trait in traits:
            choices |= _CHOICES.get(trait, {})
        typed = {name: CHOICES[name](v) if name in CHOICES else v for name, v in choices.items()}
        selection = built_in(DIALECTS[dialect].rulebook)
        market = _Market(selection._replace(start=m.changed(selection.start, **typed)), False)
        self._venue = _Habitual(market, DIALECTS[dialect])
        self._venue.traits = self._venue.reporter.traits = market.traits = set(traits)
        self._venue.symbols = symbols

    def take(self, member, fields):
        self._out = []
        if member not in self.clients:
            self.clients[member] = Client(
                member, self.version == "4.2", partial(self._send, member)
            )
        assert self._venue.take(self.clients[member], {40: "2"} | fields) is None
        return self._out

    def _send(self, member, kind, fields):
        if fields.get(150) != "5":  # as on many venues, only a replace is told its price
            fields.pop(44, None)
        if not ("silent_on_unknown" in self._venue.traits and fields.get(102) in ("0", "1")):
            self._out.append((member, {35: kind, **fields}))


class _Market(Market):
    traits, events = (), ()

    def apply(self, command):
        if "cancel_leaves_order" in self.traits and isinstance(command, m.Cancel):
            return [m.Cancelled(command.id, 0, m.CancelReason.USER)]
        if "ioc_rests" in self.traits and isinstance(command, m.Order):
            is_ioc = command.tif is m.Tif.IOC and not command.min_qty
            command = m.changed(command, tif=m.Tif.DAY) if is_ioc else command
        self.events = super().apply(command)
        return self.events

    def hold(self, symbol, user, more):
        super().hold(symbol, user, max(more, 0))  # a cancelled order may still be in its book


class _Habitual(venue.Venue):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.reporter = _Reporter(*arguments)
        self.reporter._exec_ids = (f"E{number}" for number in self._order_ids)

    def _change(self, client, message):
        """It knows an order by any ClOrdID that the order has had."""
        order = self.reporter.named.get((client, message[41]))
        super()._change(client, message | {41: order.client_id} if order else message)

    def _command_for(self, order, message):
        if self.symbols is not None and order.symbol not in self.symbols:
            raise m.InputError("Unknown symbol")
        command = super()._command_for(order, message)
        if "day_orders_only" in self.traits and (command.tif != "day" or command.price is None):
            raise m.InputError("Unsupported TIF, use Day")
        self.reporter.orders[order.id], self.reporter.first_ids[order.id] = order, order.client_id
        return command


class _Reporter(Reporter):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.orders, self.first_ids, self.named = {}, {}, {}

    def report_all(self, events):
        if not self.traits & {"one_fill_a_price", "resting_side_first", "cancel_leaves_order"}:
            return super().report_all(events)
        for key, run in groupby(events, lambda e: isinstance(e, m.Trade) and (e.remover, e.price)):
            run = list(run)
            if not key:
                super().report_all(run)
                continue
            for trades in [run] if "one_fill_a_price" in self.traits else [[e] for e in run]:
                whole = m.changed(trades[0], qty=sum(each.qty for each in trades))
                fills = [(e.sell if e.remover == e.buy else e.buy, e, "A") for e in trades]
                fills.insert(
                    len(fills) * ("resting_side_first" in self.traits), (key[0], whole, "R")
                )
                for id, trade, liquidity in fills:
                    if id not in self._held:  # it was said to be cancelled
                        self._held[id] = order = self.orders[id]
                        order.client.add(order)
                        order.leaves, order.ended = order.qty - order.filled, None
                    self._fill(id, trade, liquidity, {})

    def _fill(self, id, fill, liquidity, match):
        is_sell = id == fill.sell
        if "trades_at_sell_price" in self.traits and is_sell == (liquidity == "R"):
            fill = m.changed(fill, price=fill.price - 100)
        if "wrong_remover" in self.traits:
            liquidity = "A" if liquidity == "R" else "R"
        self._liquidity = liquidity
        super()._fill(id, fill, liquidity, match)

    def report(self, order, kind, more):
        traits, more = self.traits, dict(more)
        if kind != "8":
            self.named[order.client, order.client_id] = order
        if "pending_states" in traits and (kind == "0" or 41 in more):
            pending = {"0": "A", "4": "6", "5": "E"}[kind]
            report = order.report(pending, str(next(self._exec_ids))) | {39: pending}
            order.client.send("8", report | {tag: more[tag] for tag in more.keys() & {41}})
        is_trading = any(isinstance(event, m.Trade) for event in self.market.events)
        if kind == "0" and "no_ack_if_it_trades" in traits and is_trading:
            return
        if kind == "0" and "ack_has_last_px" in traits:
            more |= {31: "0.00", 32: "0"}
        if kind == "5" and "replace_forgets_fills" in traits:
            order.qty, order.filled, order.paid = order.leaves, 0, 0
        if kind in "12F":
            self._spoil_fill(order, more)
            if "resting_side_untold" in traits and self._liquidity == "A" and int(more[32]) % 2:
                return
        super().report(order, kind, more)

    def _spoil_fill(self, order, fill):
        traits = self.traits
        fill.pop(851, None)
        if traits & {"says_who_removed", "wrong_remover"}:
            fill[851] = "2" if self._liquidity == "R" else "1"
        if "price_in_avg_px" in traits:
            fill[6] = fill.pop(31)
        elif "true_average_only" in traits:
            del fill[31]
            fill[6] = f"{Decimal(order.paid) / order.filled / 10**6:.12f}"
        wrong = {
            "old_id_on_fills": {11: self.first_ids[order.id]},
            "wrong_cum_qty": {14: fill[32]},
            "wrong_leaves_qty": {151: str(order.qty - int(fill[32]))},
            "wrong_status": {39: "2"},
        }
        for trait in traits & wrong.keys():
            fill |= wrong[trait]
