"""A draft with its own name, instructions, filing and files, in every tool."""

import shlex
from pathlib import Path

import hypothesis
import pytest
from hypothesis.stateful import run_state_machine_as_test

from formats.invoke import MATCHPROOF, matchproof
from matchproof import ConformanceMachine, InputError, Order, Side, Spec, Start
from matchproof_conformance.generate.cases import cases
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import unknown
from matchproof_invariants.symbolic.values import Unsupported
from matchproof_messages.state import Entry

pytestmark = pytest.mark.usefixtures("elsewhere")

FILING = "A gold order goes first.\nA block order trades with no smaller one.\n"
DRAFT = '''\
from matchproof.rules import *
FILING = Filing("SR-X-1", "filing.txt")

@clause("1(a)", filed=FILING, quote="A gold order  goes FIRST.")
def gold_first(order, standing):
    """Gold goes before all else at its price."""
    return in_class(-1, standing) if order.terms.tier == "gold" else None

@clause("1(b)")
def blocks_meet_blocks(pair, deal):
    """A resting order with a block size needs an order that large."""
    block = pair.resting.terms.block
    return barred(deal) if block is not None and pair.incoming.open < block else None

@clause("1(c)")
def floor_is_hidden(order, application):
    """A floor needs a hidden IOC order, and is below its limit."""
    if order.floor is None or order.price is None:
        return None
    is_fit = order.hidden and order.tif is Tif.IOC and order.floor < order.price
    return None if is_fit else RejectReason.UNSUPPORTED

RULEBOOK = (
    Draft("price-time replace_qty=open", name="acme")
    .instruction("tier", ("gold", "tin")).instruction("block", Shares).instruction("floor", Price)
    .add(gold_first, to="queueing")
    .add(blocks_meet_blocks, to="pricing")
    .add(floor_is_hidden, to="order_checks")
)
'''
GOLD = "start acme\nbuy A 100 10\nbuy B 100 10 tier=gold\nsell C 100 10\n> trade buy=B\n"


def write(name="acme/draft.py", text=DRAFT, **changes):
    for old, new in changes.values():
        text = text.replace(old, new)
    (path := Path(name)).parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.with_name("filing.txt").write_text(FILING)
    return str(path.resolve())


class Plain:
    """It takes the venue's name and its instructions, and has none of its clauses."""

    def __init__(self):
        self.spec = Spec("price-time")

    def apply(self, command):
        if isinstance(command, Start):
            command = Start(**command.stated() | {"rulebook": "price-time"})
        if isinstance(command, Order):
            own = {k: v for k, v in command.stated().items() if k not in ("tier", "block", "floor")}
            command = Order.of(own)
        return self.spec.apply(command)


def test_it_is_started_by_its_name_and_its_instructions_go_through_json():
    draft = write()
    log = matchproof("run", "-", "--json", "--rulebook", draft, stdin=GOLD)
    rows = log.json_lines()
    assert log.status == 0 and rows[0]["command"] == {"type": "start", "rulebook": "acme"}
    assert rows[2]["command"]["tier"] == "gold"
    assert matchproof("audit", "-", "--rulebook", draft, stdin=log.out).status == 0
    explained = matchproof("run", "-", "--explain", "--rulebook", draft, stdin=GOLD).out
    assert "gold_first [filed: SR-X-1, line 1]" in explained and "price-time" not in explained
    listed = matchproof("rules", draft).out
    assert "replace_qty=open" in listed and "queueing: hidden_after_displayed" in listed


def test_nothing_of_it_leaks_into_another_rulebook():
    select(write())
    with pytest.raises(InputError, match="block is a draft's instruction"):
        Spec("price-time").apply(Order.of({"id": "1", "side": Side.BUY, "qty": 1, "block": 1}))
    with pytest.raises(InputError, match="give its file"):
        Spec("acme")
    drawn = cases(scope_for(outside=False), ["price-time"], 0, 0, Spec("price-time"))
    sent = [each for _ in range(10) for each in next(drawn).commands if isinstance(each, Order)]
    assert sent and not any(each.tier or each.block or each.floor for each in sent)


@pytest.mark.parametrize(
    ("features", "clause"),
    [
        ("tier", "gold_first"),
        ("block", "blocks_meet_blocks"),
        ("floor,hidden,ioc,invalid", "floor_is_hidden"),
    ],
)
def test_a_finding_names_the_clause_that_an_engine_lacks(features, clause):
    engine = ("--engine", f"py:{__name__}:Plain", "--rulebook", write(), "--features", features)
    status, out, _ = matchproof("conform", *engine, "--commands", 250)
    assert status == 1 and "without this part of the draft:\n    1(" in out and clause in out
    assert "It breaks the guarantee" not in out and "A choice" not in out


class Strict(Plain):
    def apply(self, command):
        if "tier" in command.stated():
            raise NotImplementedError("unknown field")
        return super().apply(command)


def test_a_refusal_of_its_instruction_names_the_clauses_that_read_it():
    engine = ("--engine", f"py:{__name__}:Strict", "--rulebook", write(), "--features", "tier")
    status, out, _ = matchproof("conform", *engine, "--commands", 50)
    assert status == 1 and "`tier` is the draft's own instruction" in out
    assert "gold_first" in out and "blocks_meet_blocks" not in out


def test_the_questions_of_an_auction_are_open_to_it():
    text = (
        'from matchproof.rules import *\n@clause("9")\ndef dearest(call: Call) -> Price | None:\n'
        "    return max([rung.price for rung in with_most_volume(ladder(call))], default=None)\n"
        'RULEBOOK = Draft("price-time").replace("surplus_sets_price", dearest)\n'
    )
    scenario = "security call_phase\nbuy A 100 10.05\nsell B 100 10\nauction\n> trade price=10.05"
    draft = write("acme/auction.py", text)
    assert matchproof("run", "-", "--rulebook", draft, stdin=scenario).status == 0


def test_the_state_machine_draws_its_instructions():
    given = {"engine": Plain, "rulebook": write(), "features": "tier"}
    machine = hypothesis.seed(0)(type("Machine", (ConformanceMachine,), given))
    limits = {"database": None, "stateful_step_count": 20, "phases": [hypothesis.Phase.generate]}
    with pytest.raises(AssertionError, match="gold_first"):
        run_state_machine_as_test(
            machine, settings=hypothesis.settings(machine.TestCase.settings, **limits)
        )


def test_workers_hold_an_engine_that_has_it_to_it():
    draft = write()
    engine = shlex.join([*MATCHPROOF, "serve", "--rulebook", draft])
    options = ("--features", "tier,block,floor,hidden,ioc", "--commands", 1_200, "--jobs", 2)
    status, out, err = matchproof("conform", "--engine", engine, "--rulebook", draft, *options)
    assert status == 0, out + err
    assert all(f"{name} " in out.partition("Features:")[2] for name in ("tier", "block", "floor"))


def test_a_draft_builds_on_a_draft_and_imports_a_file_beside_it():
    write()
    Path("acme/sizes.py").write_text("LOT = 100\n\ndef is_odd(n):\n    return n % LOT != 0\n")
    text = (
        "from matchproof.rules import *\nfrom sizes import is_odd\n"
        '@clause("2")\ndef lots(order, application):\n'
        "    return RejectReason.BAD_QTY if is_odd(order.qty) else None\n"
        'RULEBOOK = Draft("draft.py").add(lots, to="order_checks")\n'
    )
    second = write("acme/second.py", text)
    scenario = GOLD + "buy D 50 10\n> rejected id=D\n"
    assert matchproof("run", "-", "--rulebook", second, stdin=scenario).status == 0
    files = {Path(each.path).name for each in select(second).draft.files}
    assert files == {"second.py", "sizes.py", "draft.py"}

    write("other/sizes.py", "def is_odd(n):\n    return n.size\n")
    other = write("other/second.py", text.replace("draft.py", "price-time"))
    err = matchproof("run", "-", "--rulebook", other, stdin="buy A 100 10").err
    assert "other/sizes.py:2: AttributeError" in err


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("goes FIRST", "goes last", "draft.py:4: |does not say|nearest words"),
        (', quote="A gold order  goes FIRST."', "", "draft.py:4: give filed= and quote="),
        ("filing.txt", "lost.txt", "draft.py:2: |lost.txt"),
        ('name="acme"', 'name="edga"', "draft.py:24: 'edga' is a built-in venue"),
        ('"price-time replace_qty=open"', '"draft.py"', "builds on itself"),
        ('"block", Shares', '"hidden", bool', "draft.py:25: |that name is taken"),
        ('"floor", Price', '"rate", float', "draft.py:25: |must be bool, Price"),
        (".add(gold_first,", '.waive("whole-tick", because="No.").add(gold_first,', "did you mean"),
        (
            ".add(gold_first,",
            '.waive("whole-ticks").add(gold_first,',
            "draft.py:26: give the reason",
        ),
        (".add(gold_first,", ".promise(gold_first).add(gold_first,", "is not a guarantee"),
        (".add(gold_first,", '.examples("no.scenario").add(gold_first,', "there is no file"),
    ],
)
def test_a_mistake_is_bad_input_with_its_line(old, new, error):
    status, _, err = matchproof("rules", write(change=(old, new)))
    assert status == 2 and all(piece in err for piece in error.split("|")), err


@pytest.mark.parametrize("test", ['== "glod"', '!= "glod"', 'in ("tin", "glod")'])
def test_a_comparison_with_an_undeclared_word_is_an_error_when_run_and_when_proved(test):
    draft = write(change=('== "gold"', test))
    said = "a comparison of tier with 'glod', which is not one of its words: gold, tin"
    status, _, err = matchproof("run", "-", "--rulebook", draft, stdin=GOLD)
    assert status == 2 and f"draft.py:7: {said}" in err
    (clause,) = [each for each in select(draft).rules.queueing if "gold_first" in each.__name__]
    with pytest.raises(Unsupported, match=said):
        evaluate(clause, unknown(Entry, "order"), None)
