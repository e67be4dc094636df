"""What the first release stored opens whole. The files in `version_1` are never edited."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from conformance.moody import in_process
from conformance.running import flawed
from formats.invoke import MATCHPROOF, matchproof
from matchproof_conformance.settings.file import load

pytestmark = pytest.mark.usefixtures("elsewhere")
STORED = Path(__file__).parent / "version_1"
SCENARIO, LOG = STORED / "everything.scenario", STORED / "everything.log"


@pytest.mark.parametrize("how", [[], ["--spec"], ["--engine", shlex.join([*MATCHPROOF, "serve"])]])
def test_scenarios_and_logs_still_run(how):
    result = matchproof("run", SCENARIO, LOG, *how)
    assert (result.status, result.out.splitlines()[-1]) == (0, "# 4 passed")
    others = [STORED / "diff.scenario", STORED / "exported.jsonl", *STORED.glob("*/**/*.scenario")]
    assert matchproof("run", *others, *how).status == 0


def test_a_log_still_conforms():
    report = json.loads(matchproof("audit", LOG, "--json").out)
    assert (report["rows"], report["agreed"], report["departures"]) == (19, 1, [])


@pytest.mark.parametrize(
    ("part", "engine", "options"),
    [
        ("displayed", in_process("hidden_shown"), "--rulebook edga"),
        ("guarantee", in_process("ioc_rests"), "--compare guarantees --features ioc"),
        ("crashed", flawed("crash"), "--compare trades --features cancel"),
        ("never-entered", flawed("keeps_book"), "--compare trades --features cancel"),
    ],
    ids=lambda value: value if " " not in value and ":" not in value else "",
)
def test_a_finding_still_fails_its_engine_and_is_known(part, engine, options):
    (file,) = STORED.glob(f"findings/*{part}*")
    assert matchproof("run", file, "--engine", engine).status == 1
    Path("known").mkdir()
    shutil.copy(file, "known")
    arguments = ("--engine", engine, "--known", "known", "--commands", 1, *options.split())
    assert f"Known: known/{file.name}" in matchproof("conform", *arguments).out


def test_settings_still_load():
    written, guide = load(STORED / "nodejs-order-book/matchproof.toml"), load(STORED / "guide.toml")
    assert written.one_rulebook(None, "edga").name == (
        "price-time replace_priority=always_lost replace_qty=open stp_needs=incoming_marked"
    )
    assert written.never_together == guide.never_together == (("market", "fok"),)
    assert guide.one_rulebook(None, "edga").name == "price-time post_only_action=reject tick=0.05"
    assert load(STORED / "fix.toml").fix
    arguments = ("--config", written.path, "--known", STORED / "nodejs-order-book/known")
    result = matchproof("conform", *arguments, "--engine", in_process("sound"), "--commands", 2000)
    assert (result.status, result.out.count("Mended: ")) == (0, 3)
