"""`matchproof report`, with a small run in place of the whole gate."""

import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof import Engine, Trade
from matchproof.report import results as gathering
from matchproof.report.entries import paragraph_order
from matchproof_conformance.conform.gate.gate import conformance
from matchproof_invariants.prover import Status
from report.made_up import HOSTILE, MPL, notice

MANUAL = Path(__file__).parents[2] / "docs/reference/report.md"


class Silent(Engine):
    def apply(self, command):
        return [event for event in super().apply(command) if not isinstance(event, Trade)]


@pytest.fixture
def gate_gives(monkeypatch, results):
    def gate_gives(verdicts):
        monkeypatch.setattr(gathering, "gate", lambda *_, **__: verdicts)
        monkeypatch.setattr(gathering, "needing", lambda *_: results.needs)
        monkeypatch.setattr(gathering, "amendments", lambda: [("edga@2026-01-28", "edga")])

    return gate_gives


def test_the_manuals_command_writes_pages_and_keeps_other_files(
    gate_gives, results, tmp_path, monkeypatch
):
    gate_gives([replace(results.verdicts[0], unreached=[])])
    monkeypatch.chdir(tmp_path)
    (line,) = (
        each
        for each in MANUAL.read_text().splitlines()
        if each.startswith("matchproof report --out")
    )
    Path(f"{MPL}.txt").write_text(notice(MPL))
    out = Path("report")
    (out / "mine").mkdir(parents=True)
    mine = [out / "notes.html", out / "style.css", out / "mine" / "index.html"]
    for path in [*mine, out / "index.html", out / "traceability.csv"]:
        path.write_text("mine")

    result = matchproof(*shlex.split(line)[1:], "--jobs", 1)
    assert result.status == 0
    assert f"{MPL}.txt: {MPL}, passages found" in result.out
    assert [path.read_text() for path in mine] == ["mine"] * 3
    assert "agrees with itself on 1 rulebook version" in (out / "index.html").read_text("utf-8")
    assert "otters" in (out / f"{MPL}.html").read_text("utf-8")
    assert (out / "amendment-edga-2026-04-08.html").exists()
    assert list(out.glob(".*")) == []


def test_a_failing_version_exits_1_and_its_pages_say_why(
    gate_gives, results, tmp_path, monkeypatch
):
    monkeypatch.setattr("matchproof_conformance.conform.gate.gate.Engine", Silent)
    (broken,) = conformance(versions=["nyse@2024-07-24"], commands=10)
    needed = results.needs["mpl_alo_needs_full_tick"]
    proof = next(each for each in results.verdicts[0].proofs if each.invariant in needed)
    refuted = proof._replace(status=Status.REFUTED, detail=HOSTILE)
    broken.proofs = [refuted]
    gate_gives([broken, replace(results.verdicts[0], unreached=[])])
    assert matchproof("report", "--out", tmp_path, "--jobs", 1).status == 1
    front, proofs = ((tmp_path / f"{n}.html").read_text("utf-8") for n in ("index", "proofs"))
    assert "Failed on 1 of 2 rulebook versions" in front
    assert "divergence on nyse@2024-07-24" in front
    assert f"{refuted.invariant}</a> is refuted" in front
    assert "&lt;script&gt;" in proofs and "<script>" not in proofs
    assert "not proved" in (tmp_path / f"{MPL}.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--out new --filing absent.txt", "absent.txt: No such file"),
        ("--out new --filing list.txt", "list.txt: this is none of the filings"),
        ("--out new --filing .", "directory"),
        ("--out new --features ioc", "give --engine"),
        ("--out list.txt", "must be a folder"),
        ("--out list.txt/new", "cannot write there"),
    ],
)
def test_bad_input_is_refused_before_any_check_runs(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "gate", lambda *_, **__: pytest.fail("the gate ran"))
    monkeypatch.chdir(tmp_path)
    Path("list.txt").write_text("eggs")
    result = matchproof("report", *arguments.split())
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["list.txt"]


def test_paragraphs_sort_as_a_rulebook_prints_them():
    ordered = [
        *("11.6(d)", "11.6(e)(2)", "11.6(e)(2)(B)(iv)", "11.6(e)(2)(B)(v)", "11.6(e)(2)(B)(ix)"),
        *("11.6(i)", "as EDGA 11.6(l)(1)", "11.8(e)(5)", "11.8(e)(10)", "11.10(a)", "Cancel"),
    ]
    assert sorted(ordered[5:] + ordered[4::-1], key=paragraph_order) == ordered
