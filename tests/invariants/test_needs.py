"""The report asks which guarantees need each clause, so every clause must have a stand-in."""

from matchproof_invariants.proving.needs import needs
from matchproof_spec.rulebook.form import QUESTIONS
from matchproof_spec.rulebook.versions import RULEBOOKS


def test_each_clause_that_answers_alone_can_be_taken_out():
    answers = [getattr(RULEBOOKS["price-time"], question) for question in QUESTIONS]
    alone = [each.__name__ for each in answers if not isinstance(each, tuple)]
    found = needs(["price-time"], clauses=alone)
    assert "reserve-shares" in found["price-time", "fill_takes_shown_shares"]
