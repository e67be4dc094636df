import json
from contextlib import suppress
from pathlib import Path
from random import Random

from hypothesis import HealthCheck, given, settings

from formats.strategies import commands, events, texts
from matchproof_conformance.formats import jsonl, quick
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.quick import quick_row, same_events
from matchproof_conformance.formats.scenario import parse_scenarios, recorded, scenario_text
from matchproof_messages import InputError, Start

STORED = Path(__file__).parent / "version_1"
PIECES = [*'"{}[],:=#>- \t\\.$0e', "null", "true", "1.5", '"qty": 7, ', '"x" : 1, ', "\\ud800"]
PIECES += ['"id"\r: "B", ', '"rules": ["a: b"], ', '"shown": 1, ', '"error": null, ', "9" * 14]
seeded = settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


@seeded
@given(commands, events)
def test_json_round_trips(command, events):
    assert jsonl.decode_command(jsonl.encode_command(command)) == command
    assert jsonl.decode_reply(jsonl.encode_reply(events).encode()) == events
    assert jsonl.decode_row(jsonl.encode_row(command, events)) == (command, events)


@seeded
@given(commands, events, texts)
def test_scenarios_round_trip(command, events, comment):
    rows = [(command, events)]
    scenario = recorded(
        rows if isinstance(command, Start) else [(Start("bzx"), []), *rows], comment
    )
    text = scenario_text(scenario)
    (read,) = parse_scenarios(text)
    assert [step[:2] for step in read.steps] == [step[:2] for step in scenario.steps]
    assert read.check is scenario.check
    assert text.replace("\n", "").isprintable()


@seeded
@given(texts, texts)
def test_different_ids_are_shown_differently(one, other):
    assert shown(one).isprintable()
    assert (shown(one) == shown(other)) == (one == other)


def damaged(lines, count):
    random = Random(1)
    for _ in range(count):
        line = random.choice(lines)
        at = random.randrange(len(line) + 1)
        yield line[:at] + random.choice([*PIECES, ""]) + line[at + random.choice((0, 0, 1, 4)) :]


def test_a_damaged_scenario_line_is_refused_or_round_trips():
    read = []
    for line in damaged((STORED / "everything.scenario").read_text("utf-8").splitlines(), 3000):
        with suppress(InputError):
            read += parse_scenarios(f"book\n{line}")
    assert 300 < len(read) < 3000
    for scenario in read:
        assert parse_scenarios(scenario_text(scenario))[0].commands == scenario.commands


def test_the_quick_reader_takes_every_usual_row():
    for line in (STORED / "everything.log").read_text().splitlines():
        row, (command, logged) = jsonl.decode_row(line), quick_row(line)
        assert command == row.command
        assert same_events(row.events, logged)


def test_the_quick_reader_passes_nothing_that_the_strict_one_reads_otherwise():
    passed = 0
    for usual in (STORED / "everything.log").read_text().splitlines():
        events = jsonl.decode_row(usual).events
        for line in damaged([usual], 1500):
            with suppress(InputError):
                jsonl.decode_row(line)
            if (row := quick_row(line)) and same_events(events, row[1]):
                assert jsonl.decode_row(line) == (row[0], events)
                passed += 1
    assert passed > 500


@seeded
@given(commands, events)
def test_the_templates_write_what_the_json_library_writes(command, events):
    row = {"command": jsonl.command_json(command), "events": [*map(jsonl.event_json, events)]}
    assert jsonl.encode_row(command, events) == json.dumps(row)
    assert jsonl.encode_reply(events) == json.dumps({"events": row["events"]})


@seeded
@given(commands, events)
def test_the_quick_readers_read_what_we_write(command, events):
    assert quick.decode_command(jsonl.encode_command(command)) == command
    assert quick.decode_reply(jsonl.encode_reply(events).encode()) == events


def outcome(decode, line, **options):
    try:
        read = decode(line, **options)
    except InputError as error:
        return type(error), str(error)
    return repr(read), isinstance(read, list) and [event.rules for event in read]


def test_the_quick_readers_give_the_same_results_and_errors_as_the_strict_ones(monkeypatch):
    rows = [jsonl.decode_row(line) for line in (STORED / "everything.log").read_text().splitlines()]
    requests = [jsonl.encode_command(row.command) for row in rows]
    replies = [jsonl.encode_reply(row.events) for row in rows]
    for line in damaged(requests, 5000):
        assert outcome(quick.decode_command, line) == outcome(jsonl.decode_command, line)
    for at, line in enumerate(damaged(replies, 5000)):
        read = [
            outcome(each.decode_reply, line, compare=list(Compare)[at % 2])
            for each in (quick, jsonl)
        ]
        assert read[0] == read[1]
    monkeypatch.setattr(quick, "jsonl", None)  # a usual line must not need it
    assert [*map(quick.decode_command, requests)] == [row.command for row in rows]
    assert [*map(quick.decode_reply, replies)] == [row.events for row in rows]
