"""z3 and the searches take seconds, so each runs once, and most with few commands."""

import shlex
from itertools import islice
from pathlib import Path
from unittest.mock import patch

import pytest

from formats.invoke import MATCHPROOF, matchproof
from matchproof import Engine
from matchproof_conformance.core.verdict import Status
from matchproof_conformance.diff import Diff, amendments, compare, generation, result, ways
from matchproof_conformance.diff.divergence import attempts
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.scenarios import shipped
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.equivalence import proof
from matchproof_invariants.equivalence.questions import OVER_A_LIST, QUESTIONS
from matchproof_invariants.questions import DECIDERS
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_messages import Side
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import VENUES, VERSIONS, version_named
from matchproof_spec.rulebook import form

EXAMPLES = Path(__file__).parents[2] / "examples"
FACTS = {
    "order_checks": "order, case",
    "pricing": "pair, deal",
    "queueing": "order, standing",
    "parking": "case",
    "falling_due": "order, market",
    "timing_out": "order, now_ns",
    "auction_parts": "order, market, part",
    "auction_bounds": "market, bounds",
    "auction_reentry": "order, market",
    "auction_pricing": "call",
}


@pytest.fixture(autouse=True)
def aimed_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(result, "RANDOM_COMMANDS", 0)
    monkeypatch.setattr(result, "AIMED_COMMANDS", 100)
    monkeypatch.setattr(result, "_ROUNDS", 1)


def draft(*clauses, base="price-time", to="order_checks", name="draft.py"):
    """Each clause is a condition and an answer."""
    text = "from matchproof import *\nfrom matchproof.rules import *\n"
    for number, (condition, answer) in enumerate(clauses):
        text += f'@clause("1")\ndef new{number}({FACTS[to]}):\n    """Words."""\n'
        text += f"    return {answer} if {condition} else None\n"
    added = "".join(f'.add(new{number}, to="{to}")' for number in range(len(clauses)))
    Path(name).write_text(f'{text}RULEBOOK = Draft("{base}"){added}\n')
    return name


def said(*arguments):
    status, out, err = matchproof("diff", *arguments)
    return status, " ".join((out + err).split())


def confirmed(sides, found):
    """The titles of the ways, once the engine has confirmed each."""
    for way in found:
        for side, events in zip(sides, (way.events_a, way.events_b), strict=True):
            assert tuple(map(Engine().apply, (side.start, *way.commands)))[1:] == events
        assert way.events_a[:-1] == way.events_b[:-1] and way.events_a[-1] != way.events_b[-1]
    return {way.title: len(way.commands) for way in found}


def searched(a, b, commands):
    """By the random search alone."""
    sides = select(a), select(b)
    found = filter(None, islice(generation.random_attempts(sides), commands))
    return confirmed(sides, ways.ways_of(sides, [], found)[0])


def test_every_list_of_clauses_and_every_move_is_in_some_question():
    reached, held = set(), {question: set() for question in form.QUESTIONS}
    choices = "failed_fok=stp_cancels_stand reserve_reload=at_zero replace_increase=reject"
    for name in ("edga", f"price-time {choices}"):
        rules = select(name).rules
        for question in QUESTIONS:
            case = proof._any_case(rules, question, Side.BUY)
            reached |= evaluate(question.answer, rules, case).reached
        for question, names in held.items():
            names.update(each.__name__ for each in form.answers_to(rules, question))
        reached |= {c.__name__ for each in OVER_A_LIST for c in each.answer(rules, None)}
    assert [question for question, names in held.items() if not names & reached] == []
    assert {each.case for each in QUESTIONS if each.answer is proof.move} == set(DECIDERS)


def test_each_rare_clause_of_a_draft_gets_its_own_scenario():
    rare = draft(
        ("order.qty == 777", "RejectReason.BAD_QTY"),
        ("order.price == 123_450_000 and order.post_only", "RejectReason.BAD_PRICE"),
    )
    status, text = said("price-time", rare)
    assert status == 1 and "2 differences in" in text
    assert " 777 10.0" in text and " 123.45 post_only" in text
    unchanged, changed = text.split("Proved unchanged:")[1].split("Not proved unchanged:")
    assert "what two orders do when they meet" in unchanged and "an order is valid" in changed


def test_another_reason_for_a_rejection_is_a_difference():
    path = Path(draft(("case.id_in_use", "RejectReason.UNSUPPORTED")))
    path.write_text(path.read_text().replace('to="order_checks"', 'before="unique_id"'))
    status, text = said("price-time", path)
    assert status == 1 and "Rejected duplicate_id on price-time is rejected unsupported" in text


@pytest.mark.slow
def test_the_search_is_aimed_at_a_rare_meeting():
    condition = (
        "pair.incoming.open >= 10_000 and pair.incoming.terms.iso and pair.resting.hidden"
        " and pair.resting.terms.peg is not None and pair.resting.open < pair.market.round_lot"
    )
    diff = compare("bzx", select(draft((condition, "barred(deal)"), base="bzx", to="pricing")))
    assert diff.verdict.status is Status.FAIL
    assert all(len(way.commands) == 3 and "iso" in way.title for way in diff.differences)


@pytest.mark.parametrize(
    ("to", "condition", "answer", "question"),
    [
        ("parking", "case.order.open == 777", "Parking.PARKED", "whether it is parked"),
        ("falling_due", "order.open == 777", "True", "whether a stop is due"),
        ("timing_out", "order.open == 777 and now_ns > 5", "True", "whether an order has expired"),
        ("auction_parts", "order.open == 777", "left_out(part)", "who takes part in an auction"),
        ("auction_bounds", "market.round_lot == 7", "Bounds(2, 1)", "an auction's range"),
        ("auction_reentry", "order.open == 777", "True", "what becomes of a book that an auction"),
    ],
)
def test_a_rare_change_to_a_stop_an_expiry_or_an_auction_is_shown(to, condition, answer, question):
    status, text = said("price-time", draft((condition, answer), to=to))
    assert status == 1 and question in text.split("Not proved unchanged:")[1]


def test_other_clauses_for_an_auctions_price_are_never_proved_alike():
    status, text = said("price-time", draft(("len(call.buys) > 99", "1"), to="auction_pricing"))
    assert status == 2 and "the clauses for an auction's price differ" in text


def test_a_tick_that_only_a_security_command_sets_is_covered():
    status, text = said("price-time", draft(("case.market.tick == 250_000", "RejectReason.HALTED")))
    assert status == 1 and "security tick=0.25" in text


def test_a_harmless_draft_is_proved_alike_with_no_premise():
    status, text = said("price-time", draft(("order.qty < 0", "RejectReason.HALTED")))
    assert status == 0 and "Proved alike" in text and "premises" not in text


def test_premises_are_assumed_only_of_a_built_in_rulebook():
    """No order on `price-time` has an offset, but a draft might let one in."""
    last = ("order.terms.offset is not None", "in_class(9, standing)")
    one, other = draft(last, to="queueing"), draft(to="queueing", name="other.py")
    status, text = said(one, "price-time")
    assert status == 0 and "rests on the premises of the proofs of price-time" in text
    assert said(one, other)[0] == 2


def test_a_difference_that_no_commands_reach_is_no_verdict_and_its_case_is_printed():
    never = "pair.incoming.entering and pair.resting.arrival > pair.incoming.arrival"
    status, text = said("price-time", draft((never, "barred(deal)"), to="pricing"))
    assert status == 2 and "no verdict: they may differ in what two orders do" in text
    for part in ("incoming: buy 100", "resting: sell 100", "market: away", "answers: trade 100"):
        assert part in text


def test_a_clause_outside_the_subset_is_searched_and_is_never_alike(monkeypatch):
    monkeypatch.setattr(result, "RANDOM_COMMANDS", 8)
    harmless = draft(("order.qty < -0.5", "RejectReason.HALTED"))
    for other in ("price-time", harmless):
        status, text = said(other, harmless)
        assert status == 2 and "draft.py:6: " in text and "outside the subset" in text
    assert (
        said("price-time", draft(("order.qty > 9.5", "RejectReason.HALTED"), name="b.py"))[0] == 1
    )


def test_an_amount_counts_only_where_a_clause_reads_it():
    assert said("price-time", "price-time remove_fee=0.01")[0] == 0
    assert said("price-time", "price-time max_qty=1000")[0] == 1
    assert said("price-time", "price-time round_lot=10")[0] != 0


def test_the_old_words_of_the_hidden_order_filing_are_proved_to_mean_the_new():
    status, text = said(EXAMPLES / "edga_before_hidden_order_filing.py", "edga@2026-04-08")
    assert status == 0 and "Proved alike" in text and "half_tick_price" in text


def test_versions_that_share_their_clauses_say_why():
    status, text = said("edga@2026-04-07", "edga@2026-04-08")
    assert status == 0 and "Proved alike" in text and "no evidence about the exchange" in text
    assert "because the filing states that behaviour did not change (SR-CboeEDGA-2026-010)" in text
    sisters = Diff((select("edga@2025-01-01"), select("edgx")), (), (), ())
    assert "these venues to behave alike" in sisters.caveat


def test_it_writes_tests_that_an_engine_for_the_second_rulebook_passes(tmp_path):
    (earlier := tmp_path / "bzx@2023-07-25-vs-bzx@2023-07-26-07.scenario").write_text("kept")
    status, text = said("bzx@2023-07-25", "bzx@2023-07-26", "--out", tmp_path)
    assert status == 1 and "stp_level=multiple_access" in text and "went live later" in text
    (written,) = {*tmp_path.glob("*.scenario")} - {earlier}
    assert earlier.read_text() == "kept" and f"{earlier.name} is from an earlier run" in text
    assert written.read_text().count("start ") == 1
    assert matchproof("run", written, "--engine", shlex.join([*MATCHPROOF, "serve"])).status == 0
    written.write_text(written.read_text().replace("start bzx@2023-07-26", "start bzx@2023-07-25"))
    assert matchproof("run", written).status == 1


def test_no_change_of_the_move_to_maker_taker_hides_another():
    (case,) = parse_scenarios(
        "quote 10.00 10.05\nsell 1 300 10.04\nbuy 2 100 10.04 post_only\n"
        "buy 3 100 10.04 post_only hidden\nbuy 4 100 10.00 discretion=0.02\nsell 5 50 10.01\n"
        "buy 8 100 10.03 hidden\nsell 6 100 10.00 peg=mdo\nbuy 7 100 9.00 route=ROBB"
    )
    sides = select("edga@2024-10-31"), select("edga@2024-11-01")
    found = filter(None, attempts((sides[0].rules, sides[1].rules), case.commands[1:]))
    assert confirmed(sides, ways.ways_of(sides, [], found)[0]) == {
        "Only edga@2024-10-31 makes a trade, with post_only": 2,
        "The trade event differs in remover, with discretion": 2,
        "Only edga@2024-10-31 makes a trade, with hidden peg=mdo": 4,
        "Only edga@2024-11-01 answers rejected unsupported, with route=ROBB": 1,
    }


def other_values(version):
    parameters = version_named(version)
    for name, kind in CHOICES.items():
        own = getattr(parameters, name)
        yield from (f"{name}={value}" for value in kind if own not in (None, value))


@pytest.mark.parametrize(
    ("version", "choice"),
    [
        *(("price-time", each) for each in other_values("price-time")),
        ("edga", "hidden_mdo_priority=after_hidden"),
        ("edga", "unslide_time=renewed"),
        ("nyse", "locked_hidden=working_price"),
    ],
)
def test_the_search_shows_what_each_choice_changes(version, choice):
    few = [each for each in shipped() if getattr(each.scenario.start, choice.split("=")[0])]
    with patch.object(generation, "shipped", lambda: few), patch.object(ways, "_MOST_TRIES", 40):
        assert 0 < min(searched(version, f"{version} {choice}", 50).values()) <= 6


def test_amendments_stay_within_a_venue():
    assert len(amendments()) == len(VERSIONS) - len(VENUES)
    assert ("nyse@2024-07-24", "nyse@2024-07-25") in amendments()


def test_a_bad_name_or_folder_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    assert "did you mean 'nyse'" in matchproof("diff", "edga", "nyce").err
    status, _, err = matchproof("diff", "edga", "nyse", "--out", tmp_path / "file")
    assert status == 2 and "file" in err
