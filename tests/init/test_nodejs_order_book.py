"""The example adapter for nodejs-order-book, a real engine with real faults."""

import shutil
import subprocess
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof import Order, Replace, Tif
from matchproof_conformance.formats.scenario import read_scenarios
from matchproof_conformance.settings.file import load

EXAMPLE = Path(__file__).parents[2] / "examples" / "nodejs-order-book"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    if not (shutil.which("node") and shutil.which("npm")):
        pytest.skip("it needs node and npm")
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    if not Path("node_modules").exists():
        quick = ["--prefer-offline", "--no-audit", "--no-fund", "--fetch-retries=0"]
        install = ["npm", "install", "--ignore-scripts", "--fetch-timeout=30000", *quick]
        if subprocess.run(install, capture_output=True).returncode:
            pytest.skip("npm could not install nodejs-order-book")


def fault_in(path):
    commands = [each for scenario in read_scenarios(path) for each in scenario.commands]
    orders = [each for each in commands if isinstance(each, Order)]
    is_replaced = any(isinstance(each, Replace) for each in commands)
    if any(each.stop for each in orders):
        return "a stop"
    if any(each.tif is Tif.FOK and each.stp for each in orders):
        return "a FOK order counts its own account's shares"
    if any(each.tif is Tif.FOK and each.price is None for each in orders):
        return "a market FOK fills in part"
    if is_replaced and any(each.stp for each in orders):
        return "a modified order loses its self-trade prevention"
    if is_replaced and any(each.post_only for each in orders):
        return "a partial fill or a restart loses Post Only"
    return f"a false alarm: {path.read_text()}"


@pytest.mark.slow
def test_init_and_conform_find_its_faults_and_nothing_else(installed):
    status, out, _ = matchproof("init", "--engine", "node adapter.js")
    assert status == 0
    assert "a replaced order keeps its self-trade prevention" in out
    assert "a FOK order does not count the shares of its own firm" in out
    settings = load()
    assert settings.choices == {
        "replace_priority": "always_lost",
        "replace_qty": "open",
        "stp_needs": "incoming_marked",
    }
    line = 'never_together = [["market", "fok"]]'
    assert line in out and settings.never_together == ()
    saved = {fault_in(path) for path in Path("matchproof-likely-faults").iterdir()}
    assert "a market FOK fills in part" in saved

    assert "a parked stop can be cancelled" in out and "a stop" in saved

    Path("matchproof.toml").write_text(f"{line}\n{settings.text}")
    without_stops = ",".join(each for each in settings.features if each != "stop")
    search = ("--features", without_stops, "--commands", 10_000, "--out", "found")
    assert matchproof("conform", *search).status == 1
    faults = {fault_in(path) for path in Path("found").iterdir()}
    assert faults - {"a partial fill or a restart loses Post Only"} == {
        "a FOK order counts its own account's shares",
        "a modified order loses its self-trade prevention",
    }
