"""Orders and commands, rebuilt from a log's requests."""

from collections import Counter
from typing import Any, Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.dialect import Dialect, Unsaid
from matchproof_conformance.fix.dialects import DIALECTS, check_instructions, dialect_of
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.message import Chosen, Fields, Message
from matchproof_conformance.fix.numbers import money, number, whole
from matchproof_conformance.fix.report import FILLS, Report
from matchproof_conformance.formats.display import printable
from matchproof_messages import Cancel, InputError, Order, Replace, Side
from matchproof_messages.checks import MAX_SHARES, MAX_TEXT_LENGTH
from matchproof_messages.commands import DRAFTED

_PRICED: Final = (tags.LIMIT, "P")
_MOST_REASONS: Final = 100
_MOST_REMEMBERED: Final = 1000
_LATEST_NAMED: Final = 5000
_SECURITY_ID: Final = 48
_SUFFIX: Final = 65  # SymbolSfx, which tells one class of shares from another


# ExDestination, SecurityExchange, maturity by month, day and date, put or call, and strike.
_QUALIFIERS: Final = (100, 207, 200, 205, 541, 201, 202)
_QUALIFYING: Final = Chosen({_SUFFIX, *_QUALIFIERS})


class _Style:
    """What an order's tags say beside its id, size and price. Most share theirs with another."""

    not_modelled: str | None = None  # the tag or instruction
    may_decline: bool = False
    expires: int | None = None

    def __init__(self, dialect: Dialect, member: str, telling: Fields) -> None:
        self.dialect, self.member, self.terms = dialect, member, dict[str, Any]()
        self.is_priced = _is_priced(telling, dialect)
        self.fields = {tag: telling[tag] for tag in telling if tag in dialect.instruction_tags}
        try:
            terms = dialect.instructions_in(self.fields)
        except Unsaid as error:
            self.not_modelled = printable(str(error)[:40])
            return
        if "peg" in terms or not telling.get(tags.SIDE):
            self.not_modelled = "a peg" if "peg" in terms else "no side"
            return
        if dialect.mpid_tags:
            mpid = next(filter(None, map(telling.get, dialect.mpid_tags)), None)
            terms["user"] = (mpid or member)[:MAX_TEXT_LENGTH]
        if terms.get("hidden"):
            terms.pop("show", None)
        self.may_decline = "stp" not in terms and any(map(telling.get, dialect.declining))
        self.expires = terms.pop("expire", None)
        if self.expires:  # the venue tells of the expiry, by its own clock
            terms.pop("tif", None)
        if drafted := [(name, terms.pop(name)) for name in DRAFTED if name in terms]:
            terms["instructions"] = tuple(drafted)
        self.terms = terms


class Rebuilder:
    """An order that the rules cannot follow is still followed by the ledger, with no `terms`."""

    def __init__(self, ledger: Ledger, dialect: Dialect | None) -> None:
        self._ledger, self._dialect = ledger, dialect
        self._named: dict[tuple[str, str], Chain] = {}
        self._next_pruning = 2 * _LATEST_NAMED
        dialects = [dialect] if dialect else DIALECTS.values()
        if dialect is not None:
            check_instructions(dialect)
        self.figures = {amount.tag for each in dialects for amount in each.amounts}
        telling = {tags.TARGET_COMP_ID, tags.SIDE, tags.ORD_TYPE}.union(
            *((*each.instruction_tags, *each.marks, *each.mpid_tags) for each in dialects)
        )
        self._telling = Chosen(telling)
        self._styles: dict[tuple[object, ...], _Style] = {}
        self.not_modelled: Counter[str] = Counter()  # orders, by the tag or instruction
        self.never_entered = 0
        self.books_with_stops: set[str] = set()
        self._firsts: dict[tuple[str, str, int], str] = {}  # by venue, instrument and qualifier
        self._venues: dict[str, str] = {}  # the first on which each instrument was seen
        self.books: dict[str, tuple[str, str | None]] = {}  # with the venue and the Symbol (55)

    def named(self, book: str, name: str) -> Chain | None:
        return self._named.get((book, name))

    def live_orders(self) -> list[Chain]:
        return [each for each in self._named.values() if each.is_live]

    def request(self, member: str, message: Message, row: int) -> Request | None:
        """None for a cancel or replace of an order that the log has not shown."""
        kind = message.text(tags.MSG_TYPE)
        if kind == tags.NEW_ORDER:
            return self._new(member, message, row)
        order = self._ledger.order_with(member, message.get(tags.ORIG_CL_ORD_ID))
        order = order or self._ledger.order_known_as(member, message.get(tags.ORDER_ID))
        if order is None:
            return None
        client_id = message.text(tags.CL_ORD_ID)
        request = Request(Cancel(order.name, symbol=order.symbol), order, client_id)
        request.names_order = _names(message, order)
        if kind == tags.REPLACE_REQUEST:
            qty, price = _shares(message), _limit_in(message, order.dialect)
            request.changes_terms = any(
                tag != tags.SIDE and order.fields.get(tag, "0") != value
                for tag, value in self._telling.fields_in(message)
                if tag in order.dialect.instruction_tags
            )
            if qty is None and (price is None or message.get(tags.ORDER_QTY)):
                qty, request.changes_terms = order.filled + order.leaves, True
            request.command = Replace(order.name, qty, price, symbol=order.symbol)
        return request

    def _new(self, member: str, message: Message, row: int) -> Request:
        style, qty = self._style_of(member, message), _shares(message)
        limit = money(message, tags.PRICE) if style.is_priced else None
        order, terms = self._chain(style.member, message, style.dialect, qty, limit), style.terms
        order.since, order.fields = row, style.fields
        order.may_decline, order.expires = style.may_decline, style.expires
        if style.not_modelled or qty is None:
            self._count(style.not_modelled or "no whole number of shares")
            terms = {}
        elif terms and terms.get("show", 0) > qty:
            terms = {**terms, "show": None}
        if "stop" in terms:
            self.books_with_stops.add(order.symbol)
        command = Order(order.name, order.side, order.leaves, limit, symbol=order.symbol, **terms)
        order.terms = None if style.not_modelled or qty is None else command
        return Request(command, order, order.client_id)

    def _style_of(self, member: str, message: Message) -> _Style:
        telling = self._telling.fields_in(message)
        if (style := self._styles.get(key := (member, *telling))) is None:
            if len(self._styles) == _MOST_REMEMBERED:
                self._styles.clear()
            fields = dict(telling)
            style = self._styles[key] = _Style(self.dialect_for(fields), member, fields)
        return style

    def dialect_for(self, request: Fields) -> Dialect:
        return self._dialect or dialect_of(request)

    def _count(self, reason: str) -> None:
        is_listed = reason in self.not_modelled or len(self.not_modelled) < _MOST_REASONS
        self.not_modelled[reason if is_listed else "others"] += 1

    def first_met_in(self, member: str, report: Report) -> Chain:
        """An order that is first met in a report, as it stood just before."""
        message, filled, leaves = report.message, report.filled, report.leaves
        as_request = {**message.fields(), tags.TARGET_COMP_ID: message.text(tags.SENDER_COMP_ID)}
        last = report.last_qty if report.kind in FILLS else 0
        shares = None if None in (filled, leaves, last) else (leaves or 0) + (last or 0)
        dialect = self.dialect_for(as_request)
        order = self._chain(member, message, dialect, shares, _limit_in(message, dialect))
        order.filled, order.size = (filled or 0) - (last or 0), None
        order.knows_paid = order.filled == 0
        order.leaves = order.leaves or 1  # its last report, which must find it live
        for tag in (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID):
            if client_id := message.get(tag):
                self._ledger.file(member, client_id, order)
        self.never_entered += 1
        return order

    def _chain(
        self, member: str, message: Message, dialect: Dialect, shares: int | None, limit: int | None
    ) -> Chain:
        client_id = message.get(tags.CL_ORD_ID) or message.text(tags.ORDER_ID)
        symbol = self._book_of(member.partition(">")[2], message)
        if len(client_id) > MAX_TEXT_LENGTH or len(symbol) > MAX_TEXT_LENGTH:
            raise InputError(f"a ClOrdID or a symbol is longer than {MAX_TEXT_LENGTH} characters")
        side = Side.BUY if message.get(tags.SIDE) in tags.BUYS else Side.SELL
        leaves = MAX_SHARES if shares is None else shares
        order = Chain(client_id, symbol, side, limit, leaves, dialect, client_id)
        order.member, order.firm = member, message.get(tags.ON_BEHALF_OF_COMP_ID)
        order.ticker, order.size = message.get(tags.SYMBOL), shares
        order.is_checked = shares is not None and message.has(tags.SIDE)
        self._name(member, order)
        return order

    def _book_of(self, venue: str, message: Message) -> str:
        """One venue's and one instrument's. The name says only how it differs from the first."""
        name = instrument = message.get(tags.SYMBOL) or message.text(_SECURITY_ID)
        if _QUALIFYING.fields_in(message):
            name = instrument = ".".join(filter(None, (instrument, message.get(_SUFFIX))))
            for tag in filter(message.get, _QUALIFIERS):
                if self._firsts.setdefault(
                    (venue, instrument, tag), message.text(tag)
                ) != message.text(tag):
                    name += f" {tag}={message.text(tag)}"
        if self._venues.setdefault(instrument, venue) != venue:
            name += f" at {venue}"
        if name not in self.books:
            self.books[name] = venue, message.get(tags.SYMBOL)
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
            self._prune()
        if holder is None or not holder.is_live or order.name != holder.name:
            self._named[order.symbol, order.name] = order

    def _prune(self) -> None:
        """The live orders stay, and the latest."""
        older = zip([*self._named][:-_LATEST_NAMED], self._named.values(), strict=False)
        for key in [key for key, order in older if not order.is_live]:
            del self._named[key]
        self._next_pruning = 2 * (_LATEST_NAMED + len(self._named))


def _names(request: Message, order: Chain) -> bool:
    """Whether the venue must know it: all that went before is answered, and every id is right."""
    is_buy = (
        request.text(tags.SIDE) in tags.BUYS if request.has(tags.SIDE) else order.side is Side.BUY
    )
    return (
        not order.waiting
        and request.get(tags.ORIG_CL_ORD_ID) == order.client_id
        and request.get(tags.ORDER_ID) in (None, order.venue_id)
        and request.get(tags.SYMBOL) in (None, order.ticker)
        and request.get(tags.ON_BEHALF_OF_COMP_ID) == order.firm
        and is_buy == (order.side is Side.BUY)
    )


def _shares(message: Message) -> int | None:
    """None for a fraction of a share, which some venues take and no rulebook here does."""
    if message.text(tags.ORDER_QTY).isdecimal():
        return whole(message, tags.ORDER_QTY)
    written = number(message, tags.ORDER_QTY)
    return None if written is None or written != int(written) else whole(message, tags.ORDER_QTY)


def _limit_in(message: Message, dialect: Dialect) -> int | None:
    return money(message, tags.PRICE) if _is_priced(message, dialect) else None


def _is_priced(message: Message | Fields, dialect: Dialect) -> bool:
    """A market order's Price (44) is not read: systems put 0 or a word there."""
    written = message.get(tags.ORD_TYPE)
    return written is None or dialect.order_type(written) in _PRICED
