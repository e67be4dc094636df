"""The scenarios that ship with matchproof: one file for each module of the spec.

Their expectations are model-labelled from the filings and the rules in prose, not recorded from
the spec. `catalogue.py` describes the comments that head each one.
"""

from matchproof_conformance.scenarios.catalogue import Example, Shipped, runs, shipped, titled
from matchproof_conformance.scenarios.exercised import scenarios_by_clause

__all__ = ["Example", "Shipped", "runs", "scenarios_by_clause", "shipped", "titled"]
