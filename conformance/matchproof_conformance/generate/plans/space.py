"""All that one rulebook and one scope allow.

Which styles are valid is asked of the spec, so that the generator holds no copy of those rules.
"""

from functools import cache, cached_property, lru_cache
from typing import Any, TypeAlias

from matchproof_conformance.generate.features import CHOOSING, catalogue, kinds_of
from matchproof_conformance.generate.plans.drafted import FINER_STEPS, least_styles, orders_like
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import Order, Side, changed
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.commands import DRAFTED
from matchproof_messages.declared import Field, Kind
from matchproof_messages.parameters import version_named
from matchproof_messages.state import OrderBook, Owner, Quotes
from matchproof_spec.driver.decide.requests import is_hidden
from matchproof_spec.driver.progress import Progress
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.rulebook.versions import is_modelled
from matchproof_spec.terms.facts import Application
from matchproof_spec.terms.prices import CENT, ONE_DOLLAR

# A set of instructions that go on one order, named as features: `{mdo, qdp}`.
Style: TypeAlias = frozenset[str]
PLAIN: Style = frozenset()

_AN_OPEN_MARKET = Quotes(10 * ONE_DOLLAR, 11 * ONE_DOLLAR)
_A_QUIET_BOOK = OrderBook(away=_AN_OPEN_MARKET, pegged_to=_AN_OPEN_MARKET)
_USUAL = {Kind.SHARES: 100, Kind.MONEY: CENT, Kind.PRICE: 11 * ONE_DOLLAR, Kind.TIME: 10**9}
_EVERY_IDENTIFIER = Owner(*["P"] * len(Owner._fields))


class Space:
    """Get one from `space_for`: much that is worked out from it is kept, by its identity."""

    def __init__(self, selection: Selection, scope: Scope) -> None:
        self.start = changed(selection.start, **dict(scope.on_start))
        self.rules = selection.rulebook_for(self.start)
        self.parameters = self.rules.parameters
        self.version = self.parameters.name
        self.usual = version_named(self.version)  # with no choice or amount changed
        self.only_modelled = scope.only_modelled
        instructions = catalogue().instructions
        self.never_together = tuple(each for each in scope.never_together if each <= instructions)
        self.has_away_market = first(self.rules.quote_taken_as, _AN_OPEN_MARKET)[0] != Quotes()
        fixed = {name for name in (*AMOUNTS, *CHOICES) if getattr(self.start, name) is not None}
        if fixed & CHOICES.keys() or selection.draft is not None:
            fixed |= CHOOSING  # they might not fit a draft's clauses
        self.features = scope.features.difference(fixed)
        self.features -= DRAFTED.keys() - self.rules.additions.instructions  # other drafts'
        self.kinds = kinds_of(self.features)
        # Under the version's own tick and limits, where an order at $10.00 is valid.
        plain_rules = self.rules._replace(parameters=version_named(self.parameters.built_in))
        self._checks = _checks_of(plain_rules, scope.only_modelled)

    def is_valid(self, style: Style) -> bool:
        return self.refusal(style) is None

    def refusal(self, style: Style) -> tuple[str, ...] | None:
        """The clauses that reject an order in this style. Empty if it is never to be sent."""
        if any(each <= style for each in self.never_together):
            return ()
        return self._checks[style]

    @cached_property
    def drafted(self) -> dict[str, list[Style]]:
        """For each of a draft's own instructions, the plainest styles in which it is valid."""
        sent = self.features & catalogue().instructions
        own = [name for name in self.rules.additions.instructions if name in sent]
        return {name: least_styles(name, sent - {name}, self.is_valid) for name in own}

    def finer_step(self, style: Style) -> int | None:
        """The least step between limits, where a draft takes this style between whole ticks."""
        return self._checks.finer_step(style) if self.rules.additions.edits else None


@lru_cache(maxsize=512)
def space_for(rulebook: Selection | str, scope: Scope) -> Space:
    return Space(built_in(rulebook) if isinstance(rulebook, str) else rulebook, scope)


@lru_cache(maxsize=2**14)
def fixed_fields(style: Style) -> dict[str, Any]:
    """The fields of an order in this style, but for those drawn. Do not change the result."""
    fixed = catalogue().fixed
    return dict(fixed[name] for name in sorted(style) if name in fixed)


@lru_cache(maxsize=2**14)
def drawn_fields(style: Style) -> tuple[Field, ...]:
    """The fields of an order in this style whose values are still to be drawn."""
    return tuple(field for name, field in catalogue().drawn.items() if name in style)


def example_fields(style: Style) -> dict[str, Any]:
    """All the fields of one ordinary order in this style."""
    return fixed_fields(style) | {
        field.name: next(iter(field.words)) if field.words else _USUAL[field.kind]
        for field in drawn_fields(style)
    }


class _Checks(dict[Style, tuple[str, ...] | None]):
    """What a rulebook's checks say of each style that has been asked about."""

    def __init__(self, rules: Rulebook, only_modelled: bool) -> None:
        self._rules, self._only_modelled = rules, only_modelled
        self._market = Progress(rules, 0, _A_QUIET_BOOK).market()
        self.finer_step = cache(self._finer_step)

    def __missing__(self, style: Style) -> tuple[str, ...] | None:
        self[style] = self._refusal(style)
        return self[style]

    def _refusal(self, style: Style) -> tuple[str, ...] | None:
        rules = self._rules
        if len(fixed_fields(style)) < len(style.intersection(catalogue().fixed)):
            return ()  # two words of one field
        order = _an_order(style)
        if self._takes(order):
            return None
        return () if self._only_modelled and not is_modelled(rules, order) else self._said(order)

    def _finer_step(self, style: Style) -> int | None:
        order, tick = _an_order(style), self._market.tick
        if (limit := order.price) is None:
            return None
        steps = (step for step in FINER_STEPS if step < tick)
        return next((n for n in steps if self._takes(changed(order, price=limit + n))), None)

    def _takes(self, order: Order) -> bool:
        return not all(map(self._said, orders_like(order)))

    def _said(self, order: Order) -> tuple[str, ...]:
        """The clause that rejects it, if one does."""
        rules = self._rules
        facts = Application(order, is_hidden(rules, order), False, _EVERY_IDENTIFIER, self._market)
        return first(rules.order_checks, order, facts)[1]


_checks_of = lru_cache(maxsize=128)(_Checks)


@lru_cache(maxsize=2**14)
def _an_order(style: Style) -> Order:
    limit = None if "market" in style else _USUAL[Kind.PRICE]
    return changed(Order("1", Side.SELL, 200, limit, user="U"), **example_fields(style))
