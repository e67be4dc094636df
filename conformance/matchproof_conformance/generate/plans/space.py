"""All that one rulebook and one scope allow.

Which styles are valid is asked of the spec, so that the generator holds no copy of those rules.
"""

from functools import lru_cache
from typing import Any, TypeAlias

from matchproof_conformance.generate.features import FIELD_OF, FLAGS, INSTRUCTIONS
from matchproof_conformance.generate.scope import Scope
from matchproof_messages import Order, Side, changed
from matchproof_messages.choices import AMOUNTS, CHOICES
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
_EVERY_IDENTIFIER = Owner(*["P"] * len(Owner._fields))


class Space:
    """Get one from `space_for`: much that is worked out from it is kept, by its identity."""

    def __init__(self, selection: Selection, scope: Scope) -> None:
        self.start = changed(selection.start, **dict(scope.on_start))
        self.rules = selection.rulebook_for(self.start)
        self.parameters = self.rules.parameters
        self.version = self.parameters.name
        self.only_modelled = scope.only_modelled
        self.never_together = tuple(each for each in scope.never_together if each <= INSTRUCTIONS)
        self.has_away_market = first(self.rules.quote_taken_as, _AN_OPEN_MARKET)[0] != Quotes()
        fixed = {name for name in (*AMOUNTS, *CHOICES) if getattr(self.start, name) is not None}
        if fixed & CHOICES.keys() or selection.draft is not None:
            fixed.add("choices")  # they might not fit a draft's clauses
        self.features = scope.features.difference(fixed)
        # Under the version's own tick and limits, where an order at $10.00 is valid.
        plain_rules = self.rules._replace(parameters=version_named(self.version))
        self._checks = _checks_of(plain_rules, scope.only_modelled)

    def is_valid(self, style: Style) -> bool:
        return self.refusal(style) is None

    def refusal(self, style: Style) -> tuple[str, ...] | None:
        """The clauses that reject an order in this style. Empty if it is never to be sent."""
        if any(each <= style for each in self.never_together):
            return ()
        return self._checks[style]


@lru_cache(maxsize=512)
def space_for(rulebook: Selection | str, scope: Scope) -> Space:
    return Space(built_in(rulebook) if isinstance(rulebook, str) else rulebook, scope)


@lru_cache(maxsize=2**14)
def fixed_fields(style: Style) -> dict[str, Any]:
    """The fields of an order in this style, but for the amounts. Do not change the result."""
    named: dict[str, Any] = dict(FIELD_OF[name] for name in sorted(style) if name in FIELD_OF)
    return named | {name: True for name in FLAGS if name in style}


class _Checks(dict[Style, tuple[str, ...] | None]):
    """What a rulebook's checks say of each style that has been asked about."""

    def __init__(self, rules: Rulebook, only_modelled: bool) -> None:
        self._rules, self._only_modelled = rules, only_modelled
        self._market = Progress(rules, 0, _A_QUIET_BOOK).market()

    def __missing__(self, style: Style) -> tuple[str, ...] | None:
        self[style] = self._refusal(style)
        return self[style]

    def _refusal(self, style: Style) -> tuple[str, ...] | None:
        rules, fields = self._rules, [FIELD_OF[name][0] for name in style if name in FIELD_OF]
        if len(set(fields)) < len(fields):
            return ()
        order = _an_order(style)
        facts = Application(order, is_hidden(rules, order), False, _EVERY_IDENTIFIER, self._market)
        reason, clauses = first(rules.order_checks, order, facts)
        if reason is None:
            return None
        return () if self._only_modelled and not is_modelled(rules, order) else clauses


_checks_of = lru_cache(maxsize=128)(_Checks)


@lru_cache(maxsize=2**14)
def _an_order(style: Style) -> Order:
    return Order(
        "1",
        Side.SELL,
        200,
        None if "market" in style else 11 * ONE_DOLLAR,
        min_qty=100 if "min_qty" in style else None,
        discretion=CENT if "discretion" in style else 0,
        offset=CENT if "offset" in style else None,
        show=100 if "show" in style else None,
        user="U",
        **fixed_fields(style),
    )
