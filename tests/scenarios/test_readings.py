import os
import re
from pathlib import Path

import pytest

from matchproof_conformance.formats.citations import cite
from matchproof_conformance.readings import readings
from matchproof_conformance.scenarios import shipped, titled
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.sources import FILINGS
from matchproof_spec.rulebook.versions import RULEBOOKS

COPIED = 10  # words in a row


def test_each_reading_is_whole_and_has_a_scenario_under_its_clauses():
    assert len(readings()) >= 20
    for reading in readings():
        assert reading.where and reading.problem and reading.alternatives and reading.choice
        assert reading.filing in (None, *(filing.name for filing in FILINGS))
        assert set(reading.clauses) <= CLAUSES.keys(), reading.name
        versions = titled(reading.scenario).versions
        assert any(reading.clauses[0] in RULEBOOKS[each].labels for each in versions), reading.name


def phrases(text):
    words = re.findall(r"[a-z]+", text.lower())
    return {" ".join(words[at : at + COPIED]) for at in range(len(words) - COPIED + 1)}


@pytest.mark.skipif("MATCHPROOF_FILINGS" not in os.environ, reason="MATCHPROOF_FILINGS is unset")
def test_no_sentence_is_copied_from_a_filing():
    paths = Path(os.environ["MATCHPROOF_FILINGS"]).glob("*.txt")
    filed = phrases(" ".join(path.read_text("utf-8") for path in paths))
    ours = [
        *(f"{clause.statement} {clause.assumes}" for clause in CLAUSES.values()),
        *(each.scenario.comment for each in shipped()),
        *(" ".join((r.problem, *r.alternatives, r.choice)) for r in readings()),
    ]
    assert filed
    assert [text for text in ours if phrases(text) & filed] == []


@pytest.mark.parametrize(
    ("name", "on", "source"),
    [
        ("replace_priority", "edga", "documented: Cboe BOE v2.4.55, page 36"),
        ("replace_priority", "nyse", "documented: NYSE Pillar FIX v5.15, page 35"),
        ("same_identifier", "bzx", "filed, with assumptions: SR-CboeBZX-2023-054"),
        ("incoming_modifier_governs", "nyse", "NYSE Pillar FIX v5.15, page 8"),
    ],
)
def test_a_citation_gives_the_place_in_its_own_source(name, on, source):
    assert cite(name, on).endswith(f"{source}]")


def test_no_place_serves_several_sources():
    shared = [c for c in CLAUSES.values() if len(c.filed + c.documented) > 1 and c.at]
    assert shared
    assert [each.name for each in shared if isinstance(each.at, str)] == []
