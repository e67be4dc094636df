"""All that matchproof asks of an engine, however it is reached."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from types import MappingProxyType
from typing import Protocol, Self, TypeAlias

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.expectations import Expected
from matchproof_messages import Command, Event, InputError

DEFAULT_TIMEOUT = 5.0
LAUNCH_SECONDS = 15.0  # the least that a first reply may take, since a JVM is slow to start


class Fault(StrEnum):
    DIVERGENCE = "divergence"
    CRASH = "crash"
    HANG = "hang"
    GARBLED = "garbled reply"
    REFUSAL = "error reply"
    VIOLATION = "broken invariant"  # the spec's own
    BREACH = "broken guarantee"  # the engine's, as the outside monitor sees it
    BAD_EXIT = "bad exit"  # it answered everything, and then ended with an error
    UNREPEATABLE = "unrepeatable answer"  # it went wrong once, and not when asked again
    MISREPORT = "wrong report"  # its own figures do not add up


# An engine that dies may take with it its replies to the commands before.
UNPLACED = (Fault.CRASH, Fault.HANG, Fault.GARBLED)


class EngineFault(Exception):
    """The engine gave no events at all for a command."""

    def __init__(self, fault: Fault, detail: str) -> None:
        super().__init__(detail)
        self.fault = fault


class CannotCarry(InputError):
    """The connection has no way to say this command. Nothing was sent, and it can go on."""


class CannotJudge(InputError):
    """The engine's design may be what looks like a fault, so there is no finding and no verdict.

    `remedy` holds the keys of `[fix]` under which it may be judged, where those can be worked out.
    """

    def __init__(self, cause: str, **remedy: object) -> None:
        super().__init__(cause)
        self.remedy = remedy


class LateReport(CannotJudge):
    """An answer was taken as whole too soon, so no verdict on it can be trusted."""


class Applies(Protocol):
    def apply(self, command: Command) -> list[Event]: ...


MakeEngine: TypeAlias = Callable[[str], Applies] | Callable[[], Applies]


class Connection(ABC):
    """An engine under test. Use it in a `with` block, which leaves nothing running.

    A new kind needs only `apply` and `restart`. It starts the engine when first asked, and again
    after a fault. Each case begins with a `start`, which must give empty books.
    """

    launches = 0  # costly starts so far, which shrinking counts against its budget
    sends_ahead = False  # whether `send` really does so. Clear it to ask one command at a time.
    is_in_process = False  # so a new engine costs next to nothing
    one_session = False  # slow, and for one client at a time: keep this connection throughout
    default_rulebook: str | None = None  # where `start` cannot choose one
    cannot_take: Mapping[str, str] = MappingProxyType({})  # features never to be sent, and why
    cannot_combine: tuple[frozenset[str], ...] = ()  # features that no one order may have
    # By type of event, the fields that `shown` blanks, or None where it drops the event.
    unshown: Mapping[str, tuple[str, ...] | None] = MappingProxyType({})
    cannot_show: tuple[str, ...] = ()  # what `shown` leaves out, in words: "who removed"
    collar: float | None = None  # the percentage from the last trade past which it refuses a price

    def __init__(
        self, timeout: float = DEFAULT_TIMEOUT, *, compare: Compare = Compare.EVENTS
    ) -> None:
        self.timeout, self.compare = timeout, compare
        self._unanswered: deque[Command] = deque()

    @abstractmethod
    def apply(self, command: Command) -> list[Event]:
        """Raises `EngineFault` for a crash, a hang or a bad reply; `InputError` if out of reach."""

    @abstractmethod
    def restart(self) -> None:
        """Let go of the engine, so that the next command meets it afresh."""

    def finish(self) -> None:
        """Tell the engine that its input has ended. Raises `EngineFault` if it ends badly."""
        self.restart()

    def close(self) -> None:
        self.restart()

    def send(self, commands: Sequence[Command]) -> None:
        """Pass on commands without waiting, if the engine can be asked so."""
        self._unanswered += commands

    def receive(self) -> list[Event]:
        """The answer to the oldest command sent, which must not be changed. Raises as `apply`."""
        return self.apply(self._unanswered.popleft())

    def abandon(self) -> None:
        """Give up on the answers that have not been received. `apply` may be used after this."""
        self._unanswered.clear()

    def visible(self, events: list[Event]) -> list[Event]:
        """What is compared of one command's events. Both sides pass through it."""
        return self.compare.visible(self.shown(events))

    def shown(self, events: list[Event]) -> list[Event]:
        """As much of them as this engine has a way to say."""
        return events

    def expectations(self, expected: Sequence[Expected]) -> Sequence[Expected]:
        """A scenario's `>` lines, as `shown` would leave the events that meet them."""
        return expected

    def messages(self) -> Sequence[str]:
        """The raw messages since the last `start`, if they would help the reader of a finding."""
        return ()

    def notes(self) -> Sequence[str]:
        """Sentences on how the engine has been tested, for the reader of a verdict."""
        return ()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
