"""Commands. A constructor checks types and limits; the rules decide whether an order is valid."""

from dataclasses import KW_ONLY
from typing import Any, Final, TypeAlias, final

from matchproof_messages.base import Message
from matchproof_messages.checks import InputError
from matchproof_messages.choice_values import (
    AuctionPrice,
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    LockedHidden,
    PostOnlyAction,
    ReplaceBelowFilled,
    ReplaceIncrease,
    ReplacePriority,
    ReplaceQty,
    ReserveReload,
    StopOnEntry,
    StopRelease,
    StopTrigger,
    StpDecrement,
    StpNeeds,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_messages.field import (
    Band,
    Money,
    Nanoseconds,
    PositiveMoney,
    PositivePrice,
    PositiveShares,
    Price,
    QuotedPrice,
    Shares,
    Tick,
    choice,
    instruction,
    optional,
    required,
)
from matchproof_messages.methods import message
from matchproof_messages.terms import Peg, Route, Side, Slide, Stp, StpLevel, SuperAggressive, Tif

Stated: TypeAlias = tuple[tuple[str, Any], ...]

DRAFTED: Final[dict[str, object]] = {}  # the kind of each instruction that a draft has added

_MIDPOINT = ("midpoint", "midpoint_alt")
_HIDING = ("hidden", *_MIDPOINT, "market_peg")
_ROUTING = (*map(str, Route), *map(str, SuperAggressive))


@message("")
class Command(Message):
    """Any command may name its book, and move the clock forward."""

    _: KW_ONLY
    symbol: str = optional("The book that it is for.", "", feature="symbols")
    time: Nanoseconds | None = optional("The clock moves on to this first.", feature="time")


@final
@message("start")
class Start(Command):
    """Forget everything, the clock too. A field left out keeps the rulebook's default."""

    rulebook: str = required("A venue, with or without a date.")
    _: KW_ONLY
    round_lot: Shares | None = optional("The shares in a round lot.", feature="round_lot")
    remove_fee: Money | None = optional(
        "The fee for a share that removes, in the Post Only fee test.", feature="remove_fee"
    )
    add_rebate: Money | None = optional(
        "The rebate for a share that adds, in the same test.", feature="add_rebate"
    )
    tick: Tick | None = optional("The price increment from $1.00 up.", feature="tick")
    min_price: PositiveMoney | None = optional(
        "The lowest limit that is taken.", feature="min_price"
    )
    max_price: PositiveMoney | None = optional(
        "The highest limit that is taken.", feature="max_price"
    )
    max_qty: PositiveShares | None = optional("The most shares in one order.", feature="max_qty")
    post_only_action: PostOnlyAction | None = choice("post_only", "replace")
    replace_priority: ReplacePriority | None = choice("replace")
    replace_qty: ReplaceQty | None = choice("replace")
    unchanged_replace: UnchangedReplace | None = choice("replace")
    hidden_priority: HiddenPriority | None = choice("hidden")
    hidden_mdo_priority: HiddenMdoPriority | None = choice("mdo", "qdp", "hidden")
    unslide_time: UnslideTime | None = choice("multiple")
    locked_hidden: LockedHidden | None = choice("hidden", "post_only")
    stp_needs: StpNeeds | None = choice("user")
    stp_decrement: StpDecrement | None = choice("decrement", "user")
    failed_fok: FailedFok | None = choice("fok", "user")
    stop_trigger: StopTrigger | None = choice("stop")
    stop_release: StopRelease | None = choice("stop")
    stop_on_entry: StopOnEntry | None = choice("stop", "last_sale")
    reserve_reload: ReserveReload | None = choice("show", feature="house_rules")
    replace_below_filled: ReplaceBelowFilled | None = choice("replace", feature="house_rules")
    replace_increase: ReplaceIncrease | None = choice("replace", feature="house_rules")
    auction_price: AuctionPrice | None = choice("auction", "call_phase")

    def _check(self) -> None:
        if self.round_lot is not None and self.round_lot < 1:
            raise InputError("round_lot must be at least 1")


@final
@message("quote")
class Quote(Command):
    """The best protected quotes of other venues. Give both, with `null` for none."""

    bid: QuotedPrice | None = required("The highest protected bid elsewhere.", mirror="ask")
    ask: QuotedPrice | None = required("The lowest protected offer elsewhere.", mirror="bid")


@final
@message("order")
class Order(Command):
    """A new order. With no price it is a market order."""

    id: str = required("Its name, which no live order of its symbol may have.")
    side: Side = required("Whether it buys or sells.")
    qty: Shares = required("Its size.")
    price: Price | None = optional("Its limit.")
    _: KW_ONLY
    tif: Tif = optional(
        "How long it lives: `gtd` until `expire`, and `auction` for the next auction only.",
        Tif.DAY,
        feature={},
        needs={Tif.GTD: ("time",)},
    )
    hidden: bool | None = instruction(
        "It is not displayed: Cboe's Non-Displayed, NYSE's Non-Displayed Limit."
    )
    post_only: bool = instruction("It means to add: Cboe's Post Only, NYSE's ALO.", False)
    peg: Peg | None = instruction(
        "It follows the market, with its price as a cap: Cboe's MidPoint Peg (NYSE's MPL), the "
        "same one tick inside the quote, MidPoint Discretionary, Primary Peg and Market Peg.",
        feature={Peg.MARKET: "market_peg"},  # since `market` is an order with no price
    )
    slide: Slide = instruction(
        "How it slides from an away quote: `none` is Cboe's Cancel Back, and on NYSE cancels "
        "where it would reprice. `adjust` and `adjust_multiple` are Cboe's Price Adjust.",
        Slide.ONCE,
    )
    min_qty: Shares | None = instruction(
        "The fewest shares that it will trade: Cboe's Minimum Execution Quantity.",
        needs=(*_HIDING, "ioc"),
    )
    iso: bool = instruction("It is an Intermarket Sweep Order.", False)
    discretion: Money = instruction(
        "How far past its price it will trade: Cboe's Discretionary Range.", 0
    )
    offset: Money | None = instruction(
        "Signed, and added to the reference of an MDO, a primary peg or a market peg.",
        needs=("mdo", "primary", "market_peg"),
        signed=True,
    )
    qdp: bool = instruction(
        "Cboe's Quote Depletion Protection, which changes the defaults to `hidden` and an "
        "`offset` of one passive tick.",
        False,
        needs=("mdo",),
    )
    swap: bool = instruction(
        "It removes against a Post Only order that would lock it: Cboe's Non-Displayed Swap, "
        "NYSE's Non-Display Remove.",
        False,
        needs=_HIDING,
    )
    super_aggressive: SuperAggressive | None = instruction(
        "It routes when another venue locks or crosses it, as `ROUT` by default: Cboe's Super "
        "Aggressive."
    )
    route: Route | None = instruction(
        "Its routing option; none is Cboe's Book Only.",
        needs={Route.RMPT: _MIDPOINT, Route.RMPL: _MIDPOINT},
    )
    post_away: bool = instruction(
        "On an order that routes, Cboe's Post to Away.", False, needs=_ROUTING
    )
    bypass_book: bool = instruction("It routes without checking the book.", False, needs=_ROUTING)
    user: str | None = instruction("The `name` of the user who sent it.", feature="")
    stp: Stp | None = instruction(
        "What is cancelled to prevent a self-trade: Cboe's MTP and ERSTP, NYSE's STP.",
        needs=("user",),
    )
    stp_level: StpLevel = instruction(
        "Which of its user's identifiers makes a self-trade: Cboe's Unique Identifier.",
        StpLevel.MPID,
        needs=tuple(map(str, Stp)),
    )
    show: Shares | None = instruction("The shares that a Reserve order displays.")
    short: bool = instruction("A sell is marked short.", False)
    short_exempt: bool = instruction("A sell is marked short exempt.", False)
    stop: Price | None = instruction("It is parked until the last sale reaches this price.")
    expire: Nanoseconds | None = instruction(
        "When a `gtd` order is cancelled.", feature="gtd", needs=("time",)
    )

    # Those that are not at their defaults, in the order above. A draft's instruction has no
    # keyword of its own, so it is given here or through `of`.
    instructions: Stated = ()

    @classmethod
    def of(cls, fields: dict[str, Any]) -> "Order":
        if not DRAFTED:
            return Order(**fields)
        own = {name: value for name, value in fields.items() if name not in DRAFTED}
        return Order(**own, instructions=tuple((n, fields[n]) for n in DRAFTED if n in fields))

    def _give_drafted(self, given: Stated) -> None:
        values = dict(given)
        for name in values:
            if name not in DRAFTED:
                raise TypeError(f"no draft has declared an instruction {name!r}")
        for name in DRAFTED:
            field = self.DECLARED[name]
            value = values.get(name, field.default)
            if value is not field.default and field.check(name, value) != field.default:
                self.instructions += ((name, value),)  # type: ignore[misc]


@final
@message("cancel")
class Cancel(Command):
    """Cancel the open shares of an order."""

    id: str = required("The order.")


@final
@message("mass_cancel", needs=("user",))
class MassCancel(Command):
    """Cancel a user's orders in its symbol, the parked ones too."""

    _: KW_ONLY
    user: str = required("The user whose orders go.")
    side: Side | None = optional("Only the orders on this side.")
    all_symbols: bool = optional("Those in every symbol.", False)


@final
@message("replace")
class Replace(Command):
    """Change an order's size, its price or both. `qty` is the new total, and counts shares
    already filled unless `replace_qty` is `open`."""

    id: str = required("The order.")
    qty: Shares | None = optional("Its new size.", feature="replace_size")
    price: Price | None = optional("Its new limit.", feature="replace_price")

    def _check(self) -> None:
        if self.qty is None and self.price is None:
            raise InputError("replace needs qty or price")


@final
@message("route_report", needs=_ROUTING)
class RouteReport(Command):
    """Shares filled at another venue, with a `price` unless `qty` is 0. The others return."""

    id: str = required("The order that was routed.")
    qty: Shares = required("The shares filled.")
    price: Price | None = optional("The price at which they were filled.")


@final
@message("user")
class User(Command):
    """The identifiers that the exchange assigned to a user, for self-trade prevention."""

    name: str = required("What an order's `user` calls it.")
    _: KW_ONLY
    mpid: str | None = optional("Its market participant identifier.")
    member: str | None = optional("Its exchange member.")
    group: str | None = optional("Its trading group.")
    sponsored: str | None = optional("Its sponsored participant.")
    affiliate: str | None = optional("What it shares with its affiliates.")
    multiple_access: str | None = optional("What it shares among its ways of access.")
    beneficial_owner: str | None = optional("Its beneficial owner.")


@final
@message("security")
class Security(Command):
    """Facts about its symbol. A field left out stays as it was, and a band of 0 is lifted. The
    flags are booleans. Lot and tick change only on an empty book."""

    _: KW_ONLY
    round_lot: PositiveShares | None = optional("The shares in a round lot.", feature="symbol_lot")
    tick: Tick | None = optional("The price increment from $1.00 up.", feature="symbol_tick")
    short_sale_test: bool | None = optional(
        "Whether the short sale price test is in force.",
        feature="short_sale_test",
        needs=("short",),
    )
    lower_band: Band | None = optional(
        "The lowest price that may trade.", feature="bands", mirror="upper_band"
    )
    upper_band: Band | None = optional(
        "The highest price that may trade.", feature="bands", mirror="lower_band"
    )
    halted: bool | None = optional("Whether trading is halted.", feature="halts")
    last_sale: PositivePrice | None = optional(
        "The price of a trade elsewhere, or the previous close.",
        feature="last_sale",
        needs=("stop", "auction"),
    )
    call_phase: bool | None = optional(
        "Orders rest without matching, until the next `auction`.",
        feature="call_phase",
        needs=("auction",),
    )


@final
@message("auction")
class Auction(Command):
    """Trade the book and the orders parked for it at one price, and end any call phase or halt."""


@final
@message("restart")
class Restart(Command):
    """The engine saves and restores itself. Nothing may change."""


@final
@message("clock")
class Clock(Command):
    """Let time pass."""

    time: Nanoseconds = required("The clock moves on to this.")


@final
@message("book")
class Book(Command):
    """List the bids and then the offers, in priority order, with unpriced pegs last."""
