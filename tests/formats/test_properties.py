import json
from contextlib import suppress
from pathlib import Path
from random import Random

from hypothesis import HealthCheck, given, settings

from formats.strategies import commands, events, texts
from matchproof_conformance.formats import jsonl
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.scenario import parse_scenarios, recorded, scenario_text
from matchproof_messages import InputError, Start, dollars
from matchproof_messages.declared import Kind

STORED = Path(__file__).parent / "version_1"
PIECES = [*'"{}[],:=#>- \t\\.$0e', "null", "true", "1.5", '"qty": 7, ', '"x" : 1, ', "\\ud800"]
PIECES += ['"id"\r: "B", ', '"rules": ["a: b"], ', '"shown": 1, ', '"error": null, ', "9" * 14]
PIECES += ['"hidden": null, ', '"time": "5", ', '"price": 1e1, ', '"symbol": null, ', '"tif": 1, ']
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


def test_a_damaged_row_is_refused_or_round_trips():
    read = []
    for line in damaged((STORED / "everything.log").read_text().splitlines(), 10_000):
        with suppress(InputError):
            read.append(jsonl.decode_row(line))
    assert 300 < len(read) < 10_000
    assert [jsonl.decode_row(jsonl.encode_row(*row)) for row in read] == read


def outcome(decode, line):
    try:
        read = decode(line)
    except InputError as error:
        return str(error)
    return read, [event.rules for event in read.events]


def test_the_faster_parser_changes_no_result_and_no_error(monkeypatch):
    lines = [*damaged((STORED / "everything.log").read_text().splitlines(), 10_000)]
    lines.append('{"command": {"type": "cancel", "id": "A", "id": "\\u003a"}, "events": []}')
    with_it = [outcome(jsonl.decode_row, line) for line in lines]
    monkeypatch.setattr(jsonl, "_is_whole", lambda *_: False)
    assert with_it == [outcome(jsonl.decode_row, line) for line in lines]


def as_json(message):
    written = {"type": message.TYPE}
    for name, value in message.stated().items():
        is_money = message.DECLARED[name].kind in (Kind.PRICE, Kind.MONEY) and value is not None
        written[name] = dollars(value) if is_money else value
    return written


@seeded
@given(commands, events)
def test_we_write_what_the_json_library_writes(command, events):
    row = {"command": as_json(command), "events": [*map(as_json, events)]}
    assert jsonl.encode_row(command, events) == json.dumps(row)
    assert jsonl.encode_reply(events) == json.dumps({"events": row["events"]})
