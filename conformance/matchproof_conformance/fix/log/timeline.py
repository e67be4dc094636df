"""Which request caused each trade and cancel, which FIX does not say.

Requests are taken in the order of their first answers, and one session's in the order sent. Reports
to different sessions overtake each other. So an effect belongs to some step from the one in which
its orders came to the book, to the one in hand when it was reported, and the rules say which.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable
from itertools import islice, product, takewhile
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.fills import Fill, Match, Pairing, exchanged
from matchproof_conformance.fix.log.breaches import Breach
from matchproof_conformance.fix.log.lines import Entry
from matchproof_conformance.fix.reading import Reading
from matchproof_messages import Cancelled, Event, Reduced, Rejected, Side, Trade

NOBODY: Final = "?"  # the other side of a fill that has none in the log
_PAIRS_TO_A_LONE_FILL: Final = 4
_NEAR: Final = 100  # steps, or trades, among which fills may be paired again


class Effect:
    """A trade, or shares that were cancelled unasked."""

    match: Match | None = None
    is_taken: bool = False
    is_routed: bool = False

    def __init__(
        self,
        event: Trade | Cancelled | Reduced,
        orders: tuple[Chain, ...],
        row: int,
        is_followed: bool,
    ) -> None:
        self.event, self.orders = event, orders
        self.row = row  # of the report; for a trade, the one to the later order
        self.is_followed = is_followed  # the rules can follow all its orders

    @property
    def says_who_removed(self) -> bool:
        return self.match is not None and self.match.remover is not None


class Step:
    """A request as the venue came to it. With no request, it only holds what was reported."""

    number: int = 0
    answer: Event | None = None
    answer_row: int = 0
    answer_times: tuple[str, str] = ("", "")  # its TransactTime and SendingTime
    last_row: int = 0  # a long sweep keeps its step open
    is_followed: bool = False
    why_not_judged: str = ""  # if it is not as required

    def __init__(self, symbol: str, row: int, line: int, request: Request | None = None) -> None:
        self.symbol, self.row, self.line, self.request = symbol, row, line, request
        self.begun: list[Effect] = []  # for which this is the earliest step
        self.reported: list[Effect] = []  # and the latest
        self.unsure: list[Effect] = []  # trades that may be no true pairs
        self.breaches: list[Breach] = []


def key_of(event: Event) -> Hashable | None:
    if type(event) is Trade:
        return (event.buy, event.sell, event.qty, event.price)
    return event.id if type(event) is Cancelled or type(event) is Reduced else None


class Timeline:
    def __init__(self) -> None:
        self.steps: deque[Step] = deque()
        self._paired: Counter[str] = Counter()  # trades, by symbol
        self._alone: Counter[str] = Counter()  # fills with no other side, and no sign of routing
        self.has_ended = False  # the log has
        self._last_number = 0
        self._by_number: dict[int, Step] = {}
        self._latest: dict[str, Step] = {}  # by symbol
        self._unplaced: dict[tuple[str, str], list[Step]] = {}
        self._asked: dict[Request, Step] = {}
        self._pairings: dict[str, Pairing] = {}  # by symbol, where fills wait
        self._untaken: dict[tuple[str, Hashable], list[tuple[int, Effect]]] = defaultdict(list)

    def has_both_sides(self, symbol: str) -> bool:
        """In a venue's own log, all but a few fills have their other side."""
        alone = self._alone[symbol] + len(self._pairings.get(symbol, ()))
        return self._paired[symbol] >= max(1, _PAIRS_TO_A_LONE_FILL * alone)

    def lacks_orders(self, symbol: str) -> bool:
        """Whether some fill, however far on the log has been read, has no other side."""
        if self._alone[symbol]:
            return True
        if not ((pairing := self._pairings.get(symbol)) and pairing.imbalance):
            return False
        return self.has_ended or pairing.oldest_step() < self._last_number - _NEAR

    def ask(self, request: Request, entry: Entry) -> Step:
        order = request.order
        step = self._asked[request] = Step(order.symbol, entry.row, entry.line, request)
        self._unplaced.setdefault((order.member, order.symbol), []).append(step)
        return step

    def _place(self, step: Step, row: int) -> Step:
        self._last_number += 1
        step.number, step.last_row = self._last_number, row
        self.steps.append(step)
        self._by_number[step.number] = self._latest[step.symbol] = step
        return step

    def in_hand(self, symbol: str, row: int, line: int) -> Step:
        return self._latest.get(symbol) or self.begin_step(symbol, row, line)

    def begin_step(self, symbol: str, row: int, line: int) -> Step:
        """One with no request, for what is reported from now on."""
        return self._place(Step(symbol, row, line), row)

    def take(self, reading: Reading, entry: Entry) -> Step:
        order, row, line = reading.order, entry.row, entry.line
        if reading.answers is not None:
            self._answer(reading, entry)
        step = self.in_hand(order.symbol, row, line)
        if (fill := reading.fill) is not None:
            step.last_row = row if step.request else step.last_row
            fill.entered, fill.step = order.entered, step.number
            if fill.is_in_auction:
                step.why_not_judged = "FIX does not show all that takes part in an auction"
            if fill.is_routed:
                self._lone(fill, fill.qty, step)
            else:
                pairing = self._pairings.pop(order.symbol, None) or Pairing()
                for match in pairing.add(fill):
                    self._trade(match, step)
                if pairing:
                    self._pairings[order.symbol] = pairing
        for cut in reading.cuts:
            assert isinstance(cut, (Cancelled, Reduced))
            self.cut(order, cut, row, line)
        return step

    def is_touched(self, order: Chain, step: Step) -> bool:
        """Whether it is filled or cut in this step, or so soon after that it may be one event."""
        steps = (step, *takewhile(lambda each: each.row <= step.last_row + _NEAR, self.steps))
        return any(order in effect.orders for each in steps for effect in each.reported)

    def cut(self, order: Chain, cut: Cancelled | Reduced, row: int, line: int) -> None:
        effect = Effect(cut, (order,), row, order.terms is not None)
        self._add(effect, order.entered, self.in_hand(order.symbol, row, line))

    def _lone(self, fill: Fill, qty: int, step: Step) -> None:
        effect = Effect(_with_nobody(fill, qty), (fill.order,), fill.seen, is_followed=False)
        effect.is_routed = fill.is_routed
        fill.order.met_unseen |= not fill.is_routed
        self._add(effect, fill.entered, step)

    def _answer(self, reading: Reading, entry: Entry) -> None:
        order, request, row = reading.order, reading.answers, entry.row
        assert request is not None
        step = self._asked.pop(request, None)
        if step is None:  # the answer is so late that the request's turn was passed over
            step = self._place(Step(order.symbol, row, entry.line, request), row)
        while not step.number:
            self._place(self._unplaced[order.member, order.symbol].pop(0), row)
        step.answer, step.answer_row, report = reading.answer, row, entry.message
        step.answer_times = report.text(tags.TRANSACT_TIME), report.text(tags.SENDING_TIME)
        step.is_followed = order.terms is not None
        if not isinstance(reading.answer, (Rejected, Cancelled)):
            order.entered = step.number
            order.terms = None if request.changes_terms else order.terms

    def _trade(self, match: Match, step: Step) -> None:
        later, buyer, seller = match.later, match.buy.order, match.sell.order
        is_followed = buyer.terms is not None and seller.terms is not None
        effect = Effect(match.trade(), (buyer, seller), later.seen, is_followed)
        effect.match = match
        self._paired[step.symbol] += 1
        if not match.is_sure:
            firsts = sorted((later.entered, match.buy.step, match.sell.step))
            next(filter(None, map(self._by_number.get, firsts)), step).unsure.append(effect)
        self._add(effect, later.entered, step)

    def _add(self, effect: Effect, earliest: int, latest: Step) -> None:
        latest.reported.append(effect)
        if earliest in self._by_number:
            self._by_number[earliest].begun.append(effect)
        self._untaken[latest.symbol, key_of(effect.event)].append((earliest, effect))

    def has_step_before(self, row: int) -> bool:
        """Whether the oldest has had no report since then."""
        return len(self.steps) > 0 and self.steps[0].last_row < row

    def next_step(self) -> Step:
        """The oldest. `finish` must follow."""
        step = self.steps.popleft()
        if self._pairings and (pairing := self._pairings.get(step.symbol)):
            self._settle(pairing, step)
        for effect in step.unsure:
            if effect.match and not effect.is_taken and self.lacks_orders(step.symbol):
                self._part(effect, effect.match, step)
        return step

    def _settle(self, pairing: Pairing, step: Step) -> None:
        for each in pairing.settle(step.number):
            if isinstance(each, Fill):
                self._alone[step.symbol] += 1
                self._lone(each, each.qty, step)
            else:
                self._trade(each, self._last_step(each, step))

    def _part(self, effect: Effect, match: Match, oldest: Step) -> None:
        """Each half may have had another side that the log does not show."""
        effect.is_taken = True
        for fill in (match.buy, match.sell):
            self._lone(fill, match.qty, self._by_number.get(fill.step, oldest))

    def _last_step(self, match: Match, oldest: Step) -> Step:
        return self._by_number.get(max(match.buy.step, match.sell.step), oldest)

    def matching(self, step: Step, required: list[Event]) -> list[Effect]:
        """The effects that may belong to this step, and that the rules require of it."""
        found = []
        for event in required:
            if (key := key_of(event)) is None:
                continue
            candidates = self._candidates(step, key)
            if not candidates and isinstance(event, Trade) and len(required) <= _NEAR:
                self._pair_again(step, event)
                candidates = self._candidates(step, key)
            for effect in candidates:
                effect.is_taken = True
                found.append(effect)
                if type(effect.event) is type(event):
                    break
        return found

    def _candidates(self, step: Step, key: Hashable) -> list[Effect]:
        effects = self._untaken.get((step.symbol, key), [])
        return [each for first, each in effects if first <= step.number and not each.is_taken]

    def _pair_again(self, step: Step, trade: Trade) -> None:
        """Like fills that were on their way at the same time may have been paired wrongly."""
        near = (each for each in (step, *islice(self.steps, _NEAR)) if each.symbol == step.symbol)
        open = [
            (it, it.match) for each in near for it in each.reported if it.match and not it.is_taken
        ]
        buys = [(it, match) for it, match in open if match.buy.order.name == trade.buy]
        sells = [(it, match) for it, match in open if match.sell.order.name == trade.sell]
        for (one, buy), (other, sell) in product(buys[:_NEAR], sells[:_NEAR]):
            is_like = one is not other and (buy.qty, buy.price) == (trade.qty, trade.price)
            if is_like and (matches := exchanged(buy, sell)):
                one.is_taken = other.is_taken = True
                self._paired[step.symbol] -= len(matches)
                for match in matches:
                    self._trade(match, self._last_step(match, step))
                return

    def finish(self, step: Step) -> None:
        for effect in step.reported:
            effect.is_taken = True
        del self._by_number[step.number]
        if step.request is not None and not step.answer_row:
            self._asked.pop(step.request, None)
        if self._latest.get(step.symbol) is step:
            del self._latest[step.symbol]
        if not step.reported:
            return
        for key in {(step.symbol, key_of(effect.event)) for effect in step.reported}:
            if left := [each for each in self._untaken.pop(key, []) if not each[1].is_taken]:
                self._untaken[key] = left


def _with_nobody(fill: Fill, qty: int) -> Trade:
    name = fill.order.name
    buy, sell = (name, NOBODY) if fill.order.side is Side.BUY else (NOBODY, name)
    return Trade(buy, sell, qty, fill.price, name)
