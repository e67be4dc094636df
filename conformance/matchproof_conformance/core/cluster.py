"""Shards on a Dask cluster, all of which must run the very code that the client does."""

import logging
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from matchproof_conformance.core.workers import Workers
from matchproof_messages import InputError

_CONNECT_SECONDS, _POLL_SECONDS = 10, 1
_PACKAGES = ("conformance", "impl", "invariants", "messages", "spec")


@cache
def fingerprint() -> str:
    """Of the source of all that a shard runs."""
    digest = sha256()
    for name in _PACKAGES:
        package = find_spec(f"matchproof_{name}")
        assert package is not None and package.origin is not None
        for file in sorted(Path(package.origin).parent.rglob("*.py")):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _checker(ours: str) -> Callable[..., tuple[str, bytes]]:
    def checked(task: bytes = b"") -> tuple[str, bytes]:
        """What is wrong with this machine, or else the task's result.

        Dask sends a nested function whole, so this runs where there is no matchproof.
        """
        if find_spec("matchproof_conformance") is None:
            return "lacks matchproof", b""
        try:
            from matchproof_conformance.core.cluster import fingerprint
        except Exception:
            return "has another version of matchproof", b""
        if fingerprint() != ours:
            return "has another version of matchproof", b""
        function, arguments = pickle.loads(task) if task else (str, ())
        return "", pickle.dumps(function(*arguments))

    return checked


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._checked, self._is_waiting = _checker(fingerprint()), False
        self.executor = client.get_executor(pure=False)

    def check(self) -> None:
        """A worker that joins later is checked with each task."""
        _accept("the scheduler", self._client.run_on_scheduler(self._checked))
        for worker, answer in self._client.run(self._checked).items():
            _accept(f"the worker at {worker}", answer)

    def submit(self, task: Callable[..., Any], /, *arguments: Any) -> "Future[Any]":
        future: Future[Any] = self.executor.submit(self._checked, pickle.dumps((task, arguments)))
        return future

    def ahead(self) -> int:
        return 3 * max(self._threads(), 1)

    def result(self, future: "Future[Any]") -> Any:
        while not wait([future], _POLL_SECONDS).done and not future.cancelled():
            self._threads()
        return pickle.loads(_accept("a worker", future.result()))

    def _threads(self) -> int:
        threads: int = sum(self._client.nthreads().values())
        if not threads and not self._is_waiting:
            print(f"matchproof: waiting for a worker at {self._address}", file=sys.stderr)
        self._is_waiting = not threads
        return threads


def _accept(machine: str, answer: tuple[str, bytes]) -> bytes:
    if answer[0]:
        raise InputError(f"{machine} {answer[0]}: install the same commit on every machine")
    return answer[1]


@contextmanager
def cluster(address: str, name: str, release: Callable[[str], None] | None) -> Iterator[Workers]:
    """Dask runs a lost shard again, and each shard's future gives one result."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed") from None
    dask: Any = distributed
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):  # of other packages' versions
            client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        machines = _Cluster(client, address)
        try:
            machines.check()
            yield Workers(machines.submit, machines.ahead, machines.result)
        except dask.KilledWorker as error:
            raise InputError(f"a shard killed every worker that ran it: {error}") from None
        except (CancelledError, dask.comm.CommClosedError):
            raise InputError(f"lost the scheduler at {address}") from None
        finally:
            machines.executor.shutdown(wait=False)
            with suppress(Exception):
                if release is not None:
                    client.run(release, name, on_error="ignore", wait=True)
