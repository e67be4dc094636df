"""The FIX log reader, on logs as people save them and on damaged ones."""

import gzip
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fix.days import Day, small_day, summaries, text_of, verdict
from fix.serving import wire_form
from formats.invoke import matchproof
from matchproof import InputError
from matchproof_conformance.audit.files import Format, audit
from matchproof_conformance.fix.log.lines import entries


def wire(message, separator="\x01"):
    return wire_form(message).decode().replace("\x01", separator)


LONGER_DAY = Day().trade_at_random(60, 3).messages
FORMS = {
    "SOH": lambda m: wire(m) + "\n",
    "one line": wire,
    "bars and CRLF": lambda m: wire(m, "|") + "\r\n",
    "spaced bars": lambda m: wire(m, " | ") + "\n",
    "spaces": lambda m: wire(m, " ") + "\n",
    "semicolons": lambda m: text_of([m], ";"),
    "caret": lambda m: "2026-01-02 09:30:00,1 INFO [main] a=b RawFix:" + text_of([m], "^A"),
    "bracket": lambda m: "[09:30:00] Created session\n[09:30:01] " + wire(m) + "\n",
    "screen": lambda m: f"<20260102-09:30:00, FIX.4.2:A->B, incoming>\n  ({wire(m)})\n",
    "one-line screen": lambda m: f"<09:30, FIX.4.2:A->B, incoming> ({text_of([m]).strip()})\n",
    "JSON": lambda m: json.dumps({"level": "info", "message": wire(m)}) + "\n",
    "CSV": lambda m: f'09:30,in,"{text_of([m]).strip()}",ok\n',
    "padded length": lambda m: wire(m).replace("\x019=", "\x019=000") + "\n",
    "tags in order": lambda m: "09:30:00 : " + text_of([dict(sorted(m.items()))]),
    "heartbeats": lambda m: wire(m) + "\n\n" + wire({35: "0", 34: 1}) + "\nResend ended\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_log_as_people_save_it_reads_like_a_clean_one(form):
    found = verdict("".join(map(FORMS[form], small_day(traits=["trades_at_sell_price"]).messages)))
    assert summaries(found) == ["trade has price=10.0499 where the rules require price=10.05"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("35=0|34=1\n35=D|11=a|54=1|38=1|44=9.1234567", ":2: the price 44=9.1234567 is finer"),
        ("35=D|11=a|54=1|38=many|44=1", ":1: tag 38 is 'many', which is not a number"),
        ("35=D|11=" + "a" * 300 + "|54=1|38=1", ":1: a ClOrdID or a symbol is longer than 256"),
        ("35=A|554=hunter2|58=" + "a" * 70_000, ":1: a FIX message is longer than 65,536"),
        (wire({35: "0"}) + "\n" + wire({35: "A", 554: "hunter2"})[:-8], ":2: the message is cut"),
        ("8=FIX.4.2:A:554=hunter2", ": the file holds no fix row"),
    ],
)
def test_a_bad_log_is_one_line_that_names_the_place(text, error):
    result = matchproof("audit", "-", stdin=text)
    assert result.status == 2 and error in result.err and "hunter2" not in result.err + result.out


@pytest.mark.parametrize("damage", ["cut", "long id", "zero byte", "packed"])
@pytest.mark.parametrize("first_number", [1, 7])  # the second leaves a gap, so messages are held
def test_damage_is_reported_after_the_findings_above_it(tmp_path, damage, first_number):
    day = small_day(traits=["trades_at_sell_price"]).messages
    text = "".join(wire(m | {34: int(m[34]) + first_number - 1}) + "\n" for m in day)
    ends = {
        "cut": wire(day[0])[:50],
        "long id": wire(day[0] | {11: "a" * 300, 34: 99}),
        "zero byte": "\0",
        "packed": "INFO all is quiet\n" * 10_000,
    }
    whole = (text + ends[damage]).encode()
    (path := tmp_path / "log").write_bytes(
        gzip.compress(whole)[:-4] if damage == "packed" else whole
    )
    result = matchproof("audit", path)
    assert result.status == 2 and re.search(r"log:\d+: ", result.err)
    assert "trade has price=10.0499 where the rules require price=10.05" in result.out


@pytest.mark.parametrize("length", range(40, 100, 3))
def test_a_cut_makes_no_finding(length):
    *whole, last = LONGER_DAY[:length]
    result = matchproof("audit", "-", stdin="".join(map(FORMS["SOH"], whole)) + wire(last)[:-9])
    assert (result.status, f":{length}: the message is cut" in result.err) == (2, True)
    assert "departure" not in result.out


def test_fix_may_begin_far_into_a_log():
    found = verdict("INFO starting up\n" * 500 + text_of(small_day().messages))
    assert (found["format"], found["verdict"]) == ("fix", "pass")


def test_our_own_log_is_not_taken_for_fix():
    command = {"type": "cancel", "id": "8=FIX.4.2|9=1|35=D|"}
    assert verdict(json.dumps({"command": command, "events": []}))["format"] == "log"


VALUES = st.text(
    st.characters(codec="ascii", categories=["L", "N"]) | st.sampled_from("-.:/"), min_size=1
)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(
    st.dictionaries(st.integers(36, 99999), VALUES, min_size=1),
    st.sampled_from([form for name, form in FORMS.items() if name != "heartbeats"]),
)
def test_any_message_reads_back_from_any_form(body, form):
    message = {35: "8", **body}
    (read,) = entries(enumerate(form(message).split("\n")))
    assert {tag: value for tag, value in read.message.fields().items() if tag > 10} == message


DAY = Day().trade_at_random(25).messages
JUNK = st.sampled_from([*"01248589CDFGYj", "", "-1", "1e99", "0.5", "X", "33", "10.01", "9" * 13])
TAGS = st.sampled_from([11, 14, 20, 31, 32, 34, 35, 37, 38, 39, 40, 41, 43, 44, 54, 55, 150, 151])


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(st.integers(0, len(DAY) - 1), TAGS, JUNK | st.none()), max_size=8), st.text()
)
def test_a_damaged_log_gives_a_verdict_or_a_placed_error(damage, junk):
    messages = [dict(each) for each in DAY]
    for at, tag, value in damage:
        messages[at] = {} if value is None else messages[at] | {tag: value}
    lines = enumerate([*text_of(messages).splitlines(), junk], 1)
    try:
        findings, totals = audit("log", lines, Format.FIX)
        assert all(0 < each.line <= len(DAY) + 1 for each in findings)
        assert totals.agreed <= totals.executions
    except InputError as error:
        assert re.match(r"log:\d+: ", str(error))
