"""matchproof.toml, and a rulebook as a user writes it."""

import sys
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof import Engine, InputError, PostOnlyAction, Trade, price
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.settings.file import Config, load
from matchproof_conformance.settings.rulebooks import select

CLEAN = """\
engine = "node adapter.js"  # café
rulebook = "price-time"
compare = "trades"
features = ["cancel", "replace"]
never_together = [["market", "fok"]]
out = "found"

[choices]
post_only_action = "reject"
tick = 0.05
max_price = 4_096.35
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def loaded(text):
    Path("matchproof.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load()


def test_no_file_is_no_settings():
    assert load() == Config()
    with pytest.raises(InputError, match=r"other\.toml: No such file"):
        load(Path("other.toml"))


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        CLEAN.rstrip().encode("utf-16"),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved):
    settings = loaded(saved)
    assert (settings.engine, settings.compare) == ("node adapter.js", Compare.TRADES)
    assert settings.features == ("cancel", "replace")
    assert settings.never_together == (("market", "fok"),)
    start = settings.one_rulebook(None, "edga").start
    assert (start.rulebook, start.post_only_action) == ("price-time", PostOnlyAction.REJECT)
    assert (start.tick, start.max_price) == (price("0.05"), price("4096.35"))


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('\nengin = "x"', "2: unknown setting 'engin': did you mean 'engine'?"),
        ("tick = 0.05", "1: unknown setting 'tick': it belongs under [choices]"),
        ("\n[choice]\ntick = 1", "2: unknown setting 'choice': did you mean 'choices'?"),
        ('compare = "trade"', "1: compare cannot be 'trade': did you mean 'trades'?"),
        ('features = ["cancl"]', "1: features: unknown feature 'cancl': did you mean 'cancel'?"),
        ('never_together = ["market", "fok"]', "1: never_together must be lists of two or more"),
        ('never_together = [["day", "fok"]]', "1: never_together"),
        (b"out = 'caf\xe9'", "1: out: 'caf\\udce9' holds a byte that is not UTF-8"),
        ("seed = true", "1: seed must be a whole number, not true"),
        ("seconds = nan", "1: seconds must be a number above zero"),
        ("commands = 0", "1: commands must be 1 or more"),
        ("\n\nengine = node", "3: this is not TOML: Invalid value; text needs quotes"),
        ('rulebook = "price_time"', "1: unknown rulebook 'price_time': did you mean 'price-time'?"),
        ('rulebook = "gone.py"', "1: gone.py: No such file"),
        (
            '[choices]\nreplace_qy = "open"',
            "2: unknown choice 'replace_qy': did you mean 'replace_",
        ),
        ('[choices]\n\nreplace_qty = "opn"', "3: unknown replace_qty 'opn': did you mean 'open'?"),
        ('[choices]\nengine = "x"', "2: engine is no choice: move it above [choices]"),
        ("[choices]\ntick = 0.03", "2: tick must be a multiple of $0.0001 that divides $1.00"),
        ("[choices]\nmin_price = 0.0000001", "2: min_price: '1E-7' is finer than a millionth"),
        ("[choices]\nmax_qty = 1.5", "2: max_qty must be a whole number"),
        ('rulebook = "nyse"\n[choices]\nfailed_fok = "changes_nothing"', "3: failed_fok is no"),
        ('[fix]\n\ndialekt = "cboe"', "3: [fix] dialekt: unknown setting: did you mean 'dialect'?"),
    ],
)
def test_bad_settings_name_their_line(text, error):
    with pytest.raises(InputError) as raised:
        loaded(text).rulebooks(None, "edga")
    assert str(raised.value).startswith(f"matchproof.toml:{error}")


def test_an_option_outranks_the_file_and_choices_stay_with_their_venue():
    settings = loaded(CLEAN)
    assert settings.one_rulebook("nyse", "edga").name == "nyse@2024-07-25"
    chosen = settings.one_rulebook("price-time tick=0.25", "edga")
    assert chosen.name == "price-time post_only_action=reject tick=0.25 max_price=4096.35"
    assert select(chosen.name) == chosen


PROJECT = """\
[project]
name = "engine"
dependencies = ["matchproof>=0.2"]

[tool.other]
seed = "theirs"
"""


def test_pyproject_holds_the_settings_where_there_is_no_matchproof_toml():
    Path("ci").mkdir()
    ours = "[tool.matchproof]\n" + CLEAN.replace("[choices]", "[tool.matchproof.choices]")
    Path("ci/pyproject.toml").write_text(PROJECT + ours)
    settings = load(folder=Path("ci"))
    assert settings == load(Path("ci/pyproject.toml"))
    assert (settings.path, settings.out) == (Path("ci/pyproject.toml"), Path("ci/found"))
    assert settings.rulebooks(None) == loaded(CLEAN).rulebooks(None)
    Path("ci/matchproof.toml").write_text("seed = 3")
    assert load(folder=Path("ci")) == Config(Path("ci/matchproof.toml"), "seed = 3\n", seed=3)


@pytest.mark.parametrize("text", [PROJECT, "", "name = {{ template }}"])
def test_a_pyproject_without_our_table_is_no_settings(text):
    Path("pyproject.toml").write_text(text)
    assert load() == Config()


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("[tool.matchproof]\nseed = true", "8: seed must be a whole number"),
        ("[tool.matchproof]\ntick = 1", "8: unknown setting 'tick': it belongs under [tool.match"),
        ("[tool.matchproof]\n[tool.matchproof.choice.a]", "8: unknown setting 'choice'"),
        ("[tool.matchproof.choices]\n\ntick = 0.03", "9: tick must be a multiple"),
        ("[tool.matchproof]\nseed = 1\nchoices = {tick = 0.03}", "9: tick must be a multiple"),
        ("[tool]\nmatchproof.seed = 1\nmatchproof.jobs = 0", "9: jobs must be 1 or more"),
        ("[tool]\nmatchproof = 1", "8: tool.matchproof must be a table, not 1"),
        ("[tool.matchproof]\nengine = node", "8: this is not TOML"),
    ],
)
def test_bad_settings_in_pyproject_name_their_line(text, error):
    Path("pyproject.toml").write_text(PROJECT + text)
    with pytest.raises(InputError) as raised:
        load().rulebooks(None, "edga")
    assert str(raised.value).startswith(f"pyproject.toml:{error}")


def test_a_draft_runs_only_if_it_is_used_and_keeps_the_choices_to_itself():
    Path("draft.py").write_text(
        "from matchproof.rules import *\nopen('ran', 'w').close()\nRULEBOOK = Draft('price-time')"
    )
    settings = loaded('rulebook = ["bzx", "draft.py"]\n[choices]\ntick = 0.05')
    assert settings.one_rulebook(None, "edga").start.tick == price("0.05")
    assert [each.start.tick for each in settings.rulebooks(["price-time", "nyse"])] == [None, None]
    assert not Path("ran").exists()
    assert settings.one_rulebook(str(Path("draft.py").resolve()), "edga").start.tick
    assert Path("ran").exists()


def test_paths_are_relative_to_the_file():
    Path("ci").mkdir()
    Path("ci/draft.py").write_text("from matchproof.rules import *\nRULEBOOK = Draft('bzx')")
    Path("ci/own.toml").write_text('rulebook = "draft.py"\nknown = "known"')
    settings = load(Path("ci/own.toml"))
    assert settings.known == Path("ci/known")
    assert settings.one_rulebook(None, "edga").name == "ci/draft.py"


@pytest.mark.parametrize(
    ("written", "error"),
    [
        ("price-time reject", "must be choice=value"),
        ("price-time tick=0.05 tick=0.01", "given twice"),
        ("price-time symbol=A", "unknown choice"),
        ("price-time min_price=5 max_price=4", "no order is valid"),
        ("", "unknown rulebook"),
    ],
)
def test_a_badly_written_rulebook_is_refused(written, error):
    with pytest.raises(InputError, match=error):
        select(written)


class TellsOnlyTrades:
    def __init__(self):
        self.engine = Engine()

    def apply(self, command):
        return [each for each in self.engine.apply(command) if isinstance(each, Trade)]


SILENT = f"py:{__name__}:TellsOnlyTrades"
RESTS = "buy 1 100 10\n> posted id=1\n"


def test_run_takes_its_engine_and_comparison_from_the_settings_and_says_so():
    loaded(f"engine = '''{SILENT}'''\ncompare = 'trades'")
    status, out, _ = matchproof("run", "-", stdin=RESTS)
    assert status == 0 and out.startswith("# From matchproof.toml: engine = ")
    assert matchproof("run", "-", "--compare", "events", stdin=RESTS).status == 1
    assert matchproof("run", "-", "--spec", stdin=RESTS.replace("id=1", "id=2")).status == 1


def test_run_gives_the_choices_only_to_commands_with_no_start():
    loaded('rulebook = "price-time"\n[choices]\ntick = 0.05')
    order = "buy 1 100 10.02\n"
    out = matchproof("run", "-", stdin=f"{order}start price-time\n{order}").out
    assert out.split("\n")[1] == "start price-time tick=0.05"
    assert out.count("> rejected") == out.count("> posted") == 1


def test_run_follows_each_findings_own_comparison():
    marked = f"#! compare trades\nstart edga\n{RESTS}"
    assert matchproof("run", "-", "--engine", SILENT, stdin=marked).status == 0
    both = matchproof("run", "-", "--engine", SILENT, stdin=f"{marked}start edga\n{RESTS}")
    assert both.out.endswith("# 1 of 2 scenarios failed\n")
    assert matchproof("run", "-", "--engine", SILENT, "--compare", "events", stdin=marked).status


def test_run_holds_an_engine_to_the_guarantees_alone():
    trade = '{"type":"trade","buy":"2","sell":"1","qty":100,"price":"11","remover":"2"}'
    Path("engine.py").write_text(
        "for line in open(0):\n"
        f"""    print('{{"events": [%s]}}' % ({trade!r} * ('"buy"' in line)), flush=True)"""
    )
    text = "#! compare guarantees\nstart price-time\nsell 1 100 10\nbuy 2 100 10\n"
    assert matchproof("run", "-", stdin=text).status == 0
    assert matchproof("run", "-", "--engine", f"{sys.executable} engine.py", stdin=text).status == 1


def test_run_does_not_demand_the_rejection_of_an_order_that_is_not_modelled():
    text = "start nyse\nbuy 1 100 10 min_qty=100 tif=ioc\n> rejected id=1 reason=unsupported\n"
    status, out, _ = matchproof("run", "-", "--engine", SILENT, stdin=text)
    assert status == 0 and "# NOT SENT <stdin>:2" in out and "1 order not sent" in out
    no_fok = text.replace("min_qty=100 tif=ioc", "tif=fok")  # which NYSE's own document rules out
    assert matchproof("run", "-", "--engine", SILENT, stdin=no_fok).status == 1


def test_run_warns_once_of_an_uncertain_date():
    assert matchproof("run", "-", stdin="start bzx@2023-08-01\n" * 2).err.count("went live") == 1
    assert matchproof("run", "-", stdin="start bzx\n").err == ""


def test_help_lists_the_version_and_gives_no_flag_a_type():
    out = matchproof("--help").out
    assert "\n  --version " in out and "\n  init " in out
    assert "bool" not in (out + matchproof("run", "--help").out).lower()
