"""Generated logs with one fault planted: in what the venue did, or only in what it logged."""

import sys
from collections import Counter
from random import Random

import matchproof_messages as m
from matchproof_conformance.audit.files import audit
from matchproof_conformance.audit.findings import Kind
from matchproof_conformance.audit.options import Options
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.generate.cases import generated_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_messages import changed
from matchproof_messages.state import State
from matchproof_spec.rulebook.versions import RULEBOOKS, is_modelled, rulebook_for
from matchproof_spec.step import step
from matchproof_spec.terms.decisions import Remover
from matchproof_spec.terms.prices import tick_ahead, tick_behind

# Generated cases seldom have a command on which these rules show at once.
TRADING_DAY = """
start edga
quote 10.00 10.10
buy A 500 10.05 show=100
buy B 200 10.05
sell C 150 10.05
security short_sale_test
sell D 100 10.02 short
security lower_band=9.50 upper_band=10.03
book
sell E 250 10.03
security halted
sell F 50 10.03
security halted=false upper_band=10.50
buy G 100 10.08
sell H 400 10.00
book
"""
WRITTEN = {0: TRADING_DAY, -1: "buy A 300 10 show=100 hidden\nsell B 100 10\nbook"}


def case(seed, longest=60):
    """A generated case, with a `book` now and then: each is a chance for a false departure."""
    if seed in WRITTEN:
        return parse_scenarios(WRITTEN[seed])[0].commands
    random, commands = Random(seed), []
    for command in generated_case(Seeded(seed), random.choice(sorted(RULEBOOKS))):
        commands.append(command)
        if random.random() < 0.15:
            commands.append(m.Book(symbol=command.symbol))
    return commands[:longest]


def history(commands, state=None, rules=None):
    """For each command: the state before it, the command and its events."""
    rules, state = rules or rulebook_for(commands[0]), state or State()
    for command in commands:
        try:
            after, events = step(rules, state, command)
        except m.InputError:  # as a quote may be, once a fault has changed the tick
            continue
        yield state, command, events
        state = after


def audited(rows, **options):
    lines = enumerate((encode_row(command, events, rules=False) for command, events in rows), 1)
    findings, totals = audit("log", lines, options=Options(**options))
    return list(findings), totals


def misreported(kind, alter):
    """The venue does right, and logs one event of this kind wrongly."""

    def fault(rules, state, command):
        after, events = step(rules, state, command)
        for at, event in enumerate(events):
            if isinstance(event, kind):
                return after, [*events[:at], *alter(event), *events[at + 1 :]]
        return after, events

    return fault


def misread(kind, alter):
    """The venue acts on a slightly different command."""
    return lambda rules, state, command: step(
        rules, state, alter(command) if isinstance(command, kind) else command
    )


def misruled(amend):
    """For one command, the venue follows a different rule."""
    return lambda rules, state, command: step(amend(rules), state, command)


def refuses(rules, state, command):
    if isinstance(command, m.Order):
        return state, [m.Rejected(command.id, m.RejectReason.BAD_PRICE)]
    if isinstance(command, m.Cancel | m.Replace):
        return state, [m.Rejected(command.id, m.RejectReason.UNKNOWN_ORDER)]
    return step(rules, state, command)


def passes_the_first_order(rules, state, command):
    """The first two orders of the other side change places."""
    book = state.books.get(command.symbol)
    if book is not None and isinstance(command, m.Order):
        name = "offers" if command.side is m.Side.BUY else "bids"
        orders = getattr(book, name)
        if len(orders) > 1 and orders[0].ranked == orders[1].ranked:
            book = book._replace(**{name: (orders[1], orders[0], *orders[2:])})
            state = state._replace(books={**state.books, command.symbol: book})
    return step(rules, state, command)


def ignores_a_halt(rules, state, command):
    book = state.books.get(command.symbol)
    if not (book and book.listing and book.listing.halted and isinstance(command, m.Order)):
        return step(rules, state, command)
    after, events = step(rules, halted(state, command.symbol, False), command)
    return halted(after, command.symbol, True), events


def halted(state, symbol, is_halted):
    book = state.books[symbol]
    book = book._replace(listing=book.listing._replace(halted=is_halted))
    return state._replace(books={**state.books, symbol: book})


def valid(order):
    price = order.price and max(10_000, order.price - order.price % 10_000)
    qty = min(max(order.qty, 1), 1000)
    return m.Order(order.id, order.side, qty, price, symbol=order.symbol, time=order.time)


def shifted(move):
    return lambda order: changed(order, price=order.price and move(order.side, order.price, 10_000))


def other_party(trade):
    return trade.sell if trade.remover == trade.buy else trade.buy


def never_removes(pair, price, remover):
    return Remover.NEITHER


never_removes.__name__ = "smaller_size_trades"  # an event can cite only a clause that is known


def up(price):
    return price and price + 10_000


FAULTS = {
    "logs a wrong price": misreported(m.Trade, lambda e: [changed(e, price=up(e.price))]),
    "logs too many shares": misreported(m.Trade, lambda e: [changed(e, qty=e.qty + 1)]),
    "logs too few shares": misreported(m.Trade, lambda e: [changed(e, qty=e.qty // 2)]),
    "logs a wrong counterparty": misreported(m.Trade, lambda e: [changed(e, sell="nobody")]),
    "logs a wrong remover": misreported(m.Trade, lambda e: [changed(e, remover=other_party(e))]),
    "omits a trade": misreported(m.Trade, lambda e: []),
    "logs a trade twice": misreported(m.Trade, lambda e: [e, e]),
    "logs a wrong rank": misreported(m.Posted, lambda e: [changed(e, ranked=up(e.ranked))]),
    "omits a posting": misreported(m.Posted, lambda e: []),
    "omits a reprice": misreported(m.Repriced, lambda e: []),
    "omits a cancel": misreported(m.Cancelled, lambda e: []),
    "omits a resting order": misreported(m.Resting, lambda e: []),
    "logs a rejection as accepted": misreported(m.Rejected, lambda e: [m.Accepted(e.id)]),
    "takes a price a tick ahead": misread(m.Order, shifted(tick_ahead)),
    "takes a price a tick behind": misread(m.Order, shifted(tick_behind)),
    "takes a wrong size": misread(m.Order, lambda c: changed(c, qty=min(c.qty, 10**6) + 50)),
    "displays a hidden order": misread(m.Order, lambda c: changed(c, hidden=False)),
    "rests an IOC": misread(m.Order, lambda c: changed(c, tif=m.Tif.DAY)),
    "ignores Post Only": misread(m.Order, lambda c: changed(c, post_only=False)),
    "ignores self-trade prevention": misread(m.Order, lambda c: changed(c, stp=None)),
    "ignores every instruction": misread(m.Order, valid),
    "misses a quote": misread(m.Quote, lambda c: m.Book(symbol="elsewhere", time=c.time)),
    "misses a security": misread(m.Security, lambda c: m.Book(symbol="elsewhere", time=c.time)),
    "shows a whole reserve order": misread(m.Order, lambda c: changed(c, show=None)),
    "ignores a short mark": misread(m.Order, lambda c: changed(c, short=False)),
    "trades in a halt": ignores_a_halt,
    "rejects a valid command": refuses,
    "passes the first order": passes_the_first_order,
    "does not trade": misruled(lambda r: r._replace(removing=(never_removes,))),
    "does not reprice": misruled(lambda r: r._replace(repricing=())),
    "does not slide": misruled(lambda r: r._replace(posting=(), repricing=())),
}


def planted(rows, fault, random):
    """The log with the fault at a row where it shows, and that row. None if there is none."""
    rules = rulebook_for(rows[0][1])
    for at in random.sample(range(1, len(rows)), len(rows) - 1):
        state, command, events = rows[at]
        after, logged = fault(rules, state, command)
        if logged != events and not (
            isinstance(command, m.Order) and not is_modelled(rules, command)
        ):
            after = after._replace(time_ns=command.time or after.time_ns)
            rest = history([command for _, command, _ in rows[at + 1 :]], after, rules)
            return [row[1:] for row in (*rows[:at], (state, command, logged), *rest)], at + 1
    return None


def survey(seeds):
    """For each fault, each planted log's row and the audit's findings."""
    results = {name: [] for name in FAULTS}
    for seed in seeds:
        rows = list(history(case(seed)))
        for name, fault in FAULTS.items():
            if (found := planted(rows, fault, Random(seed))) is not None:
                results[name].append((found[1], audited(found[0])[0]))
    return results


def departures(findings):
    return [finding.row for finding in findings if finding.kind is Kind.DEPARTURE]


def unmarked(findings):
    """The departures that are not marked as perhaps following from another."""
    return departures(each for each in findings if each.follows is None)


if __name__ == "__main__":
    logs = [
        each
        for results in survey(range(int(sys.argv[1]) if sys.argv[1:] else 120)).values()
        for each in results
    ]
    print(
        len(logs), "logs;", sum(departures(f)[:1] == [row] for row, f in logs), "found at the row"
    )
    print("departures a log:", sorted(Counter(len(departures(f)) for _, f in logs).items()))
    print("unmarked:", sorted(Counter(len(unmarked(f)) for _, f in logs).items()))
    print("logs with unjudged rows:", sum(len(f) > len(departures(f)) for _, f in logs))
