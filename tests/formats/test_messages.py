import re

import pytest

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.expectations import Check
from matchproof_conformance.formats.jsonl import ErrorReply, decode_command, decode_reply
from matchproof_conformance.formats.scenario import (
    first_failure,
    parse_scenarios,
    recorded,
    scenario_text,
)
from matchproof_messages import (
    Accepted,
    Clock,
    InputError,
    Order,
    Quote,
    Repriced,
    Route,
    Side,
    Start,
    Tif,
    Trade,
    price,
)
from matchproof_spec.runner import Spec

ORDER = '{"type": "order", "id": "A", "side": "buy", %s}'


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ("BUY\taB  1,000 $10.00 TIF=IOC", Order("aB", Side.BUY, 1000, 10**7, tif=Tif.IOC)),
        ("buy market 1 MARKET route = rout#c", Order("market", Side.BUY, 1, route=Route.ROUT)),
        ("sell 007 5 price=1,250.5 Hidden", Order("007", Side.SELL, 5, 1250_500_000, hidden=True)),
        ("quote - .5", Quote(None, 500_000)),
        ("clock 1.5MS", Clock(1_500_000)),
    ],
)
def test_a_scenario_as_people_type_it(line, command):
    assert parse_scenarios(line)[0].commands == [Start("edga"), command]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("buy A 100 10 hiden", "1: unknown field 'hiden' in order: did you mean 'hidden'?"),
        ("buy A 100 10 ioc", "did you mean tif=ioc?"),
        ("buy A 100 10 tif", "tif needs a value"),
        ("buy A 100 10 tif=", "must be name=value"),
        ("buy A 100 10 peg=midpiont", "did you mean 'midpoint'?"),
        ("buy A 100 10 hidden hidden=false", "hidden is given twice"),
        ("buy A 100 10 side=sell", "side is given twice"),
        ("buy A 100", "with 'market' for no price"),
        ("buy A 100.5 10", "qty must be a whole number"),
        ("buy A 1.000 10", "ambiguous"),
        ("buy A 10,00 10", "qty must be a whole number"),
        ("buy A 100 10,03", "not a price"),
        ("buy A 100 10.0000001", "finer than a millionth"),
        ("buy A 100 1e999999999", "past the limit"),
        ("buy A 1000000000001 10", "past the limit"),
        (f"buy {'A' * 257} 1 10", "longer than 256"),
        ('buy "A 100 10', "quotation mark"),
        ("cancle A", "did you mean 'cancel'?"),
        ("trade qty=1", "begin the line with >"),
        ("> trade", "needs a command above it"),
        ("book\n> trade prize=1", "2: unknown field 'prize' in trade: did you mean 'price'?"),
        ("clock 5", "ns, us, ms or s"),
        ("clock 0.5ns", "whole nanoseconds"),
        ("clock 2ms\n\nclock 1ms", "3: time runs backwards: 1ms is before 2ms"),
        ("start egda", "did you mean 'edga'?"),
        ("start edga #! exakt", "did you mean '#! exact'?"),
        ("start edga\n#! exact", "belongs at the end of a start line"),
    ],
)
def test_a_bad_scenario_line(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse_scenarios(text)


def test_json_numbers_are_read_exactly_and_keywords_in_any_case():
    line = '{"Type": "ORDER", "ID": "a", "side": "Buy", "qty": "1,000", "price": 999999999.000001}'
    assert decode_command(line) == Order("a", Side.BUY, 1000, 999_999_999_000_001)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (ORDER % '"qty": 1, "hiden": true', "did you mean 'hidden'?"),
        (ORDER % '"qty": 1, "QTY": 2', "'QTY' is given twice"),
        (ORDER % '"qty": 1.5', "whole number"),
        (ORDER % '"qty": 15e-1', "whole number"),
        (ORDER % '"qty": 1e999999999', "whole number"),
        (ORDER % '"qty": 1e99', "past the limit"),
        (ORDER % '"qty": true', "whole number"),
        (ORDER % '"qty": null', "order needs qty"),
        (ORDER % f'"qty": {"9" * 5000}', "longer than"),
        (ORDER % '"qty": 1, "price": NaN', "not a price"),
        (ORDER % '"qty": 1, "price": 1e999999999', "past the limit"),
        (ORDER % '"qty": 1, "price": 10.030000000000001', "finer than"),
        (ORDER % '"qty": 1, "hidden": 1', "true or false"),
        ('{"type": "cancel", "id": 7}', "id must be a string, not the number 7"),
        ('{"type": "cancel", "id": "\\ud800"}', "surrogate"),
        ('{"type": "quote", "bid": "1"}', "quote needs ask"),
        ('{"type": "book"} {"type": "book"}', "not one JSON object"),
        ("{}", "needs a type"),
        ("[]", "must be a JSON object"),
        pytest.param("[" * 10**6, "nested", id="brackets"),
        pytest.param("[" + "{}," * 2**21, "values", id="values"),
    ],
)
def test_a_bad_json_command(line, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        decode_command(line)


def test_replies():
    trade = '{"type": "trade", "buy": "A", "sell": "B", "qty": 1, "price": 2, "remover": "A"}'
    reply = f'{{"events": [{{"type": "ack"}}, {trade}]}}'
    assert decode_reply(reply, compare=Compare.TRADES) == [Trade("A", "B", 1, price("2"), "A")]
    with pytest.raises(InputError, match="unknown event 'ack'"):
        decode_reply(reply)
    with pytest.raises(ErrorReply, match=r"no\\nway"):
        decode_reply('{"error": "no\\nway"}')


def test_scenarios_keep_their_place_and_comment():
    one, two = parse_scenarios("# A\n# B\nstart edga\nbook\n\n# stray\n\nstart nyse\n", "f")
    assert (one.file, one.line, one.comment, one.check) == ("f", 3, "A\nB", Check.NONE)
    assert (two.line, two.comment) == (8, "")


@pytest.mark.parametrize(
    ("expectations", "passes"),
    [
        ("> trade qty=100", True),
        ("> accepted\n> trade price=10\n> posted id=B", True),
        ("> trade qty=99", False),
        ("> posted", False),
        ("> posted\n> trade", False),
        ("> trade\n> trade", False),
    ],
)
def test_expectations(expectations, passes):
    (scenario,) = parse_scenarios(f"buy A 100 10\nsell B 200 10\n{expectations}")
    assert (first_failure(scenario, Spec().apply) is None) == passes


@pytest.mark.parametrize("extra", [Accepted("A"), Repriced("A", 1, 1)])
def test_a_recorded_scenario_that_expects_nothing_fails_on_any_event(extra):
    text = scenario_text(recorded([(Start("edga"), []), (Quote(None, None), [])]))
    (scenario,) = parse_scenarios(text)
    assert first_failure(scenario, lambda command: []) is None
    assert first_failure(scenario, lambda command: [extra]).events == [extra]
