"""Small real runs, and reports made from them with hostile text in every place that takes any."""

import json
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof.filings.copies import copy_of
from matchproof.report import folder as writing
from matchproof.report import gathering, links, pages
from matchproof.report.provenance import provenance
from matchproof.report.results import Results, Subject
from matchproof.report.texts import Text
from matchproof_conformance.conform.gate.gate import conformance
from matchproof_conformance.diff import compare
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.scenarios import Example, Shipped, scenarios_by_clause, shipped
from matchproof_invariants.prover import Status, prove
from matchproof_invariants.proving.needs import needs
from matchproof_spec.rulebook.drafts import forget_drafts
from matchproof_spec.rulebook.selection import built_in
from report.made_up import HIDDEN, HOSTILE, MPL, document, notice, table

VERSION = "nyse@2024-07-25"
FULL_TICK = "mpl_alo_needs_full_tick"
DRAFT = '''
from matchproof.rules import Deal, Draft, Filing, Pair, barred, clause, guarantee
from sizes import is_seven

FILING = Filing("S7-1", "filing.txt", not_operative=["Hello."], not_modelled={"Fees rise": "Fees."})


@clause("1.2(a)", filed=FILING, quote="An order for seven shares never trades.")
def no_sevens(pair: Pair, deal: Deal) -> Deal | None:
    """A resting order for seven shares is passed by."""
    return barred(deal) if is_seven(pair.resting) else None


@guarantee("sevens-rest")
def sevens_rest(pair, fill):
    return pair.resting.open != 7


RULEBOOK = (
    Draft("nyse"%s)
    .add(no_sevens, to="pricing")
    .promise(sevens_rest)
    .waive("marketable-order-trades", because="Sevens are passed.", when=is_seven)
    .examples("sevens.scenario")
)
'''


@pytest.fixture(scope="session")
def results():
    """Of the model, but for one version, which borrows the quickest proofs."""
    (verdict,) = conformance(seed=7, versions=[VERSION], commands=100)
    first, *rest = [each._replace(rulebook=VERSION) for each in prove(["price-time"])]
    verdict.proofs, verdict.unreached = [first._replace(scope="up to 6 orders"), *rest], []
    verdict.untried_pairs = []
    return Results(
        provenance("matchproof 1.2.3", 7),
        [Subject(built_in(VERSION), verdict, links.rulebook(VERSION))],
        is_the_model=True,
        amendments=[
            compare("bzx@2023-07-25", "bzx@2023-07-26"),
            compare("edga@2026-01-28", "edga"),
        ],
        exercising=scenarios_by_clause((VERSION,)),
        needs={name: by for (_, name), by in needs([VERSION], clauses=[FULL_TICK]).items()},
    )


def hostile_example():
    text = f"""
        start edga
        quote 10.00 10.05
        # {HOSTILE}
        buy {json.dumps(HOSTILE + "x" * 40)} 200 10.01 discretion=0.02
        sell "</svg>" 100 10.01
        buy slid 100 10.06
    """
    (scenario,) = parse_scenarios(text)
    example = Example(HIDDEN, HOSTILE)
    return Shipped("cboe/hidden", HOSTILE, HOSTILE, example, ("edga@2026-04-08",), False, scenario)


@pytest.fixture(scope="session")
def folder(results, tmp_path_factory):
    """One sentence of its filing is altered."""
    copy = copy_of(document(notice().replace("neither", "either"), "a&b.txt"), MPL, table())
    out = tmp_path_factory.mktemp("report")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pages, "shipped", lambda: (*shipped(), hostile_example()))
        writing.write(out, pages.render(results._replace(texts=[Text(copy, "text.html", False)])))
    return out


@pytest.fixture
def quick(results, tmp_path, monkeypatch):
    """In a new folder, with the proofs and the search for differences cut short."""

    def proved(selections, run):
        run([])
        for each in selections:
            waived = {waiver.guarantee: waiver.because for waiver in each.rules.additions.waivers}
            for proof in results.subjects[0].proofs:
                if proof.invariant in waived:
                    proof = proof._replace(status=Status.WAIVED, detail=waived[proof.invariant])
                yield proof._replace(rulebook=each.name)

    def compared(*sides):
        sides = [built_in(each) if isinstance(each, str) else each for each in sides]
        return results.amendments[1]._replace(sides=tuple(sides))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gathering, "COUNTED_COMMANDS", 200)
    monkeypatch.setattr(gathering, "in_processes", lambda tasks, *_: [each() for each in tasks])
    monkeypatch.setattr(gathering, "prove", lambda *given: list(proved(*given)))
    monkeypatch.setattr(gathering, "compare", compared)
    monkeypatch.setattr(gathering, "needs", lambda _, run=list, clauses=(): run([]) or {})
    yield
    forget_drafts()


@pytest.fixture
def report_on_draft(quick):
    def report(*options, name="example", expects="posted id=2", quote="An order for seven"):
        text = DRAFT.replace('quote="An order for seven', f'quote="{quote}')
        Path("draft.py").write_text(text % (f", name={name!r}" if name else ""))
        Path("sizes.py").write_text(f"# {HOSTILE}\ndef is_seven(order): return order.open == 7\n")
        rules = f"An order for seven shares never trades. Fees rise. Nor {HOSTILE} do eights."
        Path("filing.txt").write_text(f"Hello.\n\n{rules}\n")
        example = f"# {HOSTILE}\nstart {name or 'nyse'}\nsell 1 7 10 hidden\nbuy 2 7 10\n"
        Path("sevens.scenario").write_text(f"{example}> {expects}\n")
        return matchproof("report", "--out", "out", "--rulebook", "draft.py", *options)

    return report
