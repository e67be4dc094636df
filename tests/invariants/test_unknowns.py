"""The unknown orders of a question stand as the driver has them."""

import pytest

from matchproof import Side
from matchproof_invariants.symbolic.unknowns import unknown
from matchproof_spec.terms.facts import Pair, Prevented


@pytest.mark.parametrize("side", Side)
def test_two_orders_that_meet_are_on_opposite_sides(side):
    pair, prevented = unknown(Pair, "case", side), unknown(Prevented, "case", side)
    assert pair.incoming.side is side is not pair.resting.side
    assert prevented.order.side is side is not prevented.incoming.side
