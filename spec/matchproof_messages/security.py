"""What a `security` or `quote` command may say of its symbol. Anything else is an `InputError`."""

from matchproof_messages.amounts import dollars
from matchproof_messages.checks import InputError
from matchproof_messages.commands import Quote, Security
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Listing, Price, Quotes


def first_listing(parameters: Parameters) -> Listing:
    """A symbol of which no `security` command has spoken."""
    return Listing(parameters.round_lot, parameters.tick)


def relisted(listing: Listing, command: Security, has_orders: bool, away: Quotes) -> Listing:
    """The listing with the command's fields. A band of zero is no band."""
    after = Listing(
        listing.round_lot if command.round_lot is None else command.round_lot,
        listing.tick if command.tick is None else command.tick,
        listing.short_sale_test if command.short_sale_test is None else command.short_sale_test,
        listing.lower_band if command.lower_band is None else command.lower_band or None,
        listing.upper_band if command.upper_band is None else command.upper_band or None,
        listing.halted if command.halted is None else command.halted,
        listing.call_phase if command.call_phase is None else command.call_phase,
    )
    if listing.call_phase and not after.call_phase:
        raise InputError("only an auction ends a call phase")
    if has_orders and (after.round_lot != listing.round_lot or after.tick != listing.tick):
        raise InputError("round_lot and tick change only on an empty book: cancel its orders first")
    _check_tick("the away bid", away.bid, after.tick)
    _check_tick("the away ask", away.ask, after.tick)
    lower, upper = after.lower_band, after.upper_band
    _check_tick("lower_band", lower, after.tick)
    _check_tick("upper_band", upper, after.tick)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"lower_band {dollars(lower)} is above upper_band {dollars(upper)}")
    return after


def check_quote(quote: Quote, tick: Price) -> None:
    _check_tick("bid", quote.bid, tick)
    _check_tick("ask", quote.ask, tick)


def check_has_auctions(parameters: Parameters) -> None:
    """For an `auction` command, and the start of a call phase."""
    if parameters.auction_price is None:
        raise InputError(f"auctions are not modelled on {parameters.venue}: use price-time or bzx")


def _check_tick(name: str, price: Price | None, tick: Price) -> None:
    if price is not None and price % (tick if price >= 1_000_000 else 100):
        raise InputError(
            f"{name} {dollars(price)} is not a whole tick: "
            f"${dollars(tick)} from $1.00, and $0.0001 below"
        )
