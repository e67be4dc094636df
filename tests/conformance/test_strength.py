"""Each planted fault is found and shrunk. The bound is in commands, so no test is timed."""

import pytest

from conformance import later_faults
from conformance.engine_copies import load_engine
from conformance.faults import FAULTS, HISTORICAL
from matchproof import Engine
from matchproof_conformance.conform.campaign import campaign, shards
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.scenario import first_failure, parse_scenarios
from matchproof_conformance.generate.cases import deep_case
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.options import settings_from
from matchproof_conformance.settings.search import Settings

MOST_COMMANDS = 300_000
PLANTED = [
    pytest.param(each, id=each.name, marks=[pytest.mark.slow] * (each not in HISTORICAL))
    for each in FAULTS
]


@pytest.mark.parametrize("fault", PLANTED)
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


@pytest.mark.parametrize("fault", later_faults.FAULTS, ids=lambda fault: fault.name)
def test_a_fault_around_the_engine_is_found_shrunk_and_named(fault):
    (finding,) = later_faults.search(fault, features=fault.features).findings
    assert finding.length <= fault.most and fault.title in finding.title, finding.text()
    (scenario,) = parse_scenarios(finding.scenario())
    assert first_failure(scenario, fault.engine().apply)
    assert not first_failure(scenario, Engine().apply)
    choice = finding.cause and finding.cause.choice
    assert (f"{choice.name}={choice.value}" if choice else "") == fault.cause


def test_an_order_is_moved_through_hundreds_of_others_and_then_cancelled():
    """Only the finding of it is tested, since to shrink hundreds of commands takes a while."""
    scope, engine = scope_for("cancel,replace", outside=True), later_faults.TRAVELLER.engine()
    with pytest.raises(RecursionError):
        for shard in shards(40_000, deep=True):
            if shard.deep is not None:
                for command in deep_case(scope, ["price-time"], 0, shard.deep, Engine()).commands:
                    engine.apply(command)


@pytest.mark.parametrize(
    "answer",
    [
        pytest.param(later_faults.spares_partly_filled, id="partly filled"),
        pytest.param(later_faults.reports_eight_at_most, id="many orders", marks=pytest.mark.slow),
    ],
)
def test_a_fault_in_mass_cancels_is_found_with_every_feature_on(answer):
    """Few commands are mass cancels, and few of those meet more than an order or two."""
    settings = settings_from(Config(), engine=lambda: later_faults.Faulty(answer), seed=1)
    [finding] = campaign(settings._replace(out=None), commands=50_000, most_failures=1).findings
    assert "mass cancel" in finding.title
