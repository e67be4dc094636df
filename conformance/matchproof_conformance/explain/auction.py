"""An auction: the volume at each price, why one price won, and where the fills stopped."""

from collections.abc import Iterator, Sequence

from matchproof_conformance.explain.reasons import Reason, listed
from matchproof_conformance.formats.display import shown
from matchproof_messages import Side, dollars
from matchproof_messages.checks import MAX_PRICE
from matchproof_messages.state import OrderBook, Price
from matchproof_spec.driver.auction import orders_here
from matchproof_spec.driver.decide.auction import bounds_of, parts_of, price_of
from matchproof_spec.driver.summary import summarize
from matchproof_spec.rulebook.form import Names, Rulebook
from matchproof_spec.terms.auction import (
    Bounds,
    Call,
    Part,
    Rung,
    Uncrossing,
    ladder,
    rung_at,
    shares_at,
    with_least_surplus,
    with_most_volume,
)

_RUNGS_EITHER_WAY = 6
_MOST_NAMED = 4  # orders or prices, in one sentence


def table_lines(auction: Uncrossing) -> Iterator[str]:
    """The prices nearest the one that won, highest first."""
    call, price = auction.call, auction.price
    won = [] if price is None else [rung_at(price, call)]
    rungs = sorted({*ladder(call), *won}, reverse=True)
    if not rungs:
        return
    at = rungs.index(won[0] if won else min(rungs, key=lambda rung: abs(rung.surplus)))
    near = rungs[max(0, at - _RUNGS_EITHER_WAY) : at + _RUNGS_EITHER_WAY + 1]
    rows = [("price", "to buy", "to sell", "volume", "left over")] + [
        (
            dollars(each.price),
            f"{each.buying:,}",
            f"{each.selling:,}",
            f"{each.volume:,}",
            _left(each),
        )
        for each in near
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row, rung in zip(rows, (None, *near), strict=True):
        cells = (cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        yield " | ".join(cells) + "  <- the price" * (rung in won)
    if len(near) < len(rungs):
        yield f"and {len(rungs) - len(near):,} prices further out"


def _left(rung: Rung) -> str:
    side = "buy" if rung.surplus > 0 else "sell"
    return f"{abs(rung.surplus):,} to {side}" if rung.surplus else "none"


def verdict(auction: Uncrossing) -> str:
    call, price = auction.call, auction.price
    if price is not None:
        return f"The auction trades {sum(auction.bought):,} shares at {dollars(price)}."
    if not call.buys or not call.sells:
        why = f"no {'sell' if call.buys else 'buy'} takes part"
    elif not ladder(call) and call.bounds.reference is None:
        why = "there are only market orders, and no reference price"
    elif _has_price(call.bounds) and with_most_volume(ladder(call)):
        why = "no clause gives a price"
    else:
        why = "no buy and sell agree on a price" + " in its range" * _is_bounded(call.bounds)
    return f"The auction trades nothing, since {why}."


def _is_bounded(bounds: Bounds) -> bool:
    return bounds.low is not None or bounds.high is not None


def _has_price(bounds: Bounds) -> bool:
    return bounds.low is None or bounds.high is None or bounds.low <= bounds.high


def of_price(rules: Rulebook, auction: Uncrossing, book: OrderBook) -> list[Reason]:
    """The clause that gave the price comes first. Each is in the words that it was written in."""
    call, price = auction.call, auction.price
    found = [] if price is None else [(price_of(rules, call)[1][0], _why(rules, call, price))]
    found += [*_of_bounds(rules, call, price, book), *_of_orders(rules, book)]
    return [Reason(name, Side.BUY, here) for name, here in found]


def _why(rules: Rulebook, call: Call, price: Price) -> str:
    """Only what is so of this book, whichever rule chose."""
    won = rung_at(price, call)
    tied = sorted({*with_most_volume([*ladder(call), won])})
    if won not in tied:
        return f"{dollars(tied[0].price)} would give more volume." if tied else ""
    if len(tied) == 1 and ladder(call):
        within = " in the range" * _is_bounded(call.bounds)
        return f"No other limit price{within} gives as much volume."
    said = [f"{_prices(tied)} give the same volume."] * (len(tied) > 1)
    least = with_least_surplus(tied)
    if len(least) < len(tied) and won in least:
        said.append(f"The fewest shares are left over at {_prices(least)}.")
        tied = least
    if call.bounds.reference is not None and _turns_on_reference(rules, call):
        said.append(f"The reference of {dollars(call.bounds.reference)} decides.")
    elif len(tied) > 1 and won in (tied[0], tied[-1]):
        sides = {_left(each).partition(" to ")[2] for each in tied}
        lean = f", and each leaves shares to {min(sides)}" if sides in ({"buy"}, {"sell"}) else ""
        said.append(f"This is the {'lowest' if won == tied[0] else 'highest'} of those{lean}.")
    return " ".join(said)


def _turns_on_reference(rules: Rulebook, call: Call) -> bool:
    moved = (call._replace(bounds=call.bounds._replace(reference=each)) for each in (1, MAX_PRICE))
    return len({price_of(rules, each)[0] for each in moved}) > 1


def _of_bounds(
    rules: Rulebook, call: Call, price: Price | None, book: OrderBook
) -> Iterator[tuple[str, str]]:
    """Each range without which the price would differ, and any reference that decided."""
    market = summarize(rules, book)
    bounds, referring = Bounds(), None
    for clause in rules.auction_bounds:
        after = clause(market, bounds) or bounds
        referring = clause.__name__ if after.reference != bounds.reference else referring
        if after[:2] != bounds[:2]:
            others = tuple(each for each in rules.auction_bounds if each is not clause)
            wider = call._replace(
                bounds=bounds_of(rules._replace(auction_bounds=others), market)[0]
            )
            if (otherwise := price_of(rules, wider)[0]) not in (price, None):
                assert otherwise is not None
                shares = rung_at(otherwise, wider).volume
                yield (
                    clause.__name__,
                    f"Without it, {shares:,} would trade at {dollars(otherwise)}.",
                )
        bounds = after
    if referring is not None and bounds.reference is not None and _turns_on_reference(rules, call):
        yield referring, f"It is {dollars(bounds.reference)}."


def _of_orders(rules: Rulebook, book: OrderBook) -> Iterator[tuple[str, str]]:
    """The orders that do not simply take part at their limits."""
    market, said = summarize(rules, book), dict[str, list[str]]()
    for order in orders_here(book):
        parts, names = parts_of(rules, order, market)
        shares, price, id = (
            sum(part.shares for part in parts),
            parts[0].price,
            shown(order.terms.id),
        )
        if names and shares == 0:
            said.setdefault(names[-1], []).append(f"{id} takes no part")
        elif names and (shares, price) != (order.open, order.limit):
            at = "market" if price is None else dollars(price)
            said.setdefault(names[-1], []).append(f"{id} takes part with {shares:,} at {at}")
    yield from ((name, f"{_some(words)}.") for name, words in said.items())


def of_fills(rules: Rulebook, auction: Uncrossing, clauses: Names) -> list[Reason]:
    """For the first trade: the order of the fills, and the first order that is not filled."""
    if auction.price is None:
        return []
    sides = (auction.call.buys, auction.bought), (auction.call.sells, auction.sold)
    here = " ".join(filter(None, (_first_short(auction, *side) for side in sides)))
    turns = [each.__name__ for each in rules.auction_turn]
    fills = [each.__name__ for each in rules.auction_fills if each.__name__ in clauses]
    return [Reason(name, Side.BUY, here * (name in fills)) for name in turns + fills]


def _first_short(auction: Uncrossing, parts: Sequence[Part], fills: Sequence[int]) -> str:
    assert auction.price is not None
    for part, shares in zip(parts, fills, strict=True):
        if shares < part.shares and shares_at(auction.price, [part]):
            return f"{shown(part.id)} fills {shares:,} of {part.shares:,} shares."
    return ""


def _prices(rungs: Sequence[Rung]) -> str:
    return _some([dollars(each.price) for each in rungs])


def _some(words: Sequence[str]) -> str:
    more = [f"{len(words) - _MOST_NAMED:,} more"] * (len(words) > _MOST_NAMED)
    return listed([*words[:_MOST_NAMED], *more])
