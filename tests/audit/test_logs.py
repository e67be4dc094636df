import json
import tracemalloc
from random import Random

import pytest

from audit.planting import FAULTS, audited, case, departures, history, survey, unmarked
from formats.invoke import matchproof
from formats.manual import sessions
from matchproof import Accepted, Cancel, Order, Posted, Side, Spec, Start, price
from matchproof_conformance.audit.files import audit
from matchproof_conformance.audit.findings import Kind
from matchproof_conformance.audit.logs import history as kept
from matchproof_conformance.audit.wording import finding_json, finding_lines
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_messages import changed, declared

LOCKED = """
start edga
quote 10.00 10.05
buy A 100 10.02 hidden
sell B 100 10.02 post_only
sell C 100 10.01
cancel B
"""


def log_of(text):
    spec = Spec()
    commands = [command for scenario in parse_scenarios(text) for command in scenario.commands]
    return "".join(encode_row(each, spec.apply(each), rules=False) + "\n" for each in commands)


def test_generated_logs_conform():
    rows = [row[1:] for seed in range(20) for row in history(case(seed))]
    findings, totals = audited(rows, cross_check=True)
    assert findings == []
    assert totals.rows == totals.cross_checked == len(rows)
    assert totals.agreed == totals.executions > 100


@pytest.mark.slow
def test_one_fault_is_one_departure_at_its_row():
    results = survey(range(-1, 12))
    assert [name for name in FAULTS if not results[name]] == []
    logs = [each for planted in results.values() for each in planted]
    assert all(departures(findings)[0] == row for row, findings in logs)
    # A venue that ignores an instruction goes on ignoring it, and may depart again for that.
    assert sum(len(unmarked(findings)) > 1 for _, findings in logs) < 0.1 * len(logs)


def test_a_departure_gives_its_cause_its_rules_and_both_sides():
    log = log_of(LOCKED).replace('"price": "10.015"', '"price": "10.02"')
    result = matchproof("audit", "-", "--json", stdin=log)
    report = json.loads(result.out)
    assert (result.status, report["executions"], report["agreed"]) == (1, 1, 0)
    (departure,) = report["departures"]
    assert (departure["row"], departure["guarantee"]) == (5, "no-trade-at-locking-price")
    assert "11.10(a)(4)(D)" in [clause["citation"] for clause in departure["clauses"]]
    assert [departure[side][1]["price"] for side in ("required", "happened")] == ["10.015", "10.02"]


def test_a_second_fault_is_not_lost_behind_the_first():
    pairs = "".join(f"buy B{n} 200 10\nsell S{n} 200 10\nbuy deep{n} 1 9\n" for n in range(40))
    lines = log_of(pairs).splitlines()
    rows = list(range(3, 120, 9))
    for row in rows:
        lines[row - 1] = lines[row - 1].replace(
            '200, "price": "10.00", "r', '50, "price": "10.00", "r'
        )
    findings = list(audit("log", enumerate(lines, 1))[0])
    assert unmarked(findings) == rows
    assert {each.follows for each in findings} == {None, *rows}


def test_an_order_that_cannot_be_rebuilt_is_named_and_its_rows_are_set_aside():
    peg = parse_scenarios("start bzx\nquote 10 10.04\nbuy A 1 10.03 peg=mdo\nquote 9 10.04\nbook")
    rows = [row[1:] for row in history([Start("edgx"), *peg[0].commands[1:]])]
    (departure, later), _ = audited(rows, rulebook="bzx")
    assert (departure.row, departure.in_doubt) == (3, ["A"])
    assert (later.row, later.kind) == (5, Kind.UNJUDGED)


def test_a_log_saved_by_hand_reads_the_same():
    log = log_of(LOCKED)
    typed = log.replace('"buy",', '"BUY",').replace('"10.02"', "10.020").replace("\n", "\r\n\r\n")
    results = [matchproof("audit", "-", stdin=each) for each in (log, typed.encode("utf-16"))]
    assert results[0] == results[1]
    assert results[0].status == 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"hidden"', '"hiden"', ":3: unknown field 'hiden'"),
        ('"remover"', '"qty": 100, "remover"', ":5: 'qty' is given twice"),
        ('"edga"', '"egda"', ":1: unknown rulebook"),
        ('"edga"}', '"edga", "time": 5}', ":6: time runs backwards"),
        ('"user"}]}', '"us', ":6: not one JSON object"),
    ],
)
def test_a_bad_log_exits_2_with_its_line(old, new, cause):
    log = log_of(LOCKED).replace('"cancel", ', '"cancel", "time": 1, ').replace(old, new)
    result = matchproof("audit", "-", "--json", stdin=log)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def scrambled(seed):
    """A log in which a quarter of the rows are nonsense."""
    random, rows = Random(seed), [row[1:] for row in history(case(seed))]
    pool = [event for _, events in rows for event in events]
    for command, events in rows:
        if pool and random.random() < 0.25:
            events = [*events, *random.choices(pool, k=2)]
            at = random.randrange(len(events))
            name = random.choice(events[at].FIELDS)
            values = [getattr(e, name) for e in pool if type(e) is type(events[at])]
            field = events[at].DECLARED[name]
            if field.kind is declared.Kind.PRICE or name == "qty":
                values += [0, -5, 1, 10**12] + [None] * field.nullable
            events[at] = changed(events[at], **{name: random.choice(values)})
            events = random.sample(events, random.randint(0, len(events)))
        yield command, events


@pytest.mark.parametrize("seed", range(15))
def test_nonsense_is_reported_and_survived(seed):
    rows = [*scrambled(seed)]
    findings, _ = audited(rows)
    assert bool(departures(findings)) == (rows != [row[1:] for row in history(case(seed))])
    for finding in findings:
        assert finding.kind is not Kind.DISAGREEMENT
        assert list(finding_lines(finding)) and json.dumps(finding_json(finding))


def test_memory_follows_the_book_and_not_the_file(monkeypatch):
    monkeypatch.setattr(kept, "_ROWS_KEPT", 100)
    order = Order("ID", Side.BUY, 1, price("10"))
    added = encode_row(order, [Accepted("ID"), Posted("ID", 1, order.price, order.price)])
    spec = Spec()
    spec.apply(order)
    gone = encode_row(Cancel("ID"), spec.apply(Cancel("ID")))

    def peak(count):
        lines = (row.replace("ID", str(n)) for n in range(count) for row in (added, gone))
        tracemalloc.start()
        try:
            assert list(audit("log", enumerate(lines, 1))[0]) == []
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(3000) < peak(300) + 50_000


def test_the_manual_shows_what_audit_prints(tmp_path):
    ((shown, printed),) = sessions("guides/audit-a-record.md", tmp_path)
    assert printed == shown
