"""Orders and commands, rebuilt from a log's requests."""

from collections import Counter
from typing import Any, NamedTuple

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.codec import Fields, money, number, whole
from matchproof_conformance.fix.dialect import Dialect, Unsaid
from matchproof_conformance.fix.dialects import dialect_of
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.reports import is_fill
from matchproof_conformance.formats.display import printable
from matchproof_messages import Cancel, InputError, Order, Replace, Side
from matchproof_messages.checks import MAX_SHARES, MAX_TEXT_LENGTH

_PRICED = ("2", "P")
_MOST_REASONS = 100
_MOST_REMEMBERED = 1000
_SECURITY_ID = 48
_SUFFIX = 65  # SymbolSfx, which tells one class of shares from another


# ExDestination, SecurityExchange, maturity by month, day and date, put or call, and strike.
_QUALIFIERS = (100, 207, 200, 205, 541, 201, 202)


class Rebuilt(NamedTuple):
    request: Request
    changes_terms: bool = False  # a replace that does more than matchproof's can


class Rebuilder:
    """An order that the rules cannot follow is still followed by the ledger, with no `terms`."""

    def __init__(self, ledger: Ledger, dialect: Dialect | None) -> None:
        self._ledger, self._dialect = ledger, dialect
        self._named: dict[tuple[str, str], Chain] = {}
        self._next_pruning = 10_000
        self._read: dict[object, tuple[dict[str, Any], str | None]] = {}
        self.not_modelled: Counter[str] = Counter()  # orders, by the tag or instruction
        self.never_entered = 0
        self._firsts: dict[tuple[str, str, int], str] = {}  # by venue, instrument and qualifier
        self._venues: dict[str, str] = {}  # the first on which each instrument was seen
        self.books: dict[str, tuple[str, str | None]] = {}  # with the venue and the Symbol (55)

    def named(self, book: str, name: str) -> Chain | None:
        return self._named.get((book, name))

    def live_orders(self, member: str) -> list[Chain]:
        return [each for each in self._named.values() if each.member == member and each.is_live]

    def request(self, member: str, message: Fields, row: int) -> Rebuilt | None:
        """None for a cancel or replace of an order that the log has not shown."""
        kind = message[tags.MSG_TYPE]
        if kind == tags.NEW_ORDER:
            return Rebuilt(self._new(member, message, row))
        order = self._ledger.order_with(member, message.get(tags.ORIG_CL_ORD_ID))
        order = order or self._ledger.order_known_as(member, message.get(tags.ORDER_ID))
        if order is None:
            return None
        client_id = message.get(tags.CL_ORD_ID, "")
        if kind == tags.CANCEL_REQUEST:
            return Rebuilt(Request(Cancel(order.name, symbol=order.symbol), order, client_id))
        qty, price = _shares(message), limit_in(message)
        terms = order.dialect.instruction_tags & message.keys() - {tags.SIDE}
        differs = any(order.fields.get(tag, "0") != message[tag] for tag in terms)
        if qty is None and (price is None or message.get(tags.ORDER_QTY)):
            qty, differs = order.filled + order.leaves, True
        replace = Replace(order.name, qty, price, symbol=order.symbol)
        return Rebuilt(Request(replace, order, client_id), differs)

    def _new(self, member: str, message: Fields, row: int) -> Request:
        dialect = self._dialect or dialect_of(message)
        qty = _shares(message)
        telling = filter(dialect.instruction_tags.__contains__, message)
        fields = {tag: message[tag] for tag in telling}
        instructions, unsaid = self._instructions(dialect, fields)
        order = self._chain(member, message, dialect, qty)
        order.since, order.fields = row, fields
        terms: dict[str, Any] = {}
        if unsaid is not None:
            self._count(unsaid)
        elif "peg" in instructions:
            self._count("a peg")
        elif qty is None:
            self._count("no whole number of shares")
        elif not message.get(tags.SIDE):
            self._count("no side")
        else:
            mpid = next(filter(None, map(message.get, dialect.mpid_tags)), None)
            user = (mpid or member)[:MAX_TEXT_LENGTH] if dialect.mpid_tags else None
            terms = {"user": user, **instructions}
            if terms.get("hidden") or terms.get("show", 0) > qty:
                terms.pop("show", None)
            order.may_decline = "stp" not in terms and any(map(message.get, dialect.declining))
        plain = Order(
            order.name, order.side, order.leaves, order.limit, symbol=order.symbol, **terms
        )
        order.terms = plain if terms else None
        return Request(plain, order, order.client_id)

    def _instructions(self, dialect: Dialect, fields: Fields) -> tuple[dict[str, Any], str | None]:
        """Or else the tag that the dialect lacks. Most orders have the tags of an earlier one."""
        if (known := self._read.get(key := (dialect.name, *fields.items()))) is None:
            if len(self._read) == _MOST_REMEMBERED:
                self._read.clear()
            try:
                known = dialect.instructions_in(fields), None
            except Unsaid as error:
                known = {}, printable(str(error)[:40])
            self._read[key] = known
        return known

    def _count(self, reason: str) -> None:
        is_listed = reason in self.not_modelled or len(self.not_modelled) < _MOST_REASONS
        self.not_modelled[reason if is_listed else "others"] += 1

    def first_met_in(self, member: str, report: Fields) -> Chain:
        """An order that is first met in a report, as it stood just before."""
        as_request = {**report, tags.TARGET_COMP_ID: report.get(tags.SENDER_COMP_ID, "")}
        filled, leaves = whole(report, tags.CUM_QTY), whole(report, tags.LEAVES_QTY)
        last = whole(report, tags.LAST_QTY) if is_fill(report) else 0
        is_known = filled is not None and leaves is not None and last is not None
        shares = (leaves or 0) + (last or 0) if is_known else None
        order = self._chain(member, report, self._dialect or dialect_of(as_request), shares)
        order.filled, order.size = (filled or 0) - (last or 0), None
        order.knows_paid = order.filled == 0
        order.leaves = order.leaves or 1  # its last report, which must find it live
        for tag in (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID):
            if client_id := report.get(tag):
                self._ledger.file(member, client_id, order)
        self.never_entered += 1
        return order

    def _chain(self, member: str, message: Fields, dialect: Dialect, shares: int | None) -> Chain:
        client_id = message.get(tags.CL_ORD_ID) or message.get(tags.ORDER_ID, "")
        symbol = self._book_of(member.partition(">")[2], message)
        if max(len(client_id), len(symbol)) > MAX_TEXT_LENGTH:
            raise InputError(f"a ClOrdID or a symbol is longer than {MAX_TEXT_LENGTH} characters")
        side = Side.BUY if message.get(tags.SIDE) in tags.BUYS else Side.SELL
        leaves = MAX_SHARES if shares is None else shares
        order = Chain(client_id, symbol, side, limit_in(message), leaves, dialect, client_id)
        order.member, order.firm = member, message.get(tags.ON_BEHALF_OF_COMP_ID)
        order.ticker, order.size = message.get(tags.SYMBOL), shares
        order.is_checked = shares is not None and tags.SIDE in message
        self._name(member, order)
        return order

    def _book_of(self, venue: str, message: Fields) -> str:
        """One venue's and one instrument's. The name says only how it differs from the first."""
        instrument = message.get(tags.SYMBOL) or message.get(_SECURITY_ID, "")
        instrument += f".{message[_SUFFIX]}" if message.get(_SUFFIX) else ""
        name = instrument
        for tag in () if message.keys().isdisjoint(_QUALIFIERS) else _QUALIFIERS:
            value = message.get(tag)
            if value and self._firsts.setdefault((venue, instrument, tag), value) != value:
                name += f" {tag}={value}"
        if self._venues.setdefault(instrument, venue) != venue:
            name += f" at {venue}"
        self.books.setdefault(name, (venue, message.get(tags.SYMBOL)))
        return name

    def _name(self, member: str, order: Chain) -> None:
        """Its first ClOrdID, unless that could be taken for another order's."""
        holder = self._named.get((order.symbol, order.name))
        is_same_id = holder is not None and holder.client_id == order.client_id
        if holder is not None and (holder.member != member or (holder.is_live and not is_same_id)):
            sender = member.partition(">")[0]
            order.name = name = f"{sender[:50]}:{order.name[:190]}"
            for again in range(2, len(self._named) + 2):
                if (order.symbol, order.name) not in self._named:
                    break
                order.name = f"{name}:{again}"
        if len(self._named) >= self._next_pruning:
            recent = list(self._named)[-5000:]
            kept = {*recent, *(key for key, each in self._named.items() if each.is_live)}
            self._named = {key: each for key, each in self._named.items() if key in kept}
            self._next_pruning = 10_000 + 2 * len(kept)
        if holder is None or not holder.is_live or order.name != holder.name:
            self._named[order.symbol, order.name] = order


def _shares(message: Fields) -> int | None:
    """None for a fraction of a share, which some venues take and no rulebook here does."""
    if message.get(tags.ORDER_QTY, "").isdecimal():
        return whole(message, tags.ORDER_QTY)
    written = number(message, tags.ORDER_QTY)
    return None if written is None or written != int(written) else whole(message, tags.ORDER_QTY)


def limit_in(message: Fields) -> int | None:
    """A market order's Price (44) is not read: systems put 0 or a word there."""
    return money(message, tags.PRICE) if message.get(tags.ORD_TYPE, "2") in _PRICED else None
