"""How every command ends when something goes wrong: one line and a status, never a traceback."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from matchproof_conformance.core.verdict import Verdict
from matchproof_conformance.formats.display import printable
from matchproof_messages import InputError

BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports SIGINT
CLOSED_PIPE = 141  # and SIGPIPE

_signals: list[int] = []  # that have come, other than SIGINT


@contextmanager
def clean_exit() -> Iterator[None]:
    usual = {number: signal.signal(number, _terminated) for number in _endings()}
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _leave(CLOSED_PIPE)
    except SystemExit as ending:
        # Rich turns a closed pipe into status 1, which here would claim a finding.
        if isinstance(ending.__context__, BrokenPipeError):
            _leave(CLOSED_PIPE)
        raise
    except KeyboardInterrupt:
        _leave(_interrupted())
    except InputError as error:
        _leave(BAD_INPUT, str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _leave(BAD_INPUT, f"{place}{error.strerror or error}")
    except MemoryError:
        _leave(BAD_INPUT, "out of memory")
    except Exception as error:
        from matchproof_spec.rulebook.drafts import raised_in_draft

        if (located := raised_in_draft(error)) is None:
            raise
        _leave(BAD_INPUT, str(located))
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def end_with(verdict: Verdict) -> None:
    """Every command that judges something ends here."""
    if verdict.status:
        _leave(verdict.status, verdict.why and f"no verdict: {verdict.why}")


def _endings() -> list[int]:
    """SIGTERM, and SIGHUP unless it is ignored, as under `nohup`. Windows has none."""
    hangup = getattr(signal, "SIGHUP", None)
    if hangup is None or signal.getsignal(hangup) is signal.SIG_IGN:
        return [signal.SIGTERM]
    return [signal.SIGTERM, hangup]


def _terminated(number: int, _frame: object) -> NoReturn:
    """As Ctrl-C does, so that what has been found is kept, and outside engines are stopped."""
    _signals.append(number)
    raise KeyboardInterrupt


def _interrupted() -> int:
    return 128 + _signals.pop() if _signals else INTERRUPTED


def _leave(status: int, cause: str = "") -> NoReturn:
    with suppress(OSError):
        if cause:
            lines = "\n".join(map(printable, cause.split("\n")))
            print(f"matchproof: {lines}", file=sys.stderr, flush=True)
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
