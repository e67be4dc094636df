"""Every rulebook version by name, and what none of them models."""

from collections.abc import Mapping
from functools import lru_cache

from matchproof_messages import InputError, Order, RejectReason, Start
from matchproof_messages.parameters import (
    VERSIONS,
    parameters_for,
    version_named,
    versions_of,
)
from matchproof_messages.state import Owner
from matchproof_spec.rulebook import cboe, nyse, price_time
from matchproof_spec.rulebook.choices import with_choices
from matchproof_spec.rulebook.clauses import CLAUSES, Basis
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.facts import Application, Market

_FAMILIES = (cboe, nyse, price_time)
_NOT_MODELLED_ANYWHERE = (
    "An auction's cut-off times, late limit orders and extensions",
    "Reserve orders that reload at random",
    "A collar on market orders",
    "A minimum quantity on each fill",
)
# Their filings leave the day on which the change went live to a later notice.
_WENT_LIVE_LATER = {
    "nyse@2024-07-25": "no later than the fourth quarter of 2024",
    "bzx@2023-07-26": "planned for the third quarter of 2023",
    "edga@2026-01-28": "planned for the first quarter of 2026",
    "bzx@2026-01-28": "planned for the first quarter of 2026",
}

RULEBOOKS: Mapping[str, Rulebook] = {
    version.name: family.VERSIONS[version.name]._replace(parameters=version)
    for version in VERSIONS
    for family in _FAMILIES
    if version.name in family.VERSIONS
}


def rulebook_named(name: str) -> Rulebook:
    return RULEBOOKS[version_named(name).name]


def rulebook_for(start: Start) -> Rulebook:
    """The rulebook that a `start` command names, with its choices and amounts."""
    parameters = parameters_for(start)
    if parameters.base:
        raise InputError(f"{parameters.name} is a draft's venue: give its file as the rulebook")
    return _chosen(RULEBOOKS[parameters.name], parameters)


_chosen = lru_cache(maxsize=1024)(with_choices)


def not_modelled(venue: str) -> tuple[str, ...]:
    newest = version_named(venue).built_in
    family = next(each for each in _FAMILIES if newest in each.VERSIONS)
    return (*_NOT_MODELLED_ANYWHERE, *family.NOT_MODELLED)


def is_modelled(rules: Rulebook, order: Order) -> bool:
    """False if the rulebook calls the order unsupported, and no source says that the venue does.

    A real venue may well take such an order, so its rejection is never demanded.
    """
    application = Application(order, order.hidden is True, False, Owner(), Market())
    return not any(
        check(order, application) is RejectReason.UNSUPPORTED
        and not CLAUSES[check.__name__].is_drafted
        and CLAUSES[check.__name__].basis(rules.parameters.built_in) is Basis.ASSUMED
        for check in rules.order_checks
    )


def date_warning(name: str) -> str | None:
    """What is uncertain about the version that a dated name picks."""
    version = version_named(name)
    if "@" not in name or "@" not in version.name:
        return None
    if version.name in _WENT_LIVE_LATER:
        return (
            f"{version.name} is dated by its filing. The change went live later, on a day that we "
            f"do not know ({_WENT_LIVE_LATER[version.name]})."
        )
    if version == versions_of(version.venue)[0]:
        return (
            f"{version.name} is the earliest version, and is named for its last day. We do not "
            "know its first, so the rules on an earlier day may have differed."
        )
    return None
