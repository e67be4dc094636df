"""The reports that one request causes, as events."""

from operator import itemgetter

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.fills import Fill, Match, Pairing
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.reading import Reading
from matchproof_conformance.fix.tester.requests import note_replaced
from matchproof_conformance.formats.display import excerpt, shown
from matchproof_messages import Event, MassCancel, Order, Rejected, Replace, changed, dollars

_WHEN, _WHAT = itemgetter(0), itemgetter(1)
_IN_EVERY_REPORT = {tags.EXEC_ID: "ExecID", tags.SIDE: "Side", tags.SYMBOL: "Symbol"}


class Answer:
    def __init__(self, request: Request, case_began: int, counts_filled: bool = True) -> None:
        self.request, self._case_began, self._counts_filled = request, case_began, counts_filled
        self._original_id, self._was_live = request.order.client_id, request.order.is_live
        self.matches: list[Match] = []
        self.wrong_sums: list[str] = []
        self.strays: list[str] = []  # reports that belong to nothing
        self.unknown_ids: list[str] = []  # their ClOrdIDs
        self.has_late_report = False
        self._first: list[Event] = []
        self._rest: list[tuple[tuple[int, ...], Event]] = []  # each with when it was reported
        self._pairing: Pairing | None = None  # until there is a fill

    def take(self, reading: Reading | None, report: Fields) -> None:
        if reading is None:
            if report.get(tags.SYMBOL) == self.request.order.symbol and tags.EXEC_TYPE in report:
                self.unknown_ids.append(report.get(tags.CL_ORD_ID, ""))
                named = excerpt(self.unknown_ids[-1])
                self.strays.append(f"a report names the ClOrdID {named}, which is no order's")
            return
        if not says_something(reading):
            return
        is_for_another = reading.answers not in (None, self.request)
        if is_for_another or reading.order.since < self._case_began:
            self.has_late_report = True
            return
        if reading.answer is not None and type(self.request.command) is MassCancel:
            self._first += [reading.answer] * (type(reading.answer) is Rejected)
            return
        if reading.answer is not None:
            self._first.append(reading.answer)
            if type(self.request.command) is not Order:
                self._take_answer(reading, report)
        if reading.fill is not None:
            reading.fill.entered = int(reading.order is self.request.order)
            self._pairing = self._pairing or Pairing()
            for match in self._pairing.add(reading.fill):
                self._add(match)
        for cut in reading.cuts:
            self._rest.append(((reading.seen,), self.placed(cut, reading.order)))
        if wrong := reading.wrong_sum or _missing(reading, report):
            self._complain(reading, wrong)

    def _take_answer(self, reading: Reading, report: Fields) -> None:
        command, kind = self.request.command, report[tags.MSG_TYPE]
        if isinstance(command, Replace) and self.request.order.client_id == self.request.client_id:
            note_replaced(reading.order, command, counts_filled=self._counts_filled)
        is_done = type(reading.answer) is not Rejected and reading.fill is None
        if not (is_done or (kind == tags.CANCEL_REJECT and self._was_live)):
            return
        # Some engines answer under the order's own ClOrdID, and then need no other.
        named = report.get(tags.ORIG_CL_ORD_ID) or report.get(tags.CL_ORD_ID)
        if named != self._original_id:
            given = "is not" if tags.ORIG_CL_ORD_ID in report else "is missing, and should be"
            self._complain(reading, f"OrigClOrdID (41) {given} the one that the request named")

    def _complain(self, reading: Reading, wrong: str) -> None:
        self.wrong_sums.append(f"in a report on {shown(reading.order.name)}, {wrong}")

    def _add(self, match: Match) -> None:
        self.matches.append(match)
        seen = match.buy.seen, match.sell.seen
        self._rest.append(((max(seen), min(seen)), self.placed(match.trade(), match.buy.order)))

    def placed(self, event: Event, order: Chain) -> Event:
        """With the case's name for its symbol, if that is not the request's."""
        is_elsewhere = order.symbol != self.request.order.symbol
        return changed(event, symbol=order.terms.symbol) if is_elsewhere and order.terms else event

    def so_far(self) -> list[Event]:
        self._rest.sort(key=_WHEN)
        return [*self._first, *map(_WHAT, self._rest)]

    def has_lone_fill(self) -> bool:
        return self._pairing is not None and self._pairing.imbalance != 0

    def events(self) -> list[Event]:
        """To be asked once, when all the reports have come."""
        for each in self._pairing.settle(0) if self._pairing else ():
            if isinstance(each, Fill):
                what = f"a fill of {each.qty} at {dollars(each.price)} on {shown(each.order.name)}"
                self.strays.append(f"{what} has no report for its other side")
            else:
                self._add(each)
        return self.so_far()


def _missing(reading: Reading, report: Fields) -> str | None:
    """A rejection is let off, since the order itself may have been unreadable."""
    if type(reading.answer) is not Rejected:
        for tag, name in _IN_EVERY_REPORT.items():
            if not report.get(tag):
                return f"{name} ({tag}) is missing"
    return None


def says_something(reading: Reading) -> bool:
    """A repeated acknowledgement, a pending state or a new display price does not."""
    return bool(reading.answer or reading.fill or reading.cuts or reading.wrong_sum)
