"""Holding an order feed to displayed price-time priority, and replaying it through the engine."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import cache, partial
from math import inf

from matchproof_conformance.audit.cross_check import CrossCheck
from matchproof_conformance.audit.feeds.book import Send
from matchproof_conformance.audit.feeds.follower import Follower
from matchproof_conformance.audit.feeds.records import Allocation, Batches, Record, Traits
from matchproof_conformance.audit.feeds.reporter import Reporter, type_of
from matchproof_conformance.audit.findings import Finding, RowError, Totals
from matchproof_conformance.audit.options import Options
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK
from matchproof_impl.engine import Engine
from matchproof_messages import Command, Event, InputError, changed
from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.form import QUESTIONS, answers_to

_ROWS_TO_TELL = 1000  # whether the file is in this format at all


class FeedAudit:
    def __init__(self, traits: Traits, totals: Totals, options: Options) -> None:
        if options.compare is Compare.GUARANTEES:
            raise InputError("--compare guarantees needs a log: a feed does not show the commands")
        selection = options.selection()
        self._traits, self._totals, self._rules = traits, totals, selection.rules
        self._reporter = Reporter(
            self._rules.parameters.name, cache(self._labels), traits.hides_halts
        )
        self._symbols = options.symbols
        self._is_chosen = cache(lambda book: totals.is_chosen(traits.ticker(book), options.symbols))
        self.follower = Follower(
            traits, self._rules.parameters, self._reporter, self._sender, not options.symbols
        )
        self._start = selection.start
        self._is_replayed = selection.draft is None and (traits.is_replayed or options.cross_check)
        if selection.draft is not None:
            totals.notes.append(
                "A feed is held to displayed price and time, whatever a draft says."
            )
        totals.rulebooks = [selection.name]
        self._cross_check = CrossCheck(selection) if options.cross_check else None

    def findings(self, batches: Batches) -> Iterator[Finding]:
        chosen = map(self._chosen, batches) if self._symbols else batches
        return self.findings_of(map(self.follower.follow, chosen))

    def findings_of(self, steps: Iterator[None]) -> Iterator[Finding]:
        """Each step gives the follower some more of the feed.

        A row that waits on later ones is reported late, so they are not in the file's order.
        """
        follower, totals = self.follower, self._totals
        try:
            for _ in steps:
                if follower.rows >= _ROWS_TO_TELL:
                    self._check_format()
                yield from self._found()
            self._check_format()
            follower.finish()
        except InputError as error:
            if not self._is_other_format():
                with suppress(InputError):
                    follower.finish()  # as if the file had ended there
                end = error.line if isinstance(error, RowError) else inf
                yield from (finding for finding in self._found() if finding.line <= end)
            raise
        finally:
            follower.closed.close()
        yield from self._found()
        totals.rows = follower.rows
        totals.executions = follower.executions
        totals.executions_not_judged = self._reporter.not_judged
        totals.agreed = follower.executions - self._reporter.departed - self._reporter.not_judged
        others = [book for book in follower.books if book.allocation is not Allocation.TIME]
        if others:
            books = printable(others[0].symbol) + f" and {len(others) - 1:,} more" * (
                len(others) > 1
            )
            totals.notes.append(
                f"We do not model the venue's allocation in {books}. There no rulebook applies, "
                "and only what is impossible is a departure."
            )
        if len(others) == len(follower.books) > 0:
            totals.rulebooks = []
        totals.hidden_executions = follower.hidden
        totals.agreed_uncorrected = follower.sweeps.hits if self._is_replayed else None
        totals.cross_checked = self._cross_check.commands if self._cross_check else None
        totals.unknown_messages, totals.books = follower.unknown, len(follower.books)

    def _chosen(self, records: Iterable[Record]) -> Iterator[Record]:
        """Those that may be of the symbols that were asked for. The others only count as rows."""
        for record in records:
            if record[8] is None or self._is_chosen(record[8]):
                yield record
            elif record[0] > self.follower.rows:
                self.follower.rows = record[0]

    def _is_other_format(self) -> bool:
        return 2 * self.follower.unknown > self.follower.rows

    def _check_format(self) -> None:
        first, unknown = self.follower.first_unknown, self.follower.unknown
        if first is not None and self._is_other_format():
            share = f"{unknown:,} of the first {self.follower.rows:,} rows are of no known type"
            raise RowError(first[1], f"{self._traits.known_types}, not {type_of(first)}; {share}")

    def _found(self) -> Iterator[Finding]:
        yield from sorted(self._reporter.found, key=lambda finding: finding.row)
        self._reporter.found.clear()

    def _sender(self, symbol: str) -> Send | None:
        """Each book has an engine, since a command that names no symbol is quicker to make."""
        if not self._is_replayed:
            return None
        engine, cross_check = Engine(), self._cross_check
        engine.apply(self._start)
        if cross_check is None:
            return engine.apply

        def send(command: Command) -> list[Event]:
            row, line = self.follower.row, self.follower.line
            self._reporter.found += cross_check.check(row, line, changed(command, symbol=symbol))
            return engine.apply(command)

        return send

    def _labels(self, asked: str) -> list[str]:
        """The clause that answers one of the rulebook's questions, or the one of that name."""
        rules = self._rules
        name = answers_to(rules, asked)[0].__name__ if asked in QUESTIONS else asked
        return [rules.labels[name]] if name in rules.labels else []


def commands_of(traits: Traits, batches: Batches) -> Iterator[Command]:
    """The feed as plain limit orders, cancels, replaces and IOCs."""
    commands: list[Command] = []

    def send(symbol: str, command: Command) -> list[Event]:
        commands.append(changed(command, symbol=symbol) if symbol else command)
        return []

    reporter, parameters = Reporter("", lambda _: []), version_named(DEFAULT_RULEBOOK)
    follower = Follower(traits, parameters, reporter, lambda symbol: partial(send, symbol))
    with closing(follower.closed):
        for records in batches:
            follower.follow(records)
            yield from commands
            commands.clear()
            reporter.found.clear()
    follower.finish()
    yield from commands
