"""Known findings hide no other fault, and do not come back red."""

import gzip
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from conformance import books
from conformance.moody import in_process, moody
from conformance.running import written
from formats.invoke import matchproof
from matchproof import Tif, assert_conforms
from matchproof_conformance.conform.known import accept
from matchproof_conformance.conform.known.baseline import Wrong, read_baseline
from matchproof_conformance.conform.known.suite import Course, course_of
from matchproof_conformance.engines.connection import Fault

pytestmark = pytest.mark.usefixtures("elsewhere")
SMALL, LARGE = "small_ioc_rests", "large_ioc_rests"
BASELINE = Path("known/baseline.jsonl.gz")


def conform(*habits, options=(), known="known", features="ioc,hidden"):
    usual = ("--features", features, "--compare", "trades", "--commands", 1000)
    return matchproof(
        "conform", "--engine", in_process(*habits), *usual, "--known", known, *options
    )


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accepted") / "known"
    result = conform(SMALL, options=["--accept", "--out", folder / "none"], known=folder)
    assert (result.status, "Saved 1 new finding." in result.out) == (0, True), result
    return folder


@pytest.fixture
def known(accepted):
    shutil.copytree(accepted, "known")


@pytest.fixture
def short_suite(monkeypatch):
    monkeypatch.setattr(accept, "SUITE_COMMANDS", 1500)


def test_the_suite_is_stored_whole(known):
    heading, cases = read_baseline(Path("known"))
    assert sum(len(case.commands) - 1 for case in cases) >= 20_000
    assert "ioc" in heading.features and "hidden" not in heading.features


def test_an_accepted_fault_stays_green_on_other_seeds(known):
    result = conform(SMALL, options=["--seed", 7, "--junit", "junit.xml"])
    assert (result.status, written("matchproof-findings")) == (0, [])
    said = " ".join(result.out.split())
    assert "Known: known/" in said and "A known failure cut short" in said
    assert "what the known findings need (ioc)" in said
    assert ElementTree.parse("junit.xml").find("testsuite").get("skipped") == "1"


def test_a_second_fault_in_the_same_feature_fails_and_is_the_one_shown(known):
    assert conform(SMALL, LARGE).status == 1
    (case,) = written("matchproof-findings")
    assert any(each.tif is Tif.IOC and each.qty >= 5000 for each in case)
    (file,) = Path("matchproof-findings").iterdir()
    assert matchproof("run", file, "--engine", in_process(SMALL)).status == 0


def test_a_second_fault_in_another_feature_fails(known):
    result = conform(SMALL, "hidden_shown")
    assert (result.status, "a hidden order" in result.out) == (1, True)


def test_a_mended_fault_is_progress(known):
    result = conform("sound")
    assert result.status == 0
    assert "Mended: known/" in result.out and "That is progress" in result.out


def test_assert_conforms_honours_the_baseline(known):
    Path("matchproof.toml").write_text(
        'features = ["ioc", "hidden"]\ncompare = "trades"\nknown = "known"\ncommands = 500'
    )
    assert assert_conforms(moody(SMALL)).commands > 500
    with pytest.raises(AssertionError, match="worse than in the baseline"):
        assert_conforms(moody(SMALL, LARGE))


@pytest.mark.parametrize("habits", [[SMALL], [SMALL, LARGE]])
def test_with_no_baseline_any_other_mismatch_fails(habits, known):
    BASELINE.unlink()
    result = conform(*habits)
    assert (result.status, "--accept" in result.out, "Known: " in result.out) == (1, True, True)


def test_a_baseline_for_other_settings_excuses_nothing(known):
    assert conform(SMALL, options=["--compare", "events"]).status == 1
    result = conform("sound", options=["--rulebook", "bzx"])
    assert (result.status, "--accept" in result.err) == (2, True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-100],
        lambda data: gzip.compress(b"".join(gzip.decompress(data).splitlines(True)[:-1])),
        lambda data: b"<<<<<<< HEAD\n",
        lambda data: b"",
    ],
)
def test_a_damaged_baseline_is_refused(damage, known):
    BASELINE.write_bytes(damage(BASELINE.read_bytes()))
    result = conform(SMALL)
    assert (result.status, "baseline.jsonl.gz" in result.err) == (2, True)


def test_accepting_an_engine_that_does_nothing_earns_no_pass(short_suite):
    assert conform("nothing", options=["--accept"]).status == 0
    assert conform("nothing").status == 2


def test_a_fault_in_plain_orders_leaves_only_the_suite(short_suite):
    class Both(books.NewestFirst, books.IocRests):
        pass

    options = ("--features", "ioc", "--compare", "trades", "--known", "known")
    name = "py:conformance.books:NewestFirst"
    assert matchproof("conform", "--engine", name, *options, "--accept").status == 0
    result = matchproof("conform", "--engine", name, *options)
    assert (result.status, "outside the baseline" in " ".join(result.out.split())) == (0, True)
    with pytest.raises(AssertionError):
        assert_conforms(Both, features="ioc", compare="trades", known="known")


@pytest.mark.slow
def test_an_engine_that_does_not_repeat_itself_cannot_be_accepted(short_suite):
    moody().luck.seed(0)
    assert conform("flaky", options=["--accept"]).status == 2
    assert not BASELINE.exists()


@pytest.mark.parametrize(
    ("then", "now", "course"),
    [
        (None, (3, Fault.DIVERGENCE), Course.WORSE),
        ((3, Fault.DIVERGENCE), (2, Fault.DIVERGENCE), Course.WORSE),
        ((3, Fault.DIVERGENCE), (3, Fault.CRASH), Course.WORSE),
        ((3, Fault.CRASH), (3, Fault.CRASH), Course.FAILS_AS_ACCEPTED),
        ((3, Fault.CRASH), (4, Fault.DIVERGENCE), Course.FAILS_LATER),
        ((3, Fault.CRASH), None, Course.NOW_PASSES),
    ],
)
def test_what_counts_as_worse(then, now, course):
    assert course_of(then and Wrong(*then, []), now and Wrong(*now, [])) is course
