"""Faults in stops, expiry, mass cancels, restarts, house rules, Price Adjust and auctions.

Each is planted around our engine, and not in its text. To see what the search makes of them:

    cd tests && python -m conformance.later_faults [--compare trades] [--seed N] [NAME ...]
"""

import argparse
from functools import wraps
from typing import NamedTuple

import matchproof as m
from matchproof import Engine, Order, Side, Start
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.options import settings_from
from matchproof_impl.snapshot import restore, snapshot
from matchproof_messages import changed
from matchproof_spec.rulebook.form import amended
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.rules.auction import fills, price
from matchproof_spec.step import trace
from matchproof_spec.terms.auction import ladder, with_most_volume


class Faulty:
    """Our engine, with `answer(self, command)` standing in for its `apply`."""

    def __init__(self, answer):
        self.answer, self.engine = answer, Engine()

    def apply(self, command):
        if isinstance(command, Start):
            self.rules, self.moves = rulebook_for(command), {}
        return self.answer(self, command)

    def edit(self, change):
        """Put `change(book)` in place of each book."""
        state = snapshot(self.engine)
        books = {symbol: change(book) for symbol, book in state.books.items()}
        self.engine = restore(self.rules.parameters, state._replace(books=books))


class Fault(NamedTuple):
    name: str
    rulebook: str
    title: str  # words that its first finding's title has
    answer: object
    cause: str = ""  # the choice that explains it, if one does
    most: int = 7  # commands in that finding
    features: str = ""  # enough to show it, so that a test is quick

    def engine(self):
        return Faulty(self.answer)


def misreads(kind, change):
    """It takes each command of this kind for `change(command)`."""
    return lambda own, command: own.engine.apply(
        change(command) if isinstance(command, kind) else command
    )


def starts_with(**choices):
    return misreads(Start, lambda start: changed(start, **choices))


def orders_with(name, change):
    return misreads(Order, lambda o: changed(o, **change(o)) if getattr(o, name) else o)


def edits(kind, change, *, before=False):
    """Each book becomes `change(book)` at a command of this kind."""

    def answer(own, command):
        if before and isinstance(command, kind):
            own.edit(change)
        events = own.engine.apply(command)
        if not before and isinstance(command, kind):
            own.edit(change)
        return events

    return answer


def each_resting(change):
    def changed_book(book):
        bids, offers = (tuple(map(change, side)) for side in (book.bids, book.offers))
        return book._replace(bids=bids, offers=offers)

    return changed_book


def auctions_by(clause, wrong):
    """The spec holds its auctions, with `wrong` in place of a clause."""
    wrong = wraps(clause)(wrong)

    def answer(own, command):
        if not isinstance(command, m.Auction):
            return own.engine.apply(command)
        done = trace(amended(own.rules, {clause: wrong}), snapshot(own.engine), command)
        own.engine = restore(own.rules.parameters, done.state)
        return done.events

    return answer


def needs_a_print_beyond(order):
    step = 10_000 if order.side is Side.BUY else -10_000
    return {"stop": order.stop + step} if 2 * 10**6 < order.stop < 10**8 else {}


def expires_newest_first(own, command):
    events = own.engine.apply(command)
    count = sum(getattr(each, "reason", None) is m.CancelReason.EXPIRED for each in events)
    is_leading = all(type(each) is m.Cancelled for each in events[:count])
    return events[:count][::-1] + events[count:] if is_leading else events


def hides_expiry_when_rejecting(own, command):
    events = own.engine.apply(command)
    return events[-1:] if events and type(events[-1]) is m.Rejected else events


def names_no_symbol(own, command):
    return [changed(each, symbol=None) for each in own.engine.apply(command)]


def forgets_parked_users(book):
    return book._replace(
        parked=tuple(e._replace(terms=changed(e.terms, user=None, stp=None)) for e in book.parked)
    )


def forgets_user_once_filled(entry):
    if not entry.filled:
        return entry
    return entry._replace(terms=changed(entry.terms, user=None, stp=None, stp_level=None))


spares_partly_filled = edits(m.MassCancel, each_resting(forgets_user_once_filled), before=True)


def reports_eight_at_most(own, command):
    events = own.engine.apply(command)
    return events[:8] if isinstance(command, m.MassCancel) else events


def in_order_of_ids(book):
    """As if it were rebuilt from a table of orders, so that lost priority comes back."""

    def requeued(side):
        keys = iter(sorted((each.time, each.arrival) for each in side))
        by_id = {e.terms.id: next(keys) for e in sorted(side, key=lambda e: e.terms.id.zfill(9))}
        if all(each.terms.id.isdigit() and len(each.terms.id) < 4 for each in side):
            side = [e._replace(time=by_id[e.terms.id][0]) for e in side]
            places = [*dict.fromkeys((each.ranked, each.hidden) for each in side)]
            side.sort(key=lambda each: (places.index((each.ranked, each.hidden)), each.time))
        return tuple(side)

    return book._replace(bids=requeued(book.bids), offers=requeued(book.offers))


def crashes_on_a_traveller(own, command):
    """A replace leaves a link to the order's last level, and a cancel follows them all."""
    if isinstance(command, m.Replace) and command.price is not None:
        own.moves.setdefault(command.id, set()).add(command.price)
    if isinstance(command, m.Cancel) and len(own.moves.pop(command.id, ())) > 255:
        raise RecursionError("too many levels")
    return own.engine.apply(command)


def ignores_surplus(call):
    return min((rung.price for rung in with_most_volume(ladder(call))), default=None)


def breaks_ties_low(call):
    return price.surplus_sets_price(call._replace(bounds=call.bounds._replace(reference=None)))


def ignores_tiers(part):
    return fills.auction_priority(part._replace(tier=0))


def newest_first(part):
    return fills.auction_priority(part._replace(time=tuple(-each for each in part.time)))


PLAIN = "price-time"
_AROUND = {
    "stop,last_sale,show": [
        Fault(
            "a stop needs a print beyond it",
            PLAIN,
            "stop",
            orders_with("stop", needs_a_print_beyond),
        ),
        Fault(
            "stops are read only after a batch",
            PLAIN,
            "stop",
            starts_with(stop_trigger=m.StopTrigger.AFTER_BATCH),
            "stop_trigger=after_batch",
        ),
        Fault(
            "stops are released by time",
            "bzx",
            "stop",
            starts_with(stop_release=m.StopRelease.BY_TIME),
            "stop_release=by_time",
        ),
        Fault(
            "a due stop is released",
            "edga",
            "stop",
            starts_with(stop_on_entry=m.StopOnEntry.RELEASE),
            "stop_on_entry=release",
        ),
        Fault(
            "a stop loses its reserve", PLAIN, "stop", orders_with("stop", lambda _: {"show": None})
        ),
    ],
    "gtd,symbols,invalid": [
        Fault(
            "an order lives through its last nanosecond",
            PLAIN,
            "expire",
            orders_with("expire", lambda o: {"expire": o.expire + 1}),
        ),
        Fault(
            "orders expire newest first", PLAIN, "Expired orders out of turn", expires_newest_first
        ),
        Fault("a rejection hides expiries", PLAIN, "Did not expire", hides_expiry_when_rejecting),
        Fault("events name no other symbol", PLAIN, "symbol", names_no_symbol),
    ],
    "mass_cancel,symbols,stop": [
        Fault(
            "a mass cancel ignores its side",
            PLAIN,
            "mass cancel",
            misreads(m.MassCancel, lambda c: changed(c, side=None)),
        ),
        Fault(
            "a mass cancel keeps to one symbol",
            PLAIN,
            "mass cancel",
            misreads(m.MassCancel, lambda c: changed(c, all_symbols=False)),
        ),
        Fault(
            "a mass cancel misses parked orders",
            PLAIN,
            "mass cancel",
            edits(m.MassCancel, forgets_parked_users, before=True),
        ),
    ],
    "restart,replace,show,stop,last_sale": [
        Fault(
            "a restart forgets fills",
            PLAIN,
            "restart",
            edits(m.Restart, each_resting(lambda e: e._replace(filled=0))),
        ),
        Fault(
            "a restart gives lost priority back",
            PLAIN,
            "restart",
            edits(m.Restart, in_order_of_ids),
        ),
        Fault(
            "a restart reloads reserve orders",
            PLAIN,
            "restart",
            edits(
                m.Restart,
                each_resting(lambda e: e._replace(shown=e.shown and min(e.terms.show, e.open))),
            ),
        ),
        Fault(
            "a restart loses parked orders",
            PLAIN,
            "restart",
            edits(m.Restart, lambda b: b._replace(parked=())),
        ),
        Fault(
            "a restart loses the last sale",
            PLAIN,
            "restart",
            edits(m.Restart, lambda b: b._replace(last_sale=None)),
        ),
    ],
    "show,replace": [
        Fault(
            "reserve orders reload at zero",
            PLAIN,
            "reserve",
            starts_with(reserve_reload=m.ReserveReload.AT_ZERO),
            "reserve_reload=at_zero",
        ),
        Fault(
            "at_zero is ignored",
            f"{PLAIN} reserve_reload=at_zero",
            "reserve",
            starts_with(reserve_reload=None),
            "reserve_reload=after_order",
        ),
        Fault(
            "a total at the filled shares cancels",
            f"{PLAIN} replace_below_filled=reject",
            "replace",
            starts_with(replace_below_filled=None),
            "replace_below_filled=cancel",
        ),
        Fault(
            "a larger size is refused",
            PLAIN,
            "replace",
            starts_with(replace_increase=m.ReplaceIncrease.REJECT),
            "replace_increase=reject",
        ),
    ],
    "adjust,adjust_multiple,quote": [
        Fault(
            "Price Adjust keeps moving",
            "edga",
            "Price Adjust",
            orders_with(
                "slide",
                lambda o: {"slide": m.Slide.ADJUST_MULTIPLE} if o.slide is m.Slide.ADJUST else {},
            ),
        ),
        Fault(
            "Price Adjust only slides",
            "bzx",
            "Price Adjust",
            orders_with(
                "slide",
                lambda o: {"slide": m.Slide.MULTIPLE} if o.slide is m.Slide.ADJUST_MULTIPLE else {},
            ),
        ),
    ],
    "auction,call_phase,last_sale,hidden": [
        Fault(
            "an auction ignores the surplus",
            f"{PLAIN} auction_price=surplus",
            "auction at the wrong price",
            auctions_by(price.surplus_sets_price, ignores_surplus),
        ),
        Fault(
            "an auction's tie ignores the reference",
            f"{PLAIN} auction_price=surplus",
            "auction at the wrong price",
            auctions_by(price.surplus_sets_price, breaks_ties_low),
        ),
        Fault(
            "an auction takes the lowest price",
            "bzx",
            "auction at the wrong price",
            starts_with(auction_price=m.AuctionPrice.LOWEST),
            "auction_price=lowest",
        ),
        Fault(
            "an auction fills hidden orders by time",
            PLAIN,
            "auction",
            auctions_by(fills.auction_priority, ignores_tiers),
        ),
        Fault(
            "an auction fills the newest first",
            "bzx",
            "auction",
            auctions_by(fills.auction_priority, newest_first),
        ),
    ],
}
FAULTS = [each._replace(features=names) for names, faults in _AROUND.items() for each in faults]
TRAVELLER = Fault("a cancel after hundreds of replaces", PLAIN, "Crashed", crashes_on_a_traveller)


def search(fault, compare=Compare.EVENTS, seed=0, features=None):
    given = {"rulebooks": [fault.rulebook], "features": features, "compare": compare, "seed": seed}
    settings = settings_from(Config(), engine=fault.engine, **given)
    settings = settings._replace(out=None, has_large_cases=fault is TRAVELLER)
    return campaign(settings, commands=100_000, most_failures=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compare", type=Compare, default=Compare.EVENTS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("names", nargs="*", help="show the findings of those with these words")
    options = parser.parse_args()
    for fault in (*FAULTS, TRAVELLER):
        if not options.names or any(name in fault.name for name in options.names):
            tally = search(fault, options.compare, options.seed)
            print(f"{tally.commands.total() if tally.findings else 'not found':>10}  {fault.name}")
            for each in tally.findings:
                brief = f"{each.title} ({each.length} commands): {each.cause}"
                print(each.text() if options.names else f"{'':12}{brief}", flush=True)


if __name__ == "__main__":
    main()
