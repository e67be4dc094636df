"""Collars, throttles and the like are no finding. A wrong report is one."""

import time
import tomllib
from decimal import Decimal

import pytest

from fix.driving import START, agree, agree_on_generated, buy, engine_at, sell
from fix.serving import Mock
from formats.invoke import matchproof
from matchproof import Cancel, Replace, Tif, price
from matchproof_conformance.engines.connection import CannotCarry, CannotJudge, EngineFault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.init import adapting
from matchproof_conformance.init.profile import Profile
from matchproof_conformance.settings.connect import connect
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES
from matchproof_spec.rulebook.selection import built_in


class Choosy(Mock):
    """A correct venue, which refuses an order for a reason of its own."""

    refusals = 0

    def answer(self, request):
        if request[35] != "F" and (why := self.objection(request)):
            self.refusals += 1
            self.send({35: "j", 45: request[34], 58: why})
        else:
            super().answer(request)


class Collared(Choosy):
    def __init__(self, percent=lambda last: 10, **venue):
        super().__init__(**venue)
        self.percent, self.last = percent, {}

    def send(self, fields):
        self.last |= {fields[55]: Decimal(fields[31])} if 31 in fields else {}
        super().send(fields)

    def objection(self, order):
        last = 44 in order and self.last.get(order[55])
        return last and abs(Decimal(order[44]) / last - 1) * 100 > self.percent(last) and "Collar"


class Throttled(Choosy):
    def __init__(self, most, **venue):
        super().__init__(**venue)
        self.most, self.taken = most, []

    def objection(self, order):
        self.taken = [each for each in self.taken if each > time.monotonic() - 1]
        if len(self.taken) >= self.most:
            return "Too fast"
        self.taken.append(time.monotonic())


def written(folder):
    return tomllib.loads((folder / "matchproof.toml").read_text())


@pytest.mark.parametrize("symbols", [None, ["ZVZZT"]])
def test_a_collar_is_measured_and_kept_within(symbols):
    with Collared(symbols=symbols) as mock:
        with engine_at(mock.url) as engine:
            engine.apply(START)
            assert engine.collar == 10
            mock.refusals = 0
            assert agree(engine, [START, buy("1", at="25"), sell("2", at="25")]) == 2
            with pytest.raises(CannotCarry, match="outside the collar"):
                engine.apply(buy("3", at="28"))
            agree_on_generated(engine, 100, features="cancel,replace,ioc")
        with engine_at(mock.url, collar=10, **({"symbols": symbols} if symbols else {})) as engine:
            assert agree(engine, [START, buy("1"), sell("2")]) == 2
    assert mock.refusals == 0


def test_a_fixed_limit_is_no_collar():
    with Mock(choices={"max_price": price("15")}) as mock, engine_at(mock.url) as engine:
        engine.apply(START)
        assert engine.collar is None


def test_a_collar_that_narrows_with_the_price_gives_no_verdict():
    with Collared(lambda last: 10 if last < 25 else 3) as mock, engine_at(mock.url) as engine:
        agree(engine, [START, buy("1", at="100"), sell("2", at="100")])
        with pytest.raises(CannotJudge, match=r"set collar = 4.5 or less"):
            engine.apply(buy("3", at="105"))


def test_init_writes_a_collar_down_and_blames_no_one_for_a_lone_symbol(tmp_path):
    with Collared(lambda last: 50, symbols=["ZVZZT"], traits=["day_orders_only"]) as mock:
        result = matchproof("init", "--engine", mock.url)
    assert result.status == 0 and "Likely fault" not in result.out, result
    assert written(tmp_path)["fix"] == {"collar": 50}
    assert "symbols: matchproof has only one symbol" in result.out


@pytest.mark.slow
def test_a_throttle_gives_no_verdict_and_the_rate_that_is_named_passes(tmp_path):
    with Throttled(30) as mock:
        result = matchproof("conform", "--engine", mock.url, "--features", "", "--commands", 5000)
        assert result.status == 2 and "Too fast, and took it a second later" in result.err
        assert not (tmp_path / "matchproof-findings").exists()
        rate, mock.refusals = int(result.err.partition("rate = ")[2].split()[0]), 0
        with engine_at(mock.url, rate=rate) as engine:
            assert agree(engine, [START, *(buy(str(n), tif=Tif.IOC) for n in range(40))]) == 40
    assert mock.refusals == 0 and 20 < rate <= 60


@pytest.mark.parametrize(
    ("refusals", "table", "status"), [(1, "", 0), (9, "", 2), (1, "rate = 900", 2)]
)
def test_init_takes_up_a_rate_unless_it_is_set_or_does_not_help(
    tmp_path, monkeypatch, refusals, table, status
):
    errors = [CannotJudge("a throttle", rate=5000)] * refusals

    def throttled(engine, claims):
        if errors:
            raise errors.pop()
        return Profile(built_in("price-time"), claims)

    monkeypatch.setattr(adapting, "survey", throttled)
    (tmp_path / "matchproof.toml").write_text(f"[fix]\n{table}\n")
    with Mock() as mock:
        assert matchproof("init", "--engine", mock.url, "--force").status == status
    assert (written(tmp_path)["fix"].get("rate") == 5000) == (status == 0)


def test_a_refusal_that_lasts_is_still_compared():
    class Superstitious(Choosy):
        def objection(self, order):
            return order[38] == "13" and "No"

    with Superstitious() as mock, engine_at(mock.url) as engine:
        agree(engine, [START, buy("1"), sell("2")])
        for at in ("10", "12"):
            assert [each.TYPE for each in engine.apply(buy("3", 13, at))] == ["rejected"]


class Misreporting(Mock):
    def __init__(self, kind, wrong, **venue):
        super().__init__(**venue)
        self.kind, self.wrong = kind, wrong

    def send(self, fields):
        if fields.get(150, fields[35]) in self.kind:
            fields = {tag: value for tag, value in (fields | self.wrong).items() if value}
        super().send(fields)


@pytest.mark.parametrize(
    ("kind", "wrong", "words"),
    [
        ("4", {41: None}, r"OrigClOrdID \(41\) is missing"),
        ("5", {41: "X"}, r"OrigClOrdID \(41\) is not"),
        ("9", {41: "X"}, r"OrigClOrdID \(41\) is not"),
        ("0", {17: None}, r"ExecID \(17\) is missing"),
        ("0", {17: "SAME"}, "as on an earlier one"),
        ("0", {54: "2"}, r"Side \(54\)"),
        ("0", {55: "WRONG"}, r"Symbol \(55\)"),
        ("0", {38: "7"}, r"OrderQty \(38\)"),
        ("1", {6: "9"}, r"AvgPx \(6\)"),
    ],
)
def test_every_report_is_checked(kind, wrong, words):
    case = [START, buy("1"), sell("2", 50), Replace("1", 300), Replace("1", price=1), Cancel("1")]
    with (
        Misreporting(kind, wrong) as mock,
        engine_at(mock.url) as engine,
        pytest.raises(EngineFault, match=words),
    ):
        agree(engine, case)


@pytest.mark.parametrize("wrong", [{151: "0"}, {151: "100"}, {44: "9.00"}])
def test_a_replace_repeats_what_was_asked_for_and_not_what_was_reported(wrong):
    case = [buy("1"), Replace("1", 200), Replace("1", price=price("10")), Replace("1", 200)]
    with Misreporting("5", wrong) as mock, connect(mock.url, compare=Compare.TRADES) as engine:
        agree(engine, [START, *case, sell("2", 200)])
    assert {(each[38], each[44]) for each in mock.of_type("G")} == {("200", "10.00")}


def test_a_plain_book_with_no_upper_limit_has_no_fault_in_that(tmp_path):
    most = {"max_qty": MAX_SHARES, "max_price": MAX_PRICE}
    with Mock(choices=most, traits=["day_orders_only"]) as mock:
        result = matchproof("init", "--engine", mock.url)
    assert "Likely fault" not in result.out and "invalid" in written(tmp_path)["features"]


def test_init_obeys_the_limits_and_the_comparison_that_are_set(tmp_path):
    limits = '[choices]\nmin_price = "40.00"\nmax_price = "43.00"\nmax_qty = 5000\n'
    (tmp_path / "matchproof.toml").write_text(limits)
    with Misreporting("12", {14: "1"}, traits=["day_orders_only"]) as mock:
        result = matchproof("init", "--engine", mock.url, "--force", "--compare", "trades")
    assert result.status == 0 and "Likely fault" not in result.out, result
    assert written(tmp_path)["compare"] == "trades" and "cancel" in written(tmp_path)["features"]
    orders = [each for each in mock.of_type("DG") if 44 in each]
    assert all(40 <= Decimal(each[44]) <= 43 and int(each[38]) <= 5000 for each in orders)
