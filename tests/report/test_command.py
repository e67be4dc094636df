"""`matchproof report`, with a small run in place of the whole gate."""

import csv
import io
import re
import shlex
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof import Engine, Trade
from matchproof.report import gathering, texts
from matchproof.report.entries import paragraph_order
from matchproof_conformance.conform.gate.gate import conformance
from matchproof_invariants.prover import Status
from report.made_up import FORMULA, HOSTILE, MPL, notice, table

MANUAL = Path(__file__).parents[2] / "docs/reference/report.md"


class Silent(Engine):
    def apply(self, command):
        return [event for event in super().apply(command) if not isinstance(event, Trade)]


def page(name):
    return Path("report", name).read_text("utf-8")


@pytest.fixture
def gate_gives(quick, monkeypatch):
    monkeypatch.setattr(gathering, "scenarios_by_clause", lambda *_: {})
    monkeypatch.setattr(gathering, "amendments", lambda: [("edga@2026-01-28", "edga")])
    monkeypatch.setattr(texts, "our_tables", lambda: [table()])
    return lambda *verdicts: monkeypatch.setattr(gathering, "gate", lambda *_, **__: verdicts)


def test_the_manuals_command_replaces_an_earlier_report_and_nothing_else(gate_gives, results):
    gate_gives(results.subjects[0].result)
    (line,) = re.findall("^matchproof (report --out.*)", MANUAL.read_text(), re.MULTILINE)
    Path(f"{MPL}.txt").write_text(notice(), "utf-8")
    result = matchproof(*shlex.split(line))
    assert result.status == 0
    assert f"{MPL}.txt: {MPL}, 0 of 9 sentences unmarked; none differs" in result.out
    assert "agrees with itself" in page("index.html") and "otters" in page(f"{MPL}.html")

    out = Path("report")
    for path in set(out.iterdir()) - {out / "print.html"}:
        assert sha256(path.read_bytes()).hexdigest() in page("print.html")
    (out / "notes.html").write_text("mine")
    shutil.copy(out / "print.html", out / "signed.html")
    assert matchproof("report", "--out", out, "--rulebook", "price-time").status == 0
    assert page("notes.html") == "mine" and "agrees with itself" in page("signed.html")
    assert [*out.glob("SR-*"), *out.glob("amendment*"), *out.glob(".*")] == []


@pytest.mark.parametrize("name", ["index.html", "traceability.csv", "glossary.html"])
def test_a_file_that_is_no_reports_is_never_replaced(quick, name):
    Path(name).write_text("mine")
    result = matchproof("report", "--out", ".", "--rulebook", "price-time")
    assert (result.status, Path(name).read_text()) == (2, "mine")
    assert [path.name for path in Path().iterdir()] == [name]


def test_an_altered_filing_exits_1_and_its_words_never_stand_beside_a_clause(gate_gives):
    Path("copy.txt").write_text(notice().replace("will not trade", "will trade"), "utf-8")
    result = matchproof("report", "--out", "report", "--rulebook", "nyse", "--filing", "copy.txt")
    assert result.status == 1 and "copy.txt, line 7: changed" in result.out
    for name in ("index.html", "print.html"):
        assert "1 sentence</a> changed, added or missing" in page(name)
        assert "will trade at" in page(name) and "verdict fail" in page(name)
    assert "will trade at" not in page(f"{MPL}.html")
    (row,) = (each for each in rows(Path("report")) if "will trade at" in each["sentence"])
    assert (row["mark"], row["clause"], row["basis"]) == ("changed", "", "")


@pytest.mark.slow
def test_a_failing_version_exits_1_and_its_pages_say_why(gate_gives, results, monkeypatch):
    monkeypatch.setattr("matchproof_conformance.conform.gate.gate.Engine", Silent)
    (broken,) = conformance(versions=["nyse@2024-07-24"], commands=10)
    sound, needed = results.subjects[0].result, results.needs["mpl_alo_needs_full_tick"]
    proof = next(each for each in sound.proofs if each.invariant in needed)
    broken.proofs = [proof._replace(status=Status.REFUTED, detail=HOSTILE)]
    gate_gives(broken, sound)
    monkeypatch.setattr(gathering, "_by_clause", lambda *_: results.needs)
    assert matchproof("report", "--out", "report").status == 1
    for text in (page("index.html"), page("print.html")):
        assert "Failed on 1 of 2 rulebook versions" in re.sub("<[^>]+>", "", text)
        assert "on nyse@2024-07-24)" in text and f"{proof.invariant}</a> is refuted" in text
    assert "&lt;script&gt;" in page("proofs.html") and "<script>" not in page("proofs.html")
    assert ">refuted<" in page(f"{MPL}.html")


def rows(folder):
    raw = (folder / "traceability.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(raw.decode("utf-8-sig"), newline="")))


def test_the_table_says_when_each_clause_is_in_force_and_what_it_was_made_from(folder, results):
    every = rows(folder)
    by_clause = {row["clause"]: row for row in every}
    assert by_clause["mpl_alo_needs_improvement"]["in force"] == (
        "Only in nyse@2024-07-24, and since repealed."
    )
    assert by_clause["post_only_steps_back"]["in force"].startswith("Only under ")
    full_tick = by_clause["mpl_alo_needs_full_tick"]
    assert full_tick["basis"] == "filed, with assumptions"
    assert full_tick["scenarios"] and "post-only-removes-by-rule" in full_tick["proofs"]
    made = results.provenance
    assert {(row["made"], row["version"], row["spec digest"]) for row in every} == {
        (made.made, made.product, f"sha256:{made.inputs[0].sha256}")
    }
    assert f"'{FORMULA}" in [row["sentence"] for row in every]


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
