"""An engine's tick and its limits on price and size, from which orders it refuses.

A limit is a clean refusal at a figure that someone chose. An order that is mangled, refused on one
side only, or refused from a power of two is left for the questions to show as a fault.
"""

from collections.abc import Callable, Iterator

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.init.asking import Answers, Asker, Commands
from matchproof_conformance.init.profile import Profile
from matchproof_conformance.init.questions import CENTRE, Question
from matchproof_conformance.settings.options import PLAIN_RULEBOOK
from matchproof_messages import Order, dollars
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES
from matchproof_messages.parameters import parameters_for
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import (
    BUY,
    CENT,
    HUNDREDTH_OF_A_CENT,
    ONE_DOLLAR,
    SELL,
    rounded_back,
)

_FINEST = HUNDREDTH_OF_A_CENT
_TICKS = [tick for tick in range(_FINEST, ONE_DOLLAR + 1, _FINEST) if ONE_DOLLAR % tick == 0]
_CENTRES = (CENTRE, 10 * CENTRE, 100 * CENTRE, 4 * ONE_DOLLAR)
_STEPS_CHECKED = 12
_AWKWARD = (130_000, 150_000, 290_000, 350_000, 570_000)  # cents that a float does not hold


def meeting(price: Price, qty: int = 100) -> Commands:
    return Order("1", SELL, qty, price), Order("2", BUY, qty, price)


def ordinary_price(asker: Asker) -> Price:
    """One at which two orders trade, or at least one that the engine does not refuse."""
    limits = parameters_for(asker.start)
    low, high = limits.min_price, limits.max_price
    middle = rounded_back(BUY, min((low + high) // 2, low + CENTRE), limits.tick)
    roomy = [each for each in _CENTRES if low + ONE_DOLLAR <= each <= high - ONE_DOLLAR]
    centres = roomy if CENTRE in roomy else [middle, *roomy]
    for centre in centres:
        answers = asker.ask(meeting(centre))
        if answers.trades or answers.failure:
            return centre
    return centres[0]


class Limits:
    def __init__(self, asker: Asker, profile: Profile, centre: Price) -> None:
        self._asker, self._profile, self._centre = asker, profile, centre
        self._probed = [meeting(centre), meeting(CENTRE)]

    def _ask(self, price: Price, qty: int) -> Answers:
        self._probed.append(meeting(price, qty))
        return self._asker.ask(meeting(price, qty))

    def _trades_exactly(self, price: Price, qty: int = 100) -> bool:
        return [(each.price, each.qty) for each in self._ask(price, qty).trades] == [(price, qty)]

    def _says_no(self, price: Price, qty: int = 100) -> bool:
        answers = self._ask(price, qty)
        return all(place in answers.errors or answers.rejects(place) for place in (0, 1))

    def _refuses(self, price: Price, qty: int = 100) -> bool:
        """An adapter that reports only trades can refuse an order in silence."""
        if self._says_no(price, qty):
            return True
        answers = self._ask(price, qty)
        is_silent = len(answers.events) == 2 and not any(answers.events)
        if self._asker.compare is not Compare.TRADES or not is_silent:
            return False
        (sell, buy), (usual_sell, usual_buy) = meeting(price, qty), meeting(self._centre)
        alone = [self._asker.ask(each) for each in ((sell, usual_buy), (usual_sell, buy))]
        return not any(each.trades or each.failure for each in alone)

    def learn(self) -> None:
        steps = {
            "tick": self._tick,
            "min_price": self._min_price,
            "max_price": self._max_price,
            "max_qty": self._max_qty,
        }
        for name, learn in steps.items():
            if not self._profile.is_claimed(name):
                learn()

    def _tick(self) -> None:
        centre, usual = self._centre, self._profile.selection.rules.parameters.tick
        takes_usual = not self._refuses(centre + usual)
        if takes_usual and not self._refuses(centre + _FINEST // 2):
            self._profile.choices["tick"] = f"it does not refuse {_usd(centre + _FINEST // 2)}"
            return
        ticks = [tick for tick in _TICKS if takes_usual or tick >= usual]
        tick = next((each for each in ticks if self._trades_exactly(centre + each)), None)
        # An engine that tests a price as a float refuses some cents and not others.
        if tick is not None and all(
            self._refuses(centre + step) == bool(step % tick)
            for step in range(usual, _STEPS_CHECKED * usual, usual)
        ):
            evidence = f"after {_usd(centre)}, the next price it takes is {_usd(centre + tick)}"
            self._profile.choose("tick", tick, evidence)

    def _min_price(self) -> None:
        tick = self._profile.selection.rules.parameters.tick
        if not self._refuses(_FINEST):
            self._profile.choices["min_price"] = f"it does not refuse {_usd(_FINEST)}"
            return

        def nearest(price: int) -> Price:
            return rounded_back(BUY, price, tick)

        def is_taken(price: int) -> bool:
            return not self._refuses(nearest(price))

        lowest = nearest(_edge(self._centre, _FINEST, is_taken))
        fraction = max(lowest, 50 * CENT) // CENT * CENT + 51 * _FINEST
        if lowest < ONE_DOLLAR and fraction < ONE_DOLLAR and self._refuses(fraction):
            evidence = (
                f"it refuses {_usd(_FINEST)} and {_usd(fraction)}, "
                "and below $1.00 the rulebook has such prices"
            )
            self._profile.choose("min_price", ONE_DOLLAR, evidence)
        elif self._says_no(_FINEST) or _is_round(lowest):
            self._profile.choose("min_price", lowest, f"it refuses a price below {_usd(lowest)}")

    def _max_price(self) -> None:
        parameters = self._profile.selection.rules.parameters
        tick = parameters.tick
        ticks = self._highest(
            lambda count: (count * tick, 100),
            (self._centre // tick, parameters.max_price // tick, MAX_PRICE // tick),
            tick,
        )
        if ticks is None or ticks == parameters.max_price // tick:
            highest = _usd(parameters.max_price // tick * tick)
            self._profile.choices["max_price"] = f"no lower limit than {highest} was found"
        else:
            evidence = f"it refuses a price above {_usd(ticks * tick)}"
            self._profile.choose("max_price", ticks * tick, evidence)

    def _max_qty(self) -> None:
        usual = self._profile.selection.rules.parameters.max_qty
        shares = self._highest(lambda qty: (self._centre, qty), (100, usual, MAX_SHARES), 1)
        if shares is None:
            self._profile.choices["max_qty"] = f"no lower limit than {usual:,} shares was found"
        else:
            self._profile.choose("max_qty", shares, f"it refuses more than {shares:,} shares")

    def _highest(
        self, order: Callable[[int], tuple[Price, int]], known: tuple[int, int, int], unit: int
    ) -> int | None:
        """The most units that it takes, given a count that it takes, the usual limit and ours."""

        def is_taken(count: int) -> bool:
            return not self._refuses(*order(count))

        taken, usual, most = known
        if not is_taken(usual):
            highest = _edge(taken, usual, is_taken)
        elif usual == most:
            return None
        elif not is_taken(usual + 1):
            return usual
        elif self._says_no(*order(most)):
            highest = _edge(usual, most, is_taken)
        else:
            return None
        below = [2**bits for bits in range(taken.bit_length(), highest.bit_length())]
        if not all(self._trades_exactly(*order(count)) for count in (highest, *below)):
            return None
        last, next = highest * unit, (highest + 1) * unit
        if _is_round(last) or _is_round(next):
            return highest
        is_chosen = self._says_no(*order(highest + 1)) and not _spans_power_of_two(last, next)
        return highest if is_chosen else None

    def lift_those_it_lacks(self) -> None:
        """A plain book need have no upper limit, and is then not to be faulted for that."""
        profile = self._profile
        tick = profile.selection.rules.parameters.tick
        highest = MAX_PRICE // tick * tick
        for name, most, order in (
            ("max_price", highest, (highest, 100)),
            ("max_qty", MAX_SHARES, (self._centre, MAX_SHARES)),
        ):
            is_free = profile.selection.version == PLAIN_RULEBOOK and not profile.is_claimed(name)
            is_unlimited = is_free and getattr(profile.selection.start, name) is None
            if is_unlimited and meeting(*order) in self._probed and self._trades_exactly(*order):
                profile.choose(name, most, "it trades at the most that matchproof can send")

    def questions(self) -> Iterator[Question]:
        """Plain orders at the ends of what is allowed, and at prices that a float mistakes."""
        parameters = self._profile.selection.rules.parameters
        tick, low = parameters.tick, parameters.min_price
        lowest, highest = rounded_back(SELL, low, tick), parameters.max_price // tick * tick
        exact = [*(ONE_DOLLAR + cents for cents in _AWKWARD), self._centre + tick]
        whole_cents = 'min_price = "1.00"'
        asked = [
            ("an order trades at the lowest price", meeting(lowest), whole_cents),
            ("a fraction of a cent is exact", meeting(50 * CENT + 51 * _FINEST), whole_cents),
            ("an order trades at the highest price", meeting(highest), 'max_price = "ITS LIMIT"'),
            (
                "an order of the largest size trades",
                meeting(self._centre, parameters.max_qty),
                "max_qty = ITS_LIMIT",
            ),
            *(("a price is exact", meeting(price), "") for price in exact),
        ]
        for checks, commands, setting in asked:
            yield Question(("order",), (), checks, commands, setting)

    def probes(self) -> list[Question]:
        """All that was sent in the search for the limits."""
        checks = "an order within the limits trades"
        return [Question(("order",), (), checks, each) for each in dict.fromkeys(self._probed)]


def _edge(taken: int, refused: int, is_taken: Callable[[int], bool]) -> int:
    """The last number that is taken, on the way to one that is refused."""
    while abs(refused - taken) > 1:
        middle = (taken + refused) // 2
        taken, refused = (middle, refused) if is_taken(middle) else (taken, middle)
    return taken


def _is_round(number: int) -> bool:
    return len(str(number).rstrip("0")) <= 2


def _spans_power_of_two(last: int, next: int) -> bool:
    """In any decimal unit, from whole dollars to billionths."""
    return any(
        last * 1000 <= 2**bits * 10**places <= next * 1000
        for bits in (15, 16, 24, 31, 32, 53, 63)
        for places in range(10)
    )


def _usd(price: Price) -> str:
    return f"${dollars(price)}"
