"""A campaign: shard after shard, until so many commands or seconds have gone by.

Results are taken in the order of the shards, whichever finishes first, and shard n is told only
what the first n // 2 found. So a seed and a number of commands give the same findings however the
work is spread.
"""

import time
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from uuid import uuid4

from matchproof_conformance.conform.kept import release
from matchproof_conformance.conform.known.files import Known
from matchproof_conformance.conform.opening import opened, try_known, wait_for_engine
from matchproof_conformance.conform.shard import SHARD_COMMANDS, Shard, finish_engine, run_shard
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.workers import Workers, workers
from matchproof_conformance.engines.connection import CannotJudge
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.generate.cases import deep_size
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError

MOST_FINDINGS = 30  # an engine with more is being held to the wrong rules
_ROUNDS_TO_FINISH = 20  # a worker that was lost never answers
_DEEP_FIRST = 10  # so many large cases come early, and may take twice the commands of the others


def campaign(
    settings: Settings,
    *,
    commands: int | None = None,
    seconds: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    known: Known | None = None,
    written: Sequence[Scenario] = (),
    most_failures: int = MOST_FINDINGS,
    on_progress: Callable[[Tally], None] = lambda tally: None,
) -> Tally:
    """Stops at whichever limit comes first. Ctrl-C returns what has been found.

    The clock starts when the engine has first answered, and the `known` findings have been tried.
    The `written` cases come first, and do not count against the commands.
    """
    on_this_machine = settings if scheduler is None else settings._replace(out=None)
    run = _Campaign(on_this_machine, most_failures, on_progress)
    try:
        with workers(jobs, scheduler, run.name, release) as pool:
            if run.open(pool, known or Known()):
                run.search(pool, commands, seconds, written)
            run.finish(pool)
    except KeyboardInterrupt:
        run.tally.interrupted = True
    except (InputError, OSError) as error:  # a lost cluster, or an engine that no longer starts
        if isinstance(error, CannotJudge) or not run.tally.findings:
            raise
        run.tally.stopped = str(error)
    finally:
        release(run.name)
    run.take_finished()
    return run.tally


class _Campaign:
    def __init__(
        self, settings: Settings, most_findings: int, on_progress: Callable[[Tally], None]
    ) -> None:
        self._settings, self._most_findings = settings, most_findings
        self._on_progress = on_progress
        self.name, self.tally = uuid4().hex, Tally()
        self._running: deque[Future[Tally]] = deque()
        self._began = time.monotonic()
        # What had been learnt before the first shard, after it, and so on.
        self._learnt: dict[int, tuple[tuple[Signature, ...], Counter[Hashable]]] = {}
        self._taken, self._may_exit_badly = -1, False

    def open(self, pool: Workers, known: Known) -> bool:
        """Whether the known findings leave anything to search."""
        if self._settings.compare is Compare.GUARANTEES:
            self._settings = pool.result(pool.submit(opened, self._settings))
        for future in [
            pool.submit(wait_for_engine, self._settings, self.name) for _ in range(pool.ahead())
        ]:
            pool.result(future)
        if known.baseline and known.baseline.misfit(self._settings):
            known = known._replace(baseline=None)
        self._running.append(pool.submit(try_known, self._settings, self.name, known))
        self._take_next(pool)
        self._began = time.monotonic()
        if known.baseline is None:
            return not self._is_over()
        heading = known.baseline.heading
        self._settings, self._may_exit_badly = heading.narrowed(self._settings), heading.exits_badly
        return not (heading.plain_orders or self._is_over())

    def finish(self, pool: Workers) -> None:
        """A task cannot be given to a worker by name, so ask until each engine is accounted for."""
        if self._running or self.tally.interrupted or self._may_exit_badly:
            return
        unfinished = set(self.tally.engines)
        for _ in range(0 if self._settings.subject().is_in_process else _ROUNDS_TO_FINISH):
            task = finish_engine, self._settings, self.name
            for future in [pool.submit(*task) for _ in range(pool.ahead())]:
                self._take(part := pool.result(future))
                unfinished -= part.engines
            if not unfinished:
                break

    def search(
        self,
        pool: Workers,
        commands: int | None,
        seconds: float | None,
        written: Sequence[Scenario],
    ) -> None:
        settings, tally = self._settings, self.tally
        has_depth = not (settings.is_judged_by_spec or settings.compare is Compare.GUARANTEES)
        deep = has_depth and settings.has_large_cases and not settings.subject().one_session
        for shard in shards(commands, seconds, deep=deep):
            while self._running and (
                len(self._running) >= pool.ahead() or self._taken < shard.number // 2
            ):
                self._take_next(pool)
                if self._is_over():
                    return
            if shard.number and shard.is_late():
                break
            # Against the clock no run repeats exactly, so it may as well know all.
            signatures, repeats = self._learnt[self._taken if seconds else shard.number // 2]
            self._learnt.pop((self._taken if seconds else shard.number // 2) - 1, None)
            shard = shard._replace(
                deep=None if tally.too_slow_for_deep else shard.deep,
                most_findings=self._most_findings,
                campaign=self.name,
                written=() if shard.number else written,
                signatures=signatures,
                repeats=repeats,
            )
            self._running.append(pool.submit(run_shard, settings, shard))
        while self._running and not self._is_over():
            self._take_next(pool)

    def _is_over(self) -> bool:
        tally = self.tally
        if len(tally.findings) >= MOST_FINDINGS:
            tally.stopped = "so many findings suggest other rules or features than these"
        return bool(tally.interrupted or tally.stopped) or (
            len(tally.findings) >= self._most_findings
        )

    def _take_next(self, pool: Workers) -> None:
        part = pool.result(self._running[0])
        self._running.popleft()
        self._take(part)

    def _take(self, part: Tally) -> None:
        tally = self.tally
        tally.add(part)
        tally.seconds = time.monotonic() - self._began
        self._taken += 1
        self._learnt[self._taken] = tuple(tally.signatures), tally.repeats.copy()
        self._on_progress(tally)

    def take_finished(self) -> None:
        """After Ctrl-C, the shards that had ended in good order."""
        for future in self._running if self.tally.interrupted else ():
            with suppress(BaseException):
                if future.done() and isinstance(part := future.result(), Tally):
                    self._take(part)


def shards(
    commands: int | None, seconds: float | None = None, *, deep: bool = False
) -> Iterator[Shard]:
    """With `deep`, large cases take up to a third of the commands."""
    deadline = None if seconds is None else time.time() + seconds
    short = long = large = 0  # commands in short cases and in large ones, and the large ones
    for number in count():
        left = SHARD_COMMANDS if commands is None else commands - short - long
        size = deep_size(large)
        is_due = short > 0 and (long <= 2 * short if large < _DEEP_FIRST else 2 * long <= short)
        if (
            deep
            and is_due
            and (commands is None or (size <= left and 3 * (long + size) <= commands))
        ):
            shard = Shard(number, size, deadline, large)
            long, large = long + size, large + 1
        else:
            shard = Shard(number, min(left, SHARD_COMMANDS), deadline)
            short += shard.commands
        if left <= 0 or (number > 0 and shard.is_late()):
            return
        yield shard
