"""What `run` reads: a scenario file, JSON commands or a log, told apart by the first line."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from matchproof_conformance.formats import jsonl
from matchproof_conformance.formats.expectations import Check, Expected
from matchproof_conformance.formats.scenario import Scenario, Step, scenarios_in, start_of
from matchproof_conformance.formats.text import Line, TextFile, located
from matchproof_messages import InputError, Start


class Stream(NamedTuple):
    """JSON, which is read as it is needed."""

    steps: Iterator[Step]  # the first is a `start`
    check: Check  # a log expects exactly its events, and commands expect nothing


def steps_in(file: TextFile, rulebook: str | Start) -> list[Scenario] | Stream:
    lines: Iterator[Line] = file.lines()
    first = next(((number, line) for number, line in lines if line.strip()), None)
    lines = chain([first] if first else [], lines)
    if first and first[1].lstrip().startswith(("{", "[")):
        try:
            is_log = "command" in jsonl.parse_object(first[1])
        except InputError as error:
            raise located(file.name, first[0], error) from None
        steps = _json_steps(lines, file.name, rulebook, is_log)
        return Stream(steps, Check.EXACT if is_log else Check.NONE)
    if not (scenarios := scenarios_in(lines, file.name, rulebook)):
        raise InputError(f"{file.name}: the file holds no command")
    return scenarios


def _json_steps(
    lines: Iterator[Line], file: str, rulebook: str | Start, is_log: bool
) -> Iterator[Step]:
    for count, (number, line) in enumerate(each for each in lines if each[1].strip()):
        try:
            command, events = jsonl.decode_row(line) if is_log else (jsonl.decode_command(line), [])
        except InputError as error:
            raise located(file, number, error) from None
        if count == 0 and not isinstance(command, Start):
            yield Step(start_of(rulebook), line=number)
        yield Step(command, tuple(map(Expected.of, events)), number)
