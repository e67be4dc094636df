"""The README shows what the product prints, and the manual points at things that exist."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import matchproof
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.clauses import CLAUSES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
README = PAGES[0].read_text("utf-8")


def run(arguments):
    command = [sys.executable, "-m", "matchproof", *shlex.split(arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_the_readme_example_is_what_run_prints():
    arguments, shown = re.search(r"\$ \S*matchproof (run .*?)\n(.*?)```", README, re.S).groups()
    ended = run(arguments)
    assert ended.returncode == 0
    assert re.search(".*".join(map(re.escape, shown.split("...\n"))), ended.stdout, re.S)


def test_the_readme_names_real_commands_and_options():
    lines = re.findall(r"`matchproof (\w+)([^`]*)`", README)
    assert lines
    for command, rest in lines:
        ended = run(f"{command} --help")
        assert ended.returncode == 0
        plain = re.sub(r"\x1b\[[\d;]*m", "", ended.stdout)
        assert all(option in plain for option in re.findall(r"--[\w-]+", rest))


def test_ci_runs_the_readme_commands():
    commands = re.findall(r"^make \w+", README, re.M)
    assert commands == ["make check", "make test"]
    assert set(commands) <= set((ROOT / ".ci" / "run").read_text().splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for file, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_architecture_page_names_real_files():
    files = [path.as_posix() for path in ROOT.glob("[a-z]*/**/*.*") if path.suffix != ".pyc"]
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    for name in re.findall(r"`([\w/]+\.(?:py|toml|scenario))`", page):
        assert any(file.endswith(f"/{name}") for file in files), name


def test_the_self_trade_example_gives_two_users_one_identifier(tmp_path):
    (users,) = re.findall(
        r"```\n(user .*?)```", (ROOT / "docs/reference/rules.md").read_text("utf-8"), re.S
    )
    marked = "stp=newest stp_level=multiple_access"
    (tmp_path / "firm.scenario").write_text(
        f"start bzx\n{users}buy A 100 10 user=direct {marked}\n"
        f"sell B 100 10 user=sponsored {marked}\n> cancelled id=B reason=self_trade\n"
    )
    assert run(f"run {shlex.quote(str(tmp_path))}/firm.scenario").returncode == 0


def test_each_part_of_the_rules_opens_with_a_scenario_that_passes(tmp_path):
    page = (ROOT / "docs/reference/rules.md").read_text("utf-8")
    examples = re.findall(r"```text\n(start .*?)```", page, re.S)
    assert len(examples) == page.count("\n## ")
    (tmp_path / "rules.scenario").write_text("".join(examples))
    ended = run(f"run {shlex.quote(str(tmp_path))}/rules.scenario")
    assert ended.stdout.endswith(f"# {len(examples)} passed\n")


def test_the_rules_name_real_clauses_and_every_choice():
    prose, choices = (ROOT / "docs/reference/rules.md").read_text("utf-8").split("\n## Choices")
    named = re.findall(r"`(\w+)`", "".join(re.findall(r"\((`\w+`(?:, `\w+`)*)\)", prose)))
    assert len(named) > 20 and set(named) <= CLAUSES.keys()
    rows = dict(re.findall(r"^\| `(\w+)` \|(.*)", choices, re.M))
    assert rows.keys() == CHOICES.keys()
    plain = version_named("price-time")
    for name, values in CHOICES.items():
        listed = [word for word in re.findall(r"`(\w+)`", rows[name]) if word in list(values)]
        assert sorted(listed) == sorted(values) and getattr(plain, name) in (None, listed[0])


def test_every_public_name_can_be_imported():
    assert all(callable(getattr(matchproof, name)) for name in matchproof.__all__)
    assert not hasattr(matchproof, "assert_conform")
