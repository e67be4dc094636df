"""Holding an order feed to displayed price-time priority, and replaying it through the engine."""

from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from itertools import takewhile

from matchproof_conformance.audit.cross_check import CrossCheck
from matchproof_conformance.audit.feeds.book import NEVER, NO_PRICE, Book
from matchproof_conformance.audit.feeds.follower import Follower
from matchproof_conformance.audit.feeds.records import Allocation, Batches, Traits
from matchproof_conformance.audit.feeds.reporter import Reporter, type_of
from matchproof_conformance.audit.findings import Finding, RowError, Totals, line_of
from matchproof_conformance.audit.options import Options, Share
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK
from matchproof_impl.engine import Engine
from matchproof_messages import Command, Event, InputError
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
        self._options = options
        self._chosen: list[Book] = []  # by `--symbol`, whichever process audits them
        self._is_replayed = selection.draft is None and (traits.is_replayed or options.cross_check)
        if selection.draft is not None:
            totals.notes.append(
                "A feed is held to displayed price and time, whatever a draft says."
            )
        totals.rulebooks = [selection.name]
        self._cross_check = CrossCheck(selection) if options.cross_check else None
        self._engine = Engine()
        self._engine.apply(selection.start)
        self.follower = Follower(
            traits,
            self._rules.parameters,
            self._reporter,
            self._send_checked if options.cross_check else self._engine.apply,
            self._prepare,
            is_first_share=options.share.number == 0,
            has_every_symbol=not options.symbols,
        )

    def findings(self, batches: Batches) -> Iterator[Finding]:
        if (end := self._options.share.end) != Share().end:
            batches = _above(end, batches)
        return self.findings_of(map(self.follower.follow, batches))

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
                yield from (finding for finding in self._found() if finding.line <= line_of(error))
            raise
        finally:
            follower.closed.close()
        yield from self._found()
        totals.rows = follower.rows
        totals.executions = follower.executions
        totals.executions_not_judged = self._reporter.not_judged
        totals.agreed = follower.executions - self._reporter.departed - self._reporter.not_judged
        others = [book for book in self._chosen if book.allocation is not Allocation.TIME]
        if others:
            books = printable(others[0].symbol) + f" and {len(others) - 1:,} more" * (
                len(others) > 1
            )
            totals.notes.append(
                f"We do not model the venue's allocation in {books}. There no rulebook applies, "
                "and only what is impossible is a departure."
            )
        if len(others) == len(self._chosen) > 0:
            totals.rulebooks = []
        totals.hidden_executions = follower.hidden
        totals.agreed_uncorrected = follower.replay.hits if self._is_replayed else None
        totals.cross_checked = self._cross_check.commands if self._cross_check else None
        totals.unknown_messages = follower.unknown
        totals.books = sum(book.time_ns != NEVER for book in self._chosen)

    def _is_other_format(self) -> bool:
        return 2 * self.follower.unknown_anywhere > self.follower.rows

    def _check_format(self) -> None:
        first, unknown = self.follower.first_unknown, self.follower.unknown_anywhere
        if first is not None and self._is_other_format():
            share = f"{unknown:,} of the first {self.follower.rows:,} rows are of no known type"
            raise RowError(first[1], f"{self._traits.known_types}, not {type_of(first)}; {share}")

    def _found(self) -> Iterator[Finding]:
        yield from sorted(self._reporter.found, key=lambda finding: finding.row)
        self._reporter.found.clear()

    def _prepare(self, book: Book) -> None:
        """The books that were asked for are dealt to the processes in turn."""
        share, book.is_audited = self._options.share, False
        if self._totals.is_chosen(self._traits.ticker(book.symbol), self._options.symbols):
            book.is_audited = len(self._chosen) % share.of == share.number
            self._chosen.append(book)
        book.is_replayed = book.is_audited and self._is_replayed
        if self._cross_check is None:
            book.bids.reached = book.offers.reached = -NO_PRICE

    def _send_checked(self, command: Command) -> list[Event]:
        assert self._cross_check is not None
        row, line = self.follower.row, self.follower.line
        self._reporter.found += self._cross_check.check(row, line, command)
        return self._engine.apply(command)

    def _labels(self, asked: str) -> list[str]:
        """The clause that answers one of the rulebook's questions, or the one of that name."""
        rules = self._rules
        name = answers_to(rules, asked)[0].__name__ if asked in QUESTIONS else asked
        return [rules.labels[name]] if name in rules.labels else []


def _above(line: int, batches: Batches) -> Batches:
    for batch in batches:
        records = [*batch]
        yield (above := [*takewhile(lambda record: record[1] < line, records)])
        if len(above) < len(records):
            return


def commands_of(traits: Traits, batches: Batches) -> Iterator[Command]:
    """The feed as plain limit orders, cancels, replaces and IOCs."""
    commands: list[Command] = []

    def send(command: Command) -> list[Event]:
        commands.append(command)
        return []

    def prepare(book: Book) -> None:
        book.is_replayed = True

    reporter, parameters = Reporter("", lambda _: []), version_named(DEFAULT_RULEBOOK)
    follower = Follower(traits, parameters, reporter, send, prepare)
    with closing(follower.closed):
        for records in batches:
            follower.follow(records)
            yield from commands
            commands.clear()
            reporter.found.clear()
    follower.finish()
    yield from commands
