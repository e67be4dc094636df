"""The pages as Chromium shows them, opened from disk."""

import shutil
from urllib.parse import unquote, urldefrag

import pytest
from pdfminer.high_level import extract_text

from matchproof.report import links
from matchproof.report.rulebooks import in_force
from matchproof_conformance.conform.coverage import outcomes_of
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.trusted import TRUSTED
from matchproof_messages.parameters import VENUES
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.rulebook.versions import RULEBOOKS, not_modelled, rulebook_named
from report.made_up import HIDDEN, HOSTILE, MPL

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
SURVEY = """() => ({
    title: document.title,
    ids: [...document.querySelectorAll("[id]")].map(each => each.id),
    links: [...document.links].map(each => each.href),
    active: document.querySelectorAll("script, img, iframe, link, object, [src], [onerror]").length,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    bases: Object.fromEntries([...document.querySelectorAll(".clause")].map(
        each => [each.id, each.querySelector("h3 .badge").textContent])),
})"""
PHONE = {"width": 320, "height": 740}


@pytest.fixture(scope="module")
def tab():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if chromium is None:
        pytest.skip("there is no Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        # Without the pages' own policy, so that only their escaping is what keeps text inert.
        yield browser.new_context(viewport=PHONE, bypass_csp=True, offline=True).new_page()
        browser.close()


@pytest.fixture
def visit(tab, folder):
    def visit(page):
        tab.goto(f"{folder.as_uri()}/{page}")
        return tab

    return visit


def test_every_page_links_only_to_what_exists_loads_nothing_and_fits_a_phone(tab, visit, folder):
    requested = set()
    tab.on("request", lambda request: requested.add(request.url))
    pages = {path.as_uri(): visit(path.name).evaluate(SURVEY) for path in folder.glob("*.html")}
    assert requested == set(pages)
    linked = set()
    for address, page in pages.items():
        scripts = int(address.endswith("/search.html"))
        assert (address, page["active"], page["overflow"]) == (address, scripts, 0)
        assert page["title"].endswith("matchproof")
        assert len(set(page["ids"])) == len(page["ids"])
        linked |= set(map(urldefrag, page["links"]))
    assert {target for target, _ in linked} == {*pages, (folder / "traceability.csv").as_uri()}
    assert [(to, id) for to, id in linked if id and unquote(id) not in pages[to]["ids"]] == []

    assert set(in_force()) <= set(pages[f"{folder.as_uri()}/clauses.html"]["ids"])
    for venue in VENUES:
        for clause in clauses_of(rulebook_named(venue)):
            page, name = urldefrag(links.clause(clause, venue, in_force()))
            assert pages[f"{folder.as_uri()}/{page}"]["bases"][name] == clause.basis(venue)


def test_the_front_page_gives_the_run(visit, results):
    (verdict,) = results.verdicts
    page, proved = visit("index.html"), sum(each.status == "proved" for each in verdict.proofs)
    assert "matchproof 1.2.3 · seed 7" in page.inner_text(".verdict")
    assert page.locator(".stacks").first.locator("td.n").all_inner_texts() == [
        *(str(verdict.scenarios), f"{verdict.commands:,}", "0"),
        f"{proved}/{proved}",
    ]
    assert "Not shown: anything about your engine" in page.inner_text(".verdict")
    counts = page.locator(".bases tr", has_text=verdict.version).locator("td").all_inner_texts()
    assert sum(map(int, counts[:5])) == len(clauses_of(RULEBOOKS[verdict.version]))
    assert all(limit in page.inner_text("main") for limit in not_modelled("nyse"))


def test_a_clause_shows_its_passage_source_and_evidence(visit, results):
    (verdict,), clause = results.verdicts, CLAUSES["mpl_alo_needs_full_tick"]
    page = visit(f"{MPL}.html")
    card = page.locator(f"#{clause.name}")
    assert card.locator(".statement").inner_text() == clause.statement
    assert HOSTILE in card.locator("blockquote").inner_text()
    assert "a&b.txt, line" in card.locator("figcaption").inner_text()
    assert card.locator(".code").inner_text().startswith(f"def {clause.name}(")
    assert card.locator(".code .k").first.inner_text() == "def"
    counts = [verdict.coverage[o] for o in outcomes_of(verdict.version) if o.clause == clause.name]
    assert card.locator(".reach td:nth-child(3)").all_inner_texts() == [f"{n:,}" for n in counts]
    proofs = card.locator(".proofs a").all_inner_texts()
    assert "post-only-removes-by-rule" in proofs and "no-locked-display" not in proofs
    assert card.locator('a[href^="examples.html"]').count() > 0
    card.locator(".code a", has_text="tick").first.click()
    assert page.locator(":target").inner_text().startswith("def tick_at(")


def test_what_is_assumed_or_missing_is_said_to_be(visit):
    page = visit(f"{HIDDEN}.html")
    assert CLAUSES["half_tick_price"].assumes in page.inner_text("#half_tick_price .assumes")
    assert page.locator("#half_tick_price .missing").count() == 0
    assert "Passage missing" in page.inner_text("#bypasses_book")
    assert page.locator("#bypasses_book blockquote").count() == 0
    assert "SR-" not in visit("rules-bzx.html").inner_text("#half_tick_price .meta")


def test_a_ladder_draws_quotes_orders_and_the_trade(visit):
    page = visit("examples.html")
    ladders = page.locator("article", has_text="11.6(e)(2)(B)(iii)").first.locator("svg")
    assert [each.locator("g:not(.head) text").all_text_contents() for each in ladders.all()] == [
        ["away offer", "away bid"],
        ["away offer", "1: 100 midpoint", "away bid"],
        ["away offer", "1: 100 midpoint", "2: 100 midpoint", "away bid"],
        ["Trade: 3 buys 100 from 2 at 10.025", "away offer", "1: 100 midpoint", "away bid"],
    ]
    assert ladders.last.locator(".bid.hidden").count() == 1

    hostile = page.locator("article", has_text="onerror=").filter(has_text="slid")
    assert hostile.locator("h3").inner_text() == HOSTILE
    assert hostile.locator(".steps .meta").inner_text() == HOSTILE
    assert "onerror=" in hostile.locator("kbd").nth(1).inner_text()
    last = hostile.locator("svg").last
    assert last.locator(".hidden text").all_text_contents() == ["slid: 100 slid"]
    assert "slid: displayed here" in last.locator(".displayed text").all_text_contents()
    assert last.locator(".range").count() == 1


def test_readings_proofs_and_amendments_are_given_in_full(visit, results):
    text = visit("readings.html").inner_text("main")
    for reading in results.readings:
        for part in (reading.problem, reading.choice, reading.scenario, *reading.alternatives):
            assert " ".join(part.replace("`", "").split()) in text
    text = visit("proofs.html").inner_text("main")
    for part in (part for each in INVARIANTS for part in (each.statement, each.exceptions)):
        assert part.replace("`", "") in text
    assert all(part.description.replace("`", "") in text for part in TRUSTED)
    assert text.count("Scope: unbounded") == len(INVARIANTS)
    outcomes = visit("amendment-bzx-2023-07-26.html").locator("#difference-1 .outcome")
    assert ["reason=unsupported" in text for text in outcomes.all_inner_texts()] == [True, False]
    assert "behaviour did not change" in visit("amendment-edga-2026-04-08.html").inner_text("main")


def test_a_clause_shows_what_is_asked_before_it_and_what_may_override_it(visit):
    before, overriding = (
        visit(f"{HIDDEN}.html").locator("#half_tick_price .order p").all_inner_texts()
    )
    assert "least_discretion" in before and "no_trade_at_locking_price" not in before
    assert "no_trade_at_locking_price" in overriding and "least_discretion" not in overriding


def test_an_amendment_leads_with_the_filings_own_example(visit):
    page = visit("amendment-bzx-2023-07-26.html")
    assert page.locator("h2").first.inner_text() == "The filing's own example"
    assert "Scenario 1" in page.locator("article").first.inner_text()


def test_search_works_from_any_page_under_the_pages_own_policy(tab, folder):
    page = tab.context.browser.new_context(offline=True).new_page()
    page.goto((folder / "index.html").as_uri())
    page.fill("nav input", "Half-tick PRICE")
    page.press("nav input", "Enter")
    page.wait_for_selector("#count:has-text('entries')")
    found = page.locator(".found li:visible").all_inner_texts()
    assert 0 < len(found) < 20 and any("half_tick_price" in each for each in found)
    page.fill("#q", "onerror otters")
    page.locator(".found li:visible a").first.click()
    assert HOSTILE in page.inner_text(":target")


def test_the_printed_document_has_provenance_and_a_block_to_sign(visit, results, tmp_path):
    (tmp_path / "print.pdf").write_bytes(visit("print.html").pdf())
    text = " ".join(extract_text(tmp_path / "print.pdf").split())
    made = results.provenance
    for part in (
        made.made,
        made.z3,
        made.python,
        made.inputs[0].sha256,
        "Reviewed by",
        "Page 1 of",
    ):
        assert part in text
    assert "half_tick_price" in text and "Unmarked in" in text
