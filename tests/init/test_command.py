"""`matchproof init` as a user runs it: the files that it writes, and `conform` after it."""

import json
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof_conformance.init.settings_file import SettingsFile
from matchproof_conformance.settings.file import load

HERE = Path(__file__).parent
SETTINGS, FAULTS = Path("matchproof.toml"), Path("matchproof-likely-faults")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def small_book(how):
    return shlex.join([sys.executable, "-S", str(HERE / "small_book.py"), how])


def engine(*habits):
    return shlex.join([sys.executable, str(HERE / "habits.py"), *habits])


def init(*arguments):
    result = matchproof("init", *arguments)
    assert result.status == 0, result.err
    return result.out


def conform():
    return matchproof("conform", "--commands", 2000, "--jobs", 1).status


def edit(old, new, path=SETTINGS):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize("how", ["error", "nothing", "chatter", "edga_only"])
def test_a_small_adapter_gets_settings_that_pass(how):
    assert "Likely fault" not in init("--engine", small_book(how))
    settings = load()
    assert settings.compare == "trades"
    assert settings.rulebook == ("edga" if how == "edga_only" else "price-time",)
    assert "cancel" in settings.features
    assert {"ioc", "market", "replace", "invalid"}.isdisjoint(settings.features)
    assert conform() == 0 and not FAULTS.exists()


@pytest.mark.slow
def test_a_crash_stays_on_and_is_saved_until_it_is_mended():
    assert "Likely fault 1" in init("--engine", engine("dies_on_fok"))
    (saved,) = FAULTS.iterdir()
    assert "fok" in load().features and "tif=fok" in saved.read_text()
    assert matchproof("run", saved).status == 1
    assert conform() == 1

    (FAULTS / "mine.scenario").write_text("start price-time\n")
    assert "Likely fault" not in init("--engine", engine(), "--force")
    assert [each.name for each in FAULTS.iterdir()] == ["mine.scenario"]


def test_a_bad_exit_is_a_likely_fault():
    out = init("--engine", engine("exits_badly"))
    assert "it ends with no error" in out and "heap-use-after-free" in out
    assert conform() == 1


def test_a_python_engine_is_questioned_in_process(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("raises_on_fok.py").write_text(
        "from matchproof import Engine\n"
        "class Mine:\n"
        "    def __init__(self, rulebook):\n"
        "        self.inner = Engine(rulebook)\n"
        "    def apply(self, command):\n"
        "        assert getattr(command, 'tif', '') != 'fok', 'no FOK yet'\n"
        "        return self.inner.apply(command)\n"
    )
    assert "no FOK yet" in init("--engine", "py:raises_on_fok:Mine")
    assert load().engine == "py:raises_on_fok:Mine" and "fok" in load().features
    assert conform() == 1


def test_conform_replays_a_fault_that_a_short_search_would_miss():
    init("--engine", engine("market_fok_is_ioc"))
    assert matchproof("conform", "--commands", 1).status == 1


def test_a_hang_stays_on():
    init("--engine", engine("hangs_on_clock"), "--timeout", 2)
    (saved,) = FAULTS.iterdir()
    assert "clock" in load().features and "(hang on" in saved.read_text()


def test_a_slow_first_reply_is_no_refusal():
    assert "Likely fault" not in init("--engine", engine("warms_up"))
    assert "cancel" in load().features


@pytest.mark.slow
def test_an_ignored_pair_fails_until_the_printed_line_is_added():
    out = init("--engine", engine("market_fok_is_ioc"))
    line = 'never_together = [["market", "fok"]]'
    assert line in out and load().never_together == ()
    assert conform() == 1
    SETTINGS.write_text(f"{line}\n{SETTINGS.read_text()}")
    assert conform() == 0
    assert "Likely fault" not in init("--force") and not FAULTS.exists()


def test_a_claim_turns_a_feature_with_no_effect_into_a_fault():
    init("--engine", engine("ioc_rests"))
    assert "ioc" not in load().features
    assert "Likely fault 1" in init("--force", "--features", "ioc")
    assert "ioc" in load().features and conform() == 1


def test_force_drops_nothing_that_was_on():
    init("--engine", engine())
    before = load()
    assert "Likely fault" in init("--engine", small_book("error"), "--force")
    assert (load().features, load().compare) == (before.features, "events")


def test_force_changes_nothing_for_the_same_engine():
    init("--engine", engine("loses_priority"))
    before = SETTINGS.read_text()
    assert "From matchproof.toml: engine " in init("--force")
    assert SETTINGS.read_text() == before


def test_force_follows_an_adapter_that_grows():
    init("--engine", small_book("error"))
    edit("an order that rests\n", "an order that rests  # for now\n")
    out = init("--engine", engine("loses_priority"), "--force")
    assert "small_book" not in out
    assert load().compare == "events" and "fok" in load().features
    assert "it reports an order that rests  # for now\n" in SETTINGS.read_text()


def test_force_relearns_its_own_choice_and_says_so():
    init("--engine", engine("loses_priority"))
    assert load().choices == {"replace_priority": "always_lost"}
    out = init("--engine", engine(), "--force")
    assert load().choices == {} and "Changed replace_priority from always_lost" in out


@pytest.mark.slow
def test_force_keeps_hand_edits_and_comments():
    init("--engine", engine("loses_priority"))
    edit('engine = "', '# Ours.\nseed = 7  # lucky\nengine = "')
    edit('"events"', '"trades"')
    edit('    "hidden",', '    # "hidden", not this year')
    edit("replace_priority = ", "max_qty = 5_000 # the gateway's\n# replace_priority = ")
    mine = SETTINGS.read_text().partition("#|")[0].rstrip()
    for _ in range(2):
        out = init("--force")
        assert SETTINGS.read_text().startswith(mine) and "replace_priority" not in load().choices
        assert "hidden: taken out of the settings by hand" in out
        assert "Likely fault 1, in checking that a smaller size keeps" in out


def test_force_keeps_a_file_that_init_never_wrote():
    mine = 'seed = 7\nfeatures = "hidden"  # one\nchoices = { tick = 0.05 }\n'
    SETTINGS.write_text(mine + '[fix]\nsymbols = ["A", "B"]  # two\n')
    status, _, err = matchproof("init", "--engine", small_book("error"))
    assert status == 2 and "--force" in err and SETTINGS.read_text().startswith(mine)
    init("--engine", engine("loses_priority"), "--force")
    text = SETTINGS.read_text()
    written = tomllib.loads(text)
    assert (written["seed"], written["fix"]) == (7, {"symbols": ["A", "B"]})
    assert written["choices"] == {"tick": 0.05, "replace_priority": "always_lost"}
    assert written["features"][0] == "hidden" and "# one" in text and "# two" in text


@pytest.mark.parametrize("text", [b"engine = \n", b"sead = 7\n", b"seed = 7 # \xff\n[x"])
def test_force_never_discards_a_file_that_it_cannot_read(text):
    SETTINGS.write_bytes(text)
    status, _, err = matchproof("init", "--engine", small_book("error"), "--force")
    assert status == 2 and "matchproof.toml" in err and SETTINGS.read_bytes() == text


@pytest.mark.parametrize(
    "ours",
    [
        "[tool.matchproof]\nseed = 7  # lucky\n",
        "[tool.matchproof.choices]\nmax_qty = 100000000  # lucky\n",
        "[tool]\nmatchproof = { seed = 7 }  # lucky\n",
        "[tool]\nmatchproof.seed = 7  # lucky\nmatchproof.jobs = 1\n",
        "[tool.matchproof]\nseed = 7  # lucky\n[tool.mypy]\n[tool.matchproof.choices]\n",
    ],
)
def test_force_updates_the_settings_in_pyproject(ours):
    project = Path("pyproject.toml")
    project.write_text(f'[project]\nname = "x"\n\n{ours}\n[tool.ruff]\nline-length = 9  # ours\n')
    assert matchproof("init", "--engine", small_book("error")).status == 2
    init("--engine", engine("loses_priority"), "--force")
    text = project.read_text()
    assert not SETTINGS.exists() and "# lucky" in text
    assert "[tool.ruff]\nline-length = 9  # ours\n" in text
    assert "fok" in load().features and load().choices["replace_priority"] == "always_lost"


def test_a_draft_in_the_settings_is_named_and_runs_only_if_not_overridden():
    Path("mine.py").write_text(
        "from matchproof.rules import Draft\nopen('ran', 'w')\nRULEBOOK = Draft('price-time')\n"
    )
    SETTINGS.write_text('rulebook = "mine.py"\n')
    init("--engine", small_book("error"), "--force", "--rulebook", "price-time tick=0.01")
    assert not Path("ran").exists() and load().choices == {"tick": 10_000}
    SETTINGS.write_text('rulebook = "mine.py"\n')
    assert 'rulebook = "mine.py"' in init("--engine", small_book("error"), "--force")
    assert Path("ran").exists() and load().rulebook == ("mine.py",)


def replying(reply):
    return shlex.join([sys.executable, "-Suc", f"for _ in open(0): print({reply!r})"])


def test_an_engine_that_answers_nothing_fails():
    out = init("--engine", replying(json.dumps({"events": []})))
    assert "two plain orders trade" in out and "plain orders fail" in " ".join(out.split())
    assert conform() == 1


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (json.dumps({"error": "no"}), "must answer `start` with no events"),
        ("hello", "cannot be read"),
    ],
)
def test_an_engine_that_cannot_be_questioned_gets_no_file(reply, error):
    status, _, err = matchproof("init", "--engine", replying(reply))
    assert status == 2 and error in err
    assert not SETTINGS.exists()


def test_a_drafts_own_instruction_stays_on():
    draft = Path(__file__).parents[2] / "examples/drafts/all-or-none/draft.py"
    claims = SettingsFile(Path("matchproof.toml")).claims(str(draft), None, "price-time")
    assert "aon" in claims.on
