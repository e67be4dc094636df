"""The reports that one request causes, as events."""

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Request
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.fills import Fill, Match, Pairing
from matchproof_conformance.fix.reports import Reading
from matchproof_conformance.formats.display import excerpt, shown
from matchproof_messages import Event, dollars


class Answer:
    def __init__(self, request: Request, case_began: int) -> None:
        self.request, self._case_began = request, case_began
        self.matches: list[Match] = []
        self.wrong_sums: list[str] = []
        self.strays: list[str] = []  # reports that belong to nothing
        self.has_late_report = False
        self._first: list[Event] = []
        self._rest: list[tuple[tuple[int, ...], Event]] = []  # each with when it was reported
        self._pairing = Pairing()

    def take(self, reading: Reading | None, report: Fields) -> None:
        if reading is None:
            if report.get(tags.SYMBOL) == self.request.order.symbol and tags.EXEC_TYPE in report:
                named = excerpt(report.get(tags.CL_ORD_ID, ""))
                self.strays.append(f"a report names the ClOrdID {named}, which is no order's")
            return
        if not says_something(reading):
            return
        is_for_another = reading.answers not in (None, self.request)
        if is_for_another or reading.order.since < self._case_began:
            self.has_late_report = True
            return
        if reading.answer is not None:
            self._first.append(reading.answer)
        if reading.fill is not None:
            reading.fill.entered = int(reading.order is self.request.order)
            for match in self._pairing.add(reading.fill):
                self._add(match)
        self._rest += [((reading.seen,), cut) for cut in reading.cuts]
        if reading.wrong_sum:
            self.wrong_sums.append(
                f"in a report on {shown(reading.order.name)}, {reading.wrong_sum}"
            )

    def _add(self, match: Match) -> None:
        self.matches.append(match)
        seen = match.buy.seen, match.sell.seen
        self._rest.append(((max(seen), min(seen)), match.trade()))

    def so_far(self) -> list[Event]:
        return self._first + [event for _, event in sorted(self._rest, key=lambda each: each[0])]

    def has_lone_fill(self) -> bool:
        return self._pairing.imbalance != 0

    def events(self) -> list[Event]:
        """To be asked once, when all the reports have come."""
        for each in self._pairing.settle(0):
            if isinstance(each, Fill):
                what = f"a fill of {each.qty} at {dollars(each.price)} on {shown(each.order.name)}"
                self.strays.append(f"{what} has no report for its other side")
            else:
                self._add(each)
        return self.so_far()


def says_something(reading: Reading) -> bool:
    """A repeated acknowledgement, a pending state or a new display price does not."""
    return bool(reading.answer or reading.fill or reading.cuts or reading.wrong_sum)
