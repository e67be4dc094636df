"""Each planted fault is found and shrunk. The bound is in commands, so no test is timed."""

import pytest

from conformance.engine_copies import load_engine
from conformance.faults import FAULTS, HISTORICAL
from matchproof import Engine
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.scenario import first_failure, parse_scenarios
from matchproof_conformance.settings.search import Settings

MOST_COMMANDS = 300_000


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_a_planted_fault_is_found_and_shrunk(fault, tmp_path):
    faulty = load_engine(tmp_path, fault.sources())
    for seed in range(2 if fault in HISTORICAL else 1):
        settings = Settings(faulty, (fault.rulebook,), seed=seed)
        (finding,) = campaign(settings, commands=MOST_COMMANDS, most_failures=1).findings
        assert finding.mismatch.fault is Fault.DIVERGENCE
        assert finding.length <= 8, finding.text()
        (scenario,) = parse_scenarios(finding.scenario())
        assert first_failure(scenario, faulty().apply)
        assert not first_failure(scenario, Engine().apply)
