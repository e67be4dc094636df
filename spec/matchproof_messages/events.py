"""Events. The spec's events name the clauses that decided them in `rules`; `==` ignores that."""

from dataclasses import KW_ONLY
from typing import TypeAlias, final

from matchproof_messages.base import Message
from matchproof_messages.field import Price, Shares, optional, required
from matchproof_messages.methods import message
from matchproof_messages.terms import CancelReason, RejectReason, Route, Side

Rules: TypeAlias = tuple[str, ...]


@message("")
class Event(Message):
    """Something that came of a command."""

    _: KW_ONLY
    symbol: str | None = optional("Its book, where that is not the command's.")
    rules: Rules = ()


@final
@message("accepted")
class Accepted(Event):
    """The order is valid. It comes first."""

    id: str = required("The order.")


@final
@message("rejected")
class Rejected(Event):
    """The command is invalid, and changed no order."""

    id: str = required("The order that the command named.")
    reason: RejectReason = required("The first thing wrong with it.")


@final
@message("parked")
class Parked(Event):
    """The order waits off the book, for its stop price or an auction. `book` does not list it."""

    id: str = required("The order.")


@final
@message("triggered")
class Triggered(Event):
    """A stop order is released. The events of an incoming order follow."""

    id: str = required("The order.")


@final
@message("trade")
class Trade(Event):
    """An execution. In an auction no order takes liquidity, and `remover` is `null`."""

    buy: str = required("The order that bought.", mirror="sell")
    sell: str = required("The order that sold.", mirror="buy")
    qty: Shares = required("The shares traded.")
    price: Price = required("The price at which they traded.")
    remover: str | None = required("The order that took liquidity.")


@final
@message("posted")
class Posted(Event):
    """The open shares rest. `displayed` is `null` if hidden, and `ranked` for a peg with no
    price."""

    id: str = required("The order.")
    qty: Shares = required("Its open shares.")
    ranked: Price | None = required("The price at which it stands in the queue.")
    displayed: Price | None = required("The price that it shows.")


@final
@message("repriced")
class Repriced(Event):
    """A resting order moved. A peg moves with no event."""

    id: str = required("The order.")
    ranked: Price | None = required("The price at which it now stands in the queue.")
    displayed: Price | None = required("The price that it now shows.")


@final
@message("replaced")
class Replaced(Event):
    """The replace is valid, and `qty` shares are open. It comes first."""

    id: str = required("The order.")
    qty: Shares = required("Its open shares.")
    price: Price | None = required("Its limit.")


@final
@message("reduced")
class Reduced(Event):
    """A self-trade decrement left `qty` shares open."""

    id: str = required("The order.")
    qty: Shares = required("Its open shares.")


@final
@message("cancelled")
class Cancelled(Event):
    """All `qty` open shares were cancelled."""

    id: str = required("The order.")
    qty: Shares = required("The shares cancelled.")
    reason: CancelReason = required("Why.")


@final
@message("routed")
class Routed(Event):
    """The open shares went to another venue."""

    id: str = required("The order.")
    qty: Shares = required("The shares sent.")
    price: Price | None = required("Their limit.")
    strategy: Route = required("The routing option.")
    hidden: bool = required("Whether they were sent as a hidden order.")


@final
@message("routed_fill")
class RoutedFill(Event):
    """Routed shares were filled at another venue."""

    id: str = required("The order.")
    qty: Shares = required("The shares filled.")
    price: Price = required("The price at which they were filled.")


@final
@message("resting")
class Resting(Event):
    """One order, in answer to `book`. `qty` is all its open shares, and `shown` those that a
    reserve order has on display."""

    id: str = required("The order.")
    side: Side = required("Whether it buys or sells.")
    qty: Shares = required("Its open shares.")
    ranked: Price | None = required("The price at which it stands in the queue.")
    displayed: Price | None = required("The price that it shows.")
    shown: Shares | None = optional("The shares that it displays, if it is a reserve order.")
