"""The questions about parked orders, expiry, mass cancel and auctions that are not moves."""

from typing import NamedTuple

from matchproof_invariants.premises.cases import is_held, is_parked
from matchproof_invariants.premises.market import is_sound_market
from matchproof_invariants.premises.orders import is_sound
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.words import is_waiting_stop
from matchproof_messages.state import Entry
from matchproof_spec.driver.decide.auction import bounds_of, parts_of, turn_of
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms.auction import Bounds, Part
from matchproof_spec.terms.decisions import Moment
from matchproof_spec.terms.facts import Market, Purge


class Reading(NamedTuple):
    moment: Moment


class Due(NamedTuple):
    """Three stops that fall due together. The first two are on one side."""

    order: Entry
    other: Entry
    resting: Entry


class Expiring(NamedTuple):
    """Three orders that expire together. The first two are on one side."""

    order: Entry
    other: Entry
    resting: Entry


class Purged(NamedTuple):
    """A live order, as a mass cancel arrives."""

    order: Entry
    purge: Purge


class Joining(NamedTuple):
    """A resting or parked order, as an auction begins."""

    order: Entry
    market: Market


class Called(NamedTuple):
    market: Market


class InQueue(NamedTuple):
    """Two parts on one side of an auction."""

    part: Part
    other: Part


def reading(rules: Rulebook, case: Reading) -> bool:
    return first(rules.reading_last_sale, case.moment)[0] is True


def release_order(rules: Rulebook, case: Due) -> tuple[bool, bool]:
    clauses, order = rules.released_first, case.order
    return first(clauses, order, case.other)[0] is True, first(clauses, order, case.resting)[
        0
    ] is True


def expiry_order(rules: Rulebook, case: Expiring) -> tuple[bool, bool]:
    clauses, order = rules.expires_first, case.order
    return first(clauses, order, case.other)[0] is True, first(clauses, order, case.resting)[
        0
    ] is True


def purge(rules: Rulebook, case: Purged) -> bool:
    return bool(rules.mass_cancelling(case.order, case.purge))


def parts(rules: Rulebook, case: Joining) -> tuple[Part | None, Part | None]:
    (shown, rest), _ = parts_of(rules, case.order, case.market)
    return shown if shown.shares > 0 else None, rest if rest.shares > 0 else None


def bounds(rules: Rulebook, case: Called) -> Bounds:
    return bounds_of(rules, case.market)[0]


def auction_order(rules: Rulebook, case: InQueue) -> bool | None:
    if not rules.auction_turn:
        return None
    return turn_of(rules, case.part) < turn_of(rules, case.other)


def of_due(promises: Promises, case: Due, market: Market) -> bool:
    for order in case:
        if not is_parked(promises, order, market) or not is_waiting_stop(order):
            return False
    return True


def of_expiring(promises: Promises, case: Expiring, market: Market) -> bool:
    for order in case:
        if not is_held(promises, order, market) or order.terms.expire is None:
            return False
    return True


def of_purged(promises: Promises, case: Purged, market: Market) -> bool:
    return is_sound(promises, case.order, market)


def of_auction(promises: Promises, case: Joining | Called | InQueue, market: Market) -> bool:
    is_here = not isinstance(case, Joining) or is_held(promises, case.order, market)
    return is_here and promises.auction_price is not None and is_sound_market(promises, market)
