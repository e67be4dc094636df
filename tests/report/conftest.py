"""One small real run, and a report made from it with hostile text in every place that takes any."""

import json

import pytest

from matchproof.filings.copies import copies_in
from matchproof.report.pages import write_report
from matchproof.report.provenance import provenance
from matchproof.report.results import Results, needing
from matchproof.report.whole import wholes
from matchproof_conformance.conform.gate.gate import conformance
from matchproof_conformance.diff import compare
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.scenarios import Example, Shipped
from matchproof_invariants.prover import prove
from report.made_up import HIDDEN, HOSTILE, MPL, notice

VERSION = "nyse@2024-07-25"


@pytest.fixture(scope="session")
def results():
    (verdict,) = conformance(seed=7, versions=[VERSION], commands=100)
    verdict.proofs = [each._replace(rulebook=VERSION) for each in prove(["price-time"])]  # quicker
    comparisons = [compare("bzx@2023-07-25", "bzx@2023-07-26"), compare("edga@2026-01-28", "edga")]
    results = Results.of(provenance("matchproof 1.2.3", 7), [verdict], comparisons)
    return results._replace(needs=needing([VERSION], 1, ["mpl_alo_needs_full_tick"]))


def hostile_example():
    text = f"""
        start edga
        quote 10.00 10.05
        # {HOSTILE}
        buy {json.dumps(HOSTILE + "x" * 40)} 200 10.01 discretion=0.02
        sell "</svg>" 100 10.01
        buy slid 100 10.06
    """
    (scenario,) = parse_scenarios(text)
    example = Example(HIDDEN, HOSTILE)
    return Shipped("cboe/hidden", HOSTILE, HOSTILE, example, ("edga@2026-04-08",), False, scenario)


@pytest.fixture(scope="session")
def folder(results, tmp_path_factory):
    files = tmp_path_factory.mktemp("filings")
    (files / "a&b.txt").write_text(notice(MPL).replace("herons", HOSTILE), "utf-8")
    (files / "short.txt").write_text(notice(HIDDEN, lambda anchor: anchor.fallback), "utf-8")
    copies = [copy for path in sorted(files.iterdir()) for copy in copies_in(path)]
    hostile = results._replace(scenarios=(*results.scenarios, hostile_example()))
    return write_report(tmp_path_factory.mktemp("report"), hostile, wholes(copies)).parent
