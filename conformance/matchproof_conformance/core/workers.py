"""Where tasks run: in this process, on local cores, or on a Dask cluster."""

import atexit
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from matchproof_messages import InputError
from matchproof_spec.rulebook.drafts import raised_in_draft

T = TypeVar("T")

_SECONDS_TO_STOP = 10.0  # for a task to unwind and close its engine, before its worker is killed


class Submit(Protocol):
    def __call__(self, task: Callable[..., T], /, *arguments: Any) -> "Future[T]": ...


class Workers(NamedTuple):
    submit: Submit
    ahead: Callable[[], int]  # how many tasks to have under way at once
    result: Callable[["Future[Any]"], Any] = lambda future: future.result()


def default_jobs() -> int:
    """The cores that this process may use, but no more than the gate can keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def workers(
    jobs: int, scheduler: str | None, name: str = "", release: Callable[[str], None] | None = None
) -> AbstractContextManager[Workers]:
    """A cluster's workers outlive the run, so at its end each of them calls `release(name)`."""
    if scheduler is not None:
        from matchproof_conformance.core.cluster import cluster

        return cluster(scheduler, name, release)
    return _this_process() if jobs == 1 else _local_cores(jobs, _SECONDS_TO_STOP)


def in_processes(
    tasks: Sequence[Callable[[], T]], jobs: int, meanwhile: Callable[[], object] = lambda: None
) -> list[T]:
    """The results of tasks that have nothing to close, so that an interrupt can just kill them.

    Even one job has a process of its own. z3 hears no signal in the middle of a query, and between
    queries its `__del__` methods swallow a `KeyboardInterrupt`. This one calls `meanwhile`.
    """
    with _local_cores(min(jobs, len(tasks) or 1), seconds_to_stop=0) as pool:
        futures = [pool.submit(task) for task in tasks]
        meanwhile()
        return [pool.result(future) for future in futures]


@contextmanager
def _this_process() -> Iterator[Workers]:
    def run_now(task: Callable[..., T], /, *arguments: Any) -> "Future[T]":
        future: Future[T] = Future()
        future.set_result(task(*arguments))
        return future

    yield Workers(run_now, lambda: 1)


@contextmanager
def _local_cores(jobs: int, seconds_to_stop: float) -> Iterator[Workers]:
    others = set(multiprocessing.active_children())
    # Not `fork`, which is unsafe while the progress bar's thread is running.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _Worker.begin, (seconds_to_stop,))

    def submit(task: Callable[..., T], /, *arguments: Any) -> "Future[T]":
        _hold_ctrl_c(True)  # a worker inherits this, so it prints no traceback while it starts
        try:
            return pool.submit(_Worker.run, task, *arguments)
        finally:
            _hold_ctrl_c(False)

    try:
        yield Workers(submit, lambda: 2 * jobs)
    except BrokenProcessPool:
        raise InputError("a worker process died; try again with one job") from None
    finally:
        _end(pool, set(multiprocessing.active_children()) - others, seconds_to_stop)


def _end(pool: ProcessPoolExecutor, children: set[BaseProcess], seconds_to_stop: float) -> None:
    def kill() -> None:
        for child in children:
            child.kill()

    for child in children:
        child.terminate()
    # While this end is open, the pool would wait for the rest of a killed worker's result.
    cast(Any, pool)._result_queue._writer.close()
    deadline = threading.Timer(seconds_to_stop, kill)
    deadline.start()
    try:
        pool.shutdown(cancel_futures=True)
    finally:  # a second interrupt does not wait
        deadline.cancel()
        kill()


def _hold_ctrl_c(is_held: bool) -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if is_held else signal.SIG_UNBLOCK, [signal.SIGINT])


class _Worker:
    """A pool's process. A signal ends its task in good order, so that no engine is left behind."""

    is_busy = is_stopped = False
    lock = threading.Lock()  # held while a task runs

    @classmethod
    def begin(cls, seconds_to_stop: float) -> None:
        signal.signal(signal.SIGINT, cls._stop)
        signal.signal(signal.SIGTERM, cls._stop)
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, cls._stop)
        threading.Thread(target=cls._end_with_parent, args=[seconds_to_stop], daemon=True).start()
        _hold_ctrl_c(False)

    @classmethod
    def _stop(cls, *_: object) -> None:
        was_stopped, cls.is_stopped = cls.is_stopped, True
        if cls.is_busy and not was_stopped:
            raise KeyboardInterrupt

    @classmethod
    def _end_with_parent(cls, seconds_to_stop: float) -> None:
        """A parent that is killed tells nobody, and the pool's own loop would wait for ever."""
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        try:
            os.kill(os.getpid(), signal.SIGTERM)
            cls.lock.acquire(timeout=seconds_to_stop)
            atexit._run_exitfuncs()  # these close the engines that are kept between tasks
        finally:
            os._exit(1)

    @classmethod
    def run(cls, task: Callable[..., T], *arguments: Any) -> T:
        try:
            with cls.lock:
                cls.is_busy = True
                if cls.is_stopped:
                    raise KeyboardInterrupt
                return task(*arguments)
        except Exception as error:
            if cls.is_stopped:  # ctypes turns an interrupt into an error of its own
                raise KeyboardInterrupt from None
            # Only this process has the traceback, which tells a draft's line.
            raise raised_in_draft(error) or error from error.__cause__
        finally:
            cls.is_busy = False
