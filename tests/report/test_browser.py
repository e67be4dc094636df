"""The pages as Chromium shows them, opened from disk."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urldefrag

import pytest
from pdfminer.high_level import extract_text

from matchproof.report.scope import Scope
from matchproof_conformance.conform.coverage import outcomes_of
from matchproof_conformance.readings import readings
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.trusted import TRUSTED
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.rulebook.versions import RULEBOOKS, not_modelled
from report.made_up import HIDDEN, HOSTILE, MPL

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
SURVEY = """() => ({
    title: document.title,
    ids: [...document.querySelectorAll("[id]")].map(each => each.id),
    links: [...document.links].map(each => each.href),
    lists: Object.fromEntries([...document.querySelectorAll("[id]")].map(
        each => [each.id, each.querySelectorAll("[data-item]").length])),
    counts: [...document.querySelectorAll("a.count")].map(each => [each.href, each.textContent]),
    bare: document.querySelectorAll(".stacks td.n:not(.generated, :has(.count))").length,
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


def surveyed(tab, folder):
    """Each page links to what exists, loads nothing, fits a phone, and counts what it lists."""
    requested = set()
    tab.on("request", lambda request: requested.add(request.url))
    pages = {}
    for address in (path.resolve().as_uri() for path in folder.glob("*.html")):
        tab.goto(address)
        pages[address] = tab.evaluate(SURVEY)
    assert requested == set(pages)
    linked = set()
    for address, page in pages.items():
        scripts = int(address.endswith("/search.html"))
        assert (address, page["active"], page["overflow"], page["bare"]) == (address, scripts, 0, 0)
        assert page["title"].endswith("matchproof")
        assert len(set(page["ids"])) == len(page["ids"])
        linked |= set(map(urldefrag, page["links"]))
        for link, said in page["counts"]:
            to, id = urldefrag(link)
            assert (link, int(said.split()[0].replace(",", ""))) == (link, pages[to]["lists"][id])
    table = (folder / "traceability.csv").resolve().as_uri()
    assert {target for target, _ in linked} == {*pages, table}
    assert [(to, id) for to, id in linked if id and unquote(id) not in pages[to]["ids"]] == []
    return pages


@pytest.mark.slow
def test_the_pages_of_the_model_hold_together(tab, folder):
    pages = surveyed(tab, folder)
    assert len(pages[f"{folder.as_uri()}/index.html"]["counts"]) > 15
    for place in Scope().places:
        page, name = urldefrag(place.link)
        assert pages[f"{folder.as_uri()}/{page}"]["bases"][name] == place.basis


def test_the_pages_of_a_draft_hold_together(tab, report_on_draft):
    report_on_draft(expects="trade buy=2")
    surveyed(tab, Path("out"))


def test_the_front_page_gives_the_run(visit, results):
    verdict, page = results.subjects[0].result, visit("index.html")
    proved = sum(each.status == "proved" for each in verdict.proofs)
    assert "matchproof 1.2.3 · seed 7" in page.inner_text(".verdict")
    assert page.locator("#results td.n").all_inner_texts()[:5] == [
        *(str(verdict.scenarios), "0", f"{verdict.commands:,}", str(proved - 1), "1")
    ]
    assert "Not shown: anything about your engine" in page.inner_text(".verdict")
    counts = page.locator(".bases tr", has_text=verdict.version).locator("td").all_inner_texts()
    assert sum(map(int, counts[:5])) == len(clauses_of(RULEBOOKS[verdict.version]))
    assert all(limit in page.inner_text("main") for limit in not_modelled("nyse"))
    page.keyboard.press("Tab")
    assert page.inner_text(":focus") == "Skip to the content"


def test_a_clause_shows_its_passage_source_and_evidence(visit, results):
    verdict, clause = results.subjects[0].result, CLAUSES["mpl_alo_needs_full_tick"]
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
    card.locator("figcaption a").click()
    assert HOSTILE in page.inner_text(":target")
    page.locator(".sentences a", has_text=clause.name).click()
    card.locator(".code a", has_text="tick").first.click()
    assert page.locator(":target").inner_text().startswith("def tick_at(")


def test_what_is_assumed_or_missing_is_said_to_be(visit):
    page = visit(f"{HIDDEN}.html")
    assert CLAUSES["half_tick_price"].assumes in page.inner_text("#half_tick_price .assumes")
    page = visit(f"{MPL}.html")
    assert "Passage missing" in page.inner_text("#later_mpl_removes")
    assert "is not as we marked it" in page.inner_text("#mpl_waits_for_market")
    assert page.locator("#mpl_waits_for_market blockquote").count() == 0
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
    for reading in readings():
        for part in (reading.problem, reading.choice, reading.scenario, *reading.alternatives):
            assert " ".join(part.replace("`", "").split()) in text
    text = visit("proofs.html").inner_text("main")
    for part in (part for each in INVARIANTS for part in (each.statement, each.exceptions)):
        assert part.replace("`", "") in text
    assert all(part.description.replace("`", "") in text for part in TRUSTED)
    assert "proved, for up to 6 orders" in text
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
    assert page.locator("h2").first.inner_text() == "The filing's own examples, under both texts"
    assert "Scenario 1" in page.locator("article").first.inner_text()
    said = page.locator("#difference-1 .statement").inner_text()
    assert "is rejected (unsupported). After:" in said


@pytest.fixture
def search(tab, folder):
    """Under the pages' own policy."""
    page = tab.context.browser.new_context(offline=True).new_page()
    page.goto((folder / "index.html").as_uri())
    page.fill("nav input", "otters")
    page.press("nav input", "Enter")
    page.wait_for_selector("#count:has-text('entr')")

    def search(query):
        page.fill("#q", query)
        return page.eval_on_selector_all(".found a", "all => all.map(a => a.getAttribute('href'))")

    search.page = page
    return search


def test_search_finds_a_rule_as_filings_write_it_and_keeps_to_the_venue(search):
    assert search("Rule 11.6(e)(2)")[0].startswith(f"{HIDDEN}.html#")
    assert search("Rule 11.6 (e) (2)") == search("11.6(e)(2)")
    assert search("NYSE 7.31")[0].startswith(f"{MPL}.html#")
    assert search("7.3") == []
    assert not [each for each in search("nyse half_tick_price") if "half_tick_price" in each]
    for query in ("BZX 11.9(f)", "Cboe BZX Rule 11.9(f)(3)(Z)"):
        assert search(query)[0].startswith(("SR-CboeBZX", "rules-bzx"))
        assert not [each for each in search(query) if "edg" in each.lower()]
    assert search("Half-tick PRICE")[0] == f"{HIDDEN}.html#half_tick_price"


def test_search_forgives_a_typo_takes_a_phrase_and_ranks_filed_rules_first(search):
    assert search("canceled") == search("cancelled") != []
    assert search("midpiont") == search("midpoint") != []
    assert set(search('"locking price"')) < set(search("price locking"))
    assert search('"locking half"') == []
    assert search("post only")[0].startswith("SR-")


def test_back_shows_a_query_with_its_own_results(search):
    page, found = search.page, search("onerror otters")
    page.locator(".found a").first.click()
    assert HOSTILE in page.inner_text(":target")
    page.go_back()
    page.wait_for_selector("#count:has-text('1 entry')")
    assert (page.input_value("#q"), page.locator(".found a").count()) == (
        "onerror otters",
        len(found),
    )


@pytest.mark.slow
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
    for limit in (
        "model-labelled",
        "Only for up to 6 orders",
        "Passages missing",
        "is either locked",
    ):
        assert limit in text
    assert "since repealed" in visit("print.html").inner_text("#mpl_alo_needs_improvement")
    assert "Only under" in visit("print.html").inner_text("#post_only_steps_back")
