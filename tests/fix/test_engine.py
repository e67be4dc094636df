"""What is compared, how replies are awaited, and how books are cleared."""

import threading
import time
from decimal import Decimal

import pytest

from fix.driving import START, agree, agree_on_generated, buy, engine_at, generated, sell
from fix.serving import Mock
from fix.venue import FAULTS, QUIRKS
from formats.invoke import matchproof
from matchproof import Cancel, Engine, Quote, Replace, Start, Tif, Trade, price
from matchproof_conformance.engines.connection import CannotCarry, EngineFault, Fault, LateReport
from matchproof_messages import ReplaceQty

CROSS = [START, buy("1", 200, "10.05"), sell("2", 100, "10.00")]


@pytest.mark.parametrize("quirk", sorted(QUIRKS))
def test_a_quirk_is_no_finding(quirk):
    features = "cancel,replace,unknown_orders" if quirk == "day_orders_only" else "all"
    with Mock(traits=[quirk]) as mock, engine_at(mock.url) as engine:
        agree_on_generated(engine, 150, features=features, seed=len(quirk))
        assert ("trade" in engine.unshown) == (quirk != "says_who_removed")
    assert len(mock.of_type("A")) == 1


SHOWING = {
    "trades_at_sell_price": CROSS,
    "replace_forgets_fills": [*CROSS, Replace("1", 300)],
    "ioc_rests": [START, buy("1", tif=Tif.IOC)],
    "cancel_leaves_order": [START, buy("1"), Cancel("1"), sell("2")],
    "wrong_cum_qty": [*CROSS, sell("3", 50)],
    "wrong_leaves_qty": [*CROSS, sell("3", 50)],
    "wrong_status": CROSS,
    "wrong_remover": CROSS,
    "resting_side_untold": [START, buy("1"), sell("2", 33)],
    "hidden_goes_by_time": [START, buy("1", hidden=True), buy("2"), sell("3")],
    "replace_keeps_priority": [START, buy("1"), buy("2"), Replace("1", 200), sell("3")],
}
MISREPORTS = {
    "wrong_cum_qty": r"CumQty \(14\) is 50, but the order's fills come to 150",
    "wrong_leaves_qty": r"LeavesQty \(151\) is 150, but the order has 50 shares open",
    "wrong_status": r"OrdStatus \(39\) is 2, but the order is partly filled",
    "resting_side_untold": "a fill of 33 at 10.00 on 2 has no report for its other side",
}


@pytest.mark.parametrize("fault", sorted(FAULTS))
def test_a_fault_shows_at_the_command_that_causes_it(fault):
    *before, last = SHOWING[fault]
    with Mock(traits=[fault]) as mock, engine_at(mock.url, timeout=0.5) as engine:
        agree(engine, before)
        if fault in MISREPORTS:
            with pytest.raises(EngineFault, match=MISREPORTS[fault]) as raised:
                engine.apply(last)
            assert raised.value.fault is Fault.MISREPORT
        else:
            model = Engine()
            expected = [model.apply(command) for command in SHOWING[fault]][-1]
            assert engine.visible(engine.apply(last)) != engine.visible(expected)


@pytest.mark.parametrize(("fault", "length"), [("trades_at_sell_price", 2), ("wrong_cum_qty", 3)])
def test_conform_shrinks_a_fault_on_one_logon(tmp_path, fault, length):
    with Mock(traits=[fault]) as mock:
        result = matchproof("conform", "--engine", mock.url, "--features", "", "--commands", 100)
    assert result.status == 1 and len(mock.of_type("A")) == 1
    assert result.out.count("sent 35=D") == length


def test_a_pass_says_what_is_not_shown_and_a_feature_that_fix_lacks_is_no_verdict():
    with Mock() as mock:
        passed, lacking = (
            matchproof("conform", "--engine", mock.url, "--features", features, "--commands", 300)
            for features in ("ioc", "quote,stp,ioc")
        )
    assert passed.status == 0 and "who removed" in " ".join(passed.out.split())
    assert lacking.status == 2
    assert "cannot set other venues' quotes" in lacking.err and "has no tag for it" in lacking.err


class FillsLag(Mock):
    """Its gateway answers at once, markers too. Only the fills come later."""

    def answer(self, request):
        reports = [report for _, report in self.venue.take("client", request)]
        fills = [report for report in reports if 32 in report]
        for report in reports[: len(reports) - len(fills)]:
            self.send(report)
        if fills:
            threading.Timer(0.03, lambda: [self.send(each) for each in fills]).start()


@pytest.mark.parametrize(
    ("kind", "options", "barrier"),
    [
        (Mock, {}, "test_request"),
        (Mock, {"lag": 0.005}, "marker"),
        (Mock, {"lag": 0.005, "traits": ["day_orders_only"]}, "marker"),
        (Mock, {"lag": 0.005, "traits": ["ioc_rests"]}, "marker"),
        (Mock, {"lag": 0.005, "symbols": ["ZVZZT"]}, "marker"),
        (FillsLag, {}, "quiet"),
    ],
)
def test_a_barrier_is_chosen_that_works(kind, options, barrier):
    with kind(**options) as mock, engine_at(mock.url, timeout=1, quiet=Decimal("0.01")) as engine:
        assert agree(engine, [*CROSS, sell("3", 50), sell("4", 10), Cancel("1")]) == 5
        assert engine.waiter.barrier == barrier and f"the {barrier} barrier" in engine.notes()[0]


def test_a_late_report_is_a_fault_of_the_barrier_and_no_finding(tmp_path):
    (tmp_path / "matchproof.toml").write_text('[fix]\nbarrier = "test_request"\n')
    with Mock(lag=0.05) as mock:
        result = matchproof("conform", "--engine", mock.url, "--commands", 50)
    assert result.status == 2 and result.err.count("\n") == 1
    assert "This is no finding" in result.err and not (tmp_path / "matchproof-findings").exists()


def test_a_report_between_commands_is_late():
    with Mock() as mock, engine_at(mock.url) as engine:
        agree(engine, [START, buy("1")])
        mock.answer(mock.of_type("D")[-1] | {35: "F", 41: mock.of_type("D")[-1][11], 11: "x"})
        time.sleep(0.05)
        with pytest.raises(LateReport):
            engine.apply(buy("2"))


@pytest.mark.parametrize("traits", [[], ["day_orders_only"], ["cancel_leaves_order"]])
@pytest.mark.parametrize("table", [{"symbols": ["ZVZZT"]}, {}])
def test_what_an_earlier_run_left_is_swept(traits, table):
    if "day_orders_only" in traits and not table:
        traits = ["ioc_rests"]
    with Mock(symbols=["ZVZZT"], traits=traits, choices={"max_qty": 25_000}) as mock:
        for number, (side, at) in enumerate([("1", "0.0001"), ("2", "99999.00")] * 3):
            left = {35: "D", 11: f"old{number}", 55: "ZVZZT", 54: side, 38: "25000", 44: at}
            mock.venue.take("client", left)
        with engine_at(mock.url, timeout=0.5, **table) as engine:
            for _ in range(2):
                wide = [START, buy("1", 100, "500000"), sell("2", 200, "0.0001"), buy("3", 50)]
                assert agree(engine, wide) == 3
            with pytest.raises(CannotCarry, match="more symbols"):
                engine.apply(buy("4", symbol="other"))


def test_no_order_is_left_behind_and_no_client_id_is_used_twice():
    with Mock() as mock:
        for _ in range(2):
            with engine_at(mock.url) as engine:
                agree(engine, [*CROSS, *CROSS])
    assert not mock.venue.clients["client"].live
    ids = [message[11] for message in mock.of_type("DFG")]
    assert len(set(ids)) == len(ids) and max(map(len, ids)) <= 20


def test_an_engine_that_trades_no_symbol_of_ours_is_one_clear_error():
    with Mock(symbols=["IBM"]) as mock:
        result = matchproof("conform", "--engine", mock.url)
    assert result.status == 2 and result.err.count("\n") == 1
    assert "order: Unknown symbol. Under [fix], name the symbols" in result.err


def test_what_fix_cannot_say_is_not_sent():
    with Mock() as mock, engine_at(mock.url) as engine:
        engine.apply(START)
        for command in (Quote(None, None), buy("1", iso=True), buy("1", short=True)):
            before = len(mock.received)
            with pytest.raises(CannotCarry):
                engine.apply(command)
            assert len(mock.received) == before
        assert {"quote", "book", "midpoint", "newest"} <= engine.cannot_take.keys()
        assert {"hidden", "show"} in engine.cannot_combine
        assert next(generated(engine))


def test_an_id_of_any_kind_never_reaches_the_wire():
    odd = "a\x0135=F|b"
    with Mock() as mock, engine_at(mock.url) as engine:
        agree(engine, [START, buy(odd, symbol=odd)])
        trade = engine.apply(sell("2", symbol=odd))[1]
    assert trade == Trade(odd, "2", 100, price("10"), "2")
    assert all(message[11].isdigit() for message in mock.of_type("DF"))


def test_a_replace_gives_the_open_shares_where_that_is_the_choice():
    start = Start("price-time", replace_qty=ReplaceQty.OPEN)
    with Mock(choices={"replace_qty": "open"}) as mock, engine_at(mock.url) as engine:
        assert agree(
            engine, [start, *CROSS[1:], Replace("1", price=price("10.01")), sell("3", 300)]
        )


def test_run_checks_what_fix_shows_and_skips_what_it_cannot_carry(tmp_path):
    (tmp_path / "a.scenario").write_text(
        "start price-time\nbuy A 100 10.05\n> posted id=A ranked=10.05\n"
        "sell B 150 10.00 tif=ioc\n> trade buy=A sell=B price=10.05 remover=B\n"
        "> cancelled id=B qty=50 reason=unfilled\nbook\ncancel A\n> rejected reason=unknown_order\n"
        "start price-time\nquote 10.00 10.05\nbuy A 100 10.05\n> accepted id=A\n"
    )
    with Mock() as mock:
        result = matchproof("run", "a.scenario", "--engine", mock.url)
    assert result.status == 0 and "1 passed" in result.out and "no message for quote" in result.out
    with Mock(traits=["trades_at_sell_price"]) as mock:
        assert matchproof("run", "a.scenario", "--engine", mock.url).status == 1


def test_init_finds_an_engines_choices(tmp_path):
    choices = {"replace_priority": "always_lost", "post_only_action": "reject"}
    with Mock(choices=choices) as mock:
        assert matchproof("init", "--engine", mock.url).status == 0
        written = (tmp_path / "matchproof.toml").read_text()
        assert all(f'{name} = "{value}"' in written for name, value in choices.items())
        assert matchproof("conform", "--commands", 300).status == 0
