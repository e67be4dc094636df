"""The pytest plugin, and the example project that the guide describes."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof_conformance.conform.known import accept

EXAMPLE = Path(__file__).parents[2] / "examples" / "python-engine"
RESTS = "start price-time\nbuy A 100 10.00 tif=ioc\n> posted id=A\n"


@pytest.fixture
def project(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def pytest_run(*arguments, python=()):
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    command = [sys.executable, *python, "-m", "pytest", "-ra", *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, env=env | {"COLUMNS": "200"})
    return ended.returncode, ended.stdout + ended.stderr


def plant(right, wrong):
    source = Path("book.py").read_text()
    assert right in source
    Path("book.py").write_text(source.replace(right, wrong))


@pytest.mark.slow
def test_the_example_passes_under_xdist_with_the_shipped_scenarios(project):
    job = Path("ci.yml").read_text()
    status, out = pytest_run(*re.search(r"run: pytest (.*)", job)[1].split(), "-n", "2", "-v")
    assert status == 0, out
    assert "PASSED matchproof-shipped::common/limit_orders/a-partial-fill-keeps-its-place" in out
    assert "PASSED tests/scenarios/" in out
    assert "skipped" not in out


def test_a_planted_bug_becomes_a_kept_regression_test(project):
    sound = Path("book.py").read_text()
    plant("if order.tif is Tif.DAY and", "if order.tif is not Tif.FOK and")
    status, out = pytest_run("-k", "test_conforms")
    assert (status, "ioc-never-rests" in out) == (1, True)
    (finding,) = Path("matchproof-findings").iterdir()
    kept = finding.rename(Path("tests/scenarios") / finding.name)
    status, out = pytest_run(kept)
    assert (status, "expected cancelled" in out, "actual   posted" in out) == (1, True, True)
    assert "site-packages" not in out and "replay.py" not in out
    assert pytest_run("--matchproof-shipped", "-k", "shipped")[0] == 1
    Path("book.py").write_text(sound)
    assert pytest_run(kept)[0] == 0


def test_skips_known_findings_and_bad_files(project):
    with open("matchproof.toml", "r+") as file:
        text = file.read()
        file.seek(0)
        file.write(f'known = "known"\n{text}')
    for name, text in {
        "own/other.scenario": "start nyse\nbuy A 1 10\nstart price-time\nbuy A 1 10 hidden",
        "known/fails.scenario": RESTS,
        "known/mended.scenario": "start price-time\nbuy A 1 10",
        "matchproof-findings/left-alone.scenario": RESTS,
        "own/typo.scenario": "start price-time\nbuy A 1 10 hiden",
    }.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    status, out = pytest_run(".", "--ignore", "tests", "--continue-on-collection-errors")
    assert (status, "1 failed, 2 skipped, 1 xfailed, 1 error" in out) == (1, True), out
    assert "it needs hidden" in out and "it is for nyse@" in out
    assert "[XPASS(strict)]" in out
    assert "typo.scenario:2: unknown field 'hiden'" in out


def test_the_settings_are_found_from_another_folder(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path.parent)
    status, out = pytest_run(tmp_path / "tests" / "scenarios")
    assert (status, " passed" in out) == (0, True), out


def test_a_project_that_does_not_use_it_pays_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("test_own.py").write_text(
        "import sys\ndef test_own():\n"
        "    ours = {name for name in sys.modules if name.startswith('matchproof')}\n"
        "    assert ours == {'matchproof_conformance', 'matchproof_conformance.pytest_plugin'}\n"
    )
    assert pytest_run()[0] == 0
    Path("idle.scenario").write_text("not one of ours")
    status, out = pytest_run("--collect-only")
    assert (status, "collected 1 item" in out) == (0, True)
    status, out = pytest_run("--matchproof-shipped")
    assert (status, "needs an `engine`" in out) == (4, True)


def test_a_shipped_scenario_that_fails_in_the_baseline_is_known(project, monkeypatch):
    monkeypatch.setattr(accept, "SUITE_COMMANDS", 300)
    monkeypatch.delitem(sys.modules, "book", raising=False)
    monkeypatch.syspath_prepend(".")
    plant("if order.tif is Tif.DAY and", "if order.tif is not Tif.FOK and")
    Path("matchproof.toml").write_text(f'known = "known"\n{Path("matchproof.toml").read_text()}')
    assert matchproof("conform", "--accept", "--commands", 300).status == 0
    status, out = pytest_run("--matchproof-shipped", "-k", "shipped or known")
    assert (status, "it fails in the baseline" in out, "a known finding" in out) == (0, True, True)


def test_a_run_that_skips_every_scenario_has_no_verdict(project):
    Path("other.scenario").write_text("start nyse\nbuy A 1 10")
    status, out = pytest_run("other.scenario")
    assert (status, "every scenario was skipped" in out) == (2, True)
    assert pytest_run("other.scenario", "tests/scenarios")[0] == 0
