"""Runs for the outside monitor, and the ways in which an engine may tell less of one."""

from itertools import islice

from matchproof_conformance.formats import words
from matchproof_conformance.generate.cases import cases
from matchproof_invariants.outside import Monitor
from matchproof_messages import Accepted, Book, Event, Order, Rejected, Resting, Start, Trade
from matchproof_messages.parameters import VERSIONS, parameters_for
from matchproof_spec.runner import Spec

KINDS = {kind.TYPE: kind for kind in Event.__subclasses__()}
QDP_ELSEWHERE = (  # the last command's trade is in another symbol
    "start edga; quote 10.00 10.10 symbol=Z; buy A 100 10.01 symbol=Z; buy B 50 10.01 symbol=Z"
    "; buy M 100 10.05 peg=mdo qdp symbol=Z; sell C 100 10.01 symbol=Z"
    "; sell D 100 10.03 hidden symbol=Z; clock 9000000ns"
)


def event_in(text):
    """`posted A 100 10.00 -`: every field, in order."""
    name, *values = text.split()
    named = " ".join(f"{k}={v}" for k, v in zip(KINDS[name].FIELDS, values, strict=False))
    return KINDS[name](**words.expected_of(words.split(f"{name} {named}")[0]).fields)


def run_of(text):
    """Commands between `;`. The spec answers each, unless other events follow it after `>`."""
    spec, rows = Spec(), []
    for line in text.split(";"):
        written, *told = line.split(">")
        command = words.command_of(words.split(written)[0])
        events = spec.apply(command)
        if told:
            events = [event_in(each) for each in told if each.strip()]
            if isinstance(command, Order) and not (events and isinstance(events[0], Rejected)):
                events.insert(0, Accepted(command.id))
        rows.append((command, events))
    return rows


def generated(scope, seed, count, program, rulebooks=tuple(each.name for each in VERSIONS)):
    """Each with a `book` after every command."""
    for case in islice(cases(scope, rulebooks, seed, 0, program), count):
        books = [Book(symbol=each) for each in sorted({each.symbol for each in case.commands})]
        commands = [each for command in case.commands for each in (command, *books)]
        yield [(command, program.apply(command)) for command in commands]


def only(rows, *kinds):
    return [(command, [e for e in events if isinstance(e, kinds)]) for command, events in rows]


def without_books(rows):
    return [
        (command, [e for e in events if not isinstance(e, Resting)]) for command, events in rows
    ]


def undeclared(rows):
    """The monitor is not told the choices. No lawful venue has a lot above 100, or a fine tick."""
    (start, _), *rest = rows
    lot = start.round_lot if (start.round_lot or 0) > 100 else None
    tick = start.tick if (start.tick or 0) % 5_000 else None
    return [(Start(start.rulebook, round_lot=lot, tick=tick), []), *rest]


TELLINGS = {
    "every event": lambda rows: rows,
    "no book replies": without_books,
    "trades alone": lambda rows: only(rows, Trade),
    "trades and books": lambda rows: only(rows, Trade, Resting),
    "trades and answers": lambda rows: only(rows, Trade, Accepted, Rejected),
}


def breaches(rows, monitor):
    return [breach for command, events in rows for breach in monitor.see(command, events)]


def of_any_venue(rows):
    return breaches(rows, Monitor())


def by_rulebook(rows):
    return breaches(rows, Monitor(parameters_for))
