"""Where shards run: in this process, on local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from matchproof_messages import InputError

T = TypeVar("T")


class Submit(Protocol):
    def __call__(self, task: Callable[..., T], /, *arguments: Any) -> "Future[T]": ...


class Workers(NamedTuple):
    submit: Submit
    ahead: Callable[[], int]  # how many shards to have under way at once
    result: Callable[["Future[Any]"], Any] = lambda future: future.result()


def default_jobs() -> int:
    """The cores that this process may use, but no more than the gate can keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def workers(
    jobs: int, scheduler: str | None, campaign: str = ""
) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        from matchproof_conformance.conform.cluster import cluster

        return cluster(scheduler, campaign)
    return _this_process() if jobs == 1 else _local_cores(jobs)


@contextmanager
def _this_process() -> Iterator[Workers]:
    def run_now(task: Callable[..., T], /, *arguments: Any) -> "Future[T]":
        future: Future[T] = Future()
        future.set_result(task(*arguments))
        return future

    yield Workers(run_now, lambda: 1)


@contextmanager
def _local_cores(jobs: int) -> Iterator[Workers]:
    others = set(multiprocessing.active_children())
    # Not `fork`, which is unsafe while the progress bar's thread is running.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _Worker.begin)
    try:
        yield Workers(partial(cast(Submit, pool.submit), _Worker.run), lambda: 2 * jobs)
    except BrokenProcessPool:
        raise InputError("a worker process died; try the same seed with --jobs 1") from None
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        pool.shutdown(cancel_futures=True)


class _Worker:
    """A pool's process. A signal ends its shard in good order, so that no engine is left behind."""

    is_busy = is_stopped = False

    @classmethod
    def begin(cls) -> None:
        signal.signal(signal.SIGINT, cls._stop)
        signal.signal(signal.SIGTERM, cls._stop)
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, cls._stop)

    @classmethod
    def _stop(cls, *_: object) -> None:
        was_stopped, cls.is_stopped = cls.is_stopped, True
        if cls.is_busy and not was_stopped:
            raise KeyboardInterrupt

    @classmethod
    def run(cls, task: Callable[..., Any], *arguments: Any) -> Any:
        cls.is_busy = True
        try:
            if cls.is_stopped:
                raise KeyboardInterrupt
            return task(*arguments)
        finally:
            cls.is_busy = False
