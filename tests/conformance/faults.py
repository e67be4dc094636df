"""Faults to plant in copies of the engine. Each replaces one piece of one file's text."""

from typing import NamedTuple

from conformance.engine_copies import engine_sources


class Planted(NamedTuple):
    name: str
    rulebook: str
    file: str
    old: str
    new: str

    def sources(self):
        sources = engine_sources()
        found = sources[self.file].count(self.old)
        assert found == 1, f"{self.file} holds {self.old!r} {found} times: plant {self.name} anew"
        return sources | {self.file: sources[self.file].replace(self.old, self.new)}


def guarded(name, rulebook, file, line, guard):
    """A fault that puts one more statement before a line."""
    indent = line[: len(line) - len(line.lstrip())]
    return Planted(name, rulebook, file, line, f"{indent}{guard}\n{line}")


MEETING = "    price = trade_price(actor, resting, at)"
REPLACING = "    if replace_keeps_priority(rules, order, limit, qty):"

# These four happened at real venues.
HISTORICAL = [
    Planted(
        "BATS 2013: a slid order keeps its rank when an away quote locks its display",
        "bzx",
        "rules/repricing.py",
        "return order.displayed, order.displayed",
        "return order.ranked, order.displayed",
    ),
    Planted(
        "BATS 2013: pegs trade before hidden orders are slid",
        "bzx",
        "matching/repricing.py",
        "    changed = True\n    while changed:",
        """\
    from matchproof_impl.matching.execution import execute
    from matchproof_impl.matching.search import resting_match
    if (book.bids.pegs.count or book.offers.pegs.count) and repeg(book):
        book.bids.measure_reach()
        book.offers.measure_reach()
        early = resting_match(book)
        if early and early.actor.style.pegged and early.resting.style.hidden:
            hidden = early.resting
            book.side_of(hidden).look_at_offers()
            if not hidden.style.pegged and _would_move(book.side_of(hidden), hidden):
                execute(book, early, events)
    changed = True
    while changed:""",
    ),
    Planted(
        "UBS ATS 2015: an order is ranked at a sub-penny price",
        "edga",
        "rules/placing.py",
        "else round_back(market.offer, market.tick)",
        "else market.offer",
    ),
    guarded(
        "Direct Edge 2012: a sweep skips odd lots in a crossed market",
        "edgx",
        "matching/meeting.py",
        MEETING,
        "if actor.iso and book.crossed() and resting.open < book.listing.round_lot:"
        " return NEVER, NONE",
    ),
]

# Each of these shows only where two or more features meet.
INVENTED = [
    Planted(
        "a locked hidden order trades at a half tick below $1.00",
        "edga",
        "rules/meeting.py",
        "NONE if is_below_dollar(shown) else shown - tick // 2",
        "shown - tick_at(shown, tick) // 2",
    ),
    Planted(
        "a Post Only peg measures its improvement from its limit",
        "edga",
        "rules/meeting.py",
        "(actor.ranked if style.pegged else actor.limit)",
        "actor.limit",
    ),
    Planted(
        "a Post Only order does not remove for improvement that just pays the fees",
        "edga",
        "rules/meeting.py",
        "improvement >= rules.cost_of_removing",
        "improvement > rules.cost_of_removing",
    ),
    Planted(
        "a swap passes a displayed order",
        "edga",
        "rules/meeting.py",
        "return at.displayed_rank_ahead < price",
        "return True",
    ),
    Planted(
        "a resting minimum does not fall to what a fill leaves open",
        "edga",
        "rules/meeting.py",
        "shares_on_offer(actor) < least_fill(resting)",
        "shares_on_offer(actor) < resting.minimum",
    ),
    guarded(
        "a FOK order passes over discretion",
        "edga",
        "matching/meeting.py",
        MEETING,
        "if actor.tif == 'fok' and resting.style.discretion and resting.ranked < worst:"
        " return NEVER, NONE",
    ),
    Planted(
        "the crossed-market collar is five cents at any price",
        "edga",
        "rules/prices.py",
        "max(5 * CENT, max(away_offer, -away_offer) // 200)",
        "5 * CENT",
    ),
    Planted(
        "QDP watches the wrong side",
        "edga",
        "matching/meeting.py",
        "venue.now_ns < side.qdp_ends_ns",
        "venue.now_ns < side.contra.qdp_ends_ns",
    ),
    Planted(
        "a QDP period lasts a nanosecond too long",
        "edga",
        "book/order_book.py",
        "2_000_000",
        "2_000_001",
    ),
    Planted(
        "a cancel does not refresh a running QDP period",
        "edga",
        "matching/execution.py",
        "if running and book.depletes_quote(order, order.open):",
        "if False:",
    ),
    Planted(
        "a Super Aggressive order takes an MDO beyond its pegged price",
        "edga",
        "rules/meeting.py",
        "(actor.style.hidden or price < -actor.ranked)",
        "actor.style.hidden",
    ),
    Planted(
        "self-trade prevention is skipped when two resting orders meet",
        "bzx",
        "matching/execution.py",
        "and other is not None",
        "and other is not None and actor.lane is None",
    ),
    Planted(
        "one identifier at two levels counts as a self-trade",
        "bzx",
        "rules/self_trade.py",
        " or resting.level is not level",
        "",
    ),
    Planted(
        "a decrement counts as a fill when the order is replaced",
        "bzx",
        "matching/execution.py",
        "events.append(Reduced(order.id, order.open))",
        "events.append(Reduced(order.id, order.open)); order.filled += qty",
    ),
    guarded(
        "a hidden ISO stops at the away quote",
        "edga",
        "matching/meeting.py",
        MEETING,
        "if actor.iso and actor.style.hidden and resting.ranked < bids.away: return NEVER, NONE",
    ),
    Planted(
        "a failed trial match leaves its fills counted",
        "edga",
        "matching/trial.py",
        "order.filled = was_open, was_reserve, was_filled",
        "_ = was_open, was_reserve, was_filled",
    ),
    guarded(
        "a slid order keeps its priority when a replace adds shares",
        "edga",
        "matching/requests.py",
        REPLACING,
        "if limit == order.limit and qty > order.open and NONE != order.displayed != order.ranked"
        " and not order.style.pegged:"
        " side.resize(order, qty); return events",
    ),
    Planted(
        "a cancel of routed shares is lost if some were filled away",
        "edga",
        "matching/requests.py",
        "cancelled = order.id in book.cancels_pending",
        "cancelled = order.id in book.cancels_pending and not report.qty",
    ),
    Planted(
        "a Super Aggressive order that came back never routes again",
        "edga",
        "matching/listing.py",
        "order.may_route = True",
        "pass",
    ),
    Planted(
        "a slid order loses its time when it falls back to its display",
        "edga",
        "rules/repricing.py",
        "(rules.new_rank_renews_time or ranked != order.displayed)",
        "True",
    ),
    Planted(
        "a hidden order with a minimum and Cancel Back locks the book",
        "edga",
        "rules/placing.py",
        "style.post_only or style.has_minimum or style.mdo",
        "style.post_only or style.mdo",
    ),
    Planted(
        "a range removes on inverted EDGA too",
        "edga@2024-10-31",
        "rules/meeting.py",
        "if resting.style.discretion != 0 and at.rules.discretion_removes:",
        "if resting.style.discretion:",
    ),
    Planted(
        "a hidden Post Only order does not shorten a range on inverted EDGA",
        "edga@2024-10-31",
        "rules/meeting.py",
        "return offer.post_only and",
        "return offer.post_only and (style.mdo or not offer.hidden) and",
    ),
    Planted(
        "an MPL-ALO needs more than a full tick",
        "nyse",
        "rules/meeting.py",
        "tick_at(actor.ranked, at.market.tick) if",
        "tick_at(actor.ranked, at.market.tick) + 1 if",
    ),
    Planted(
        "a hidden offer below an MPL-ALO does not block it",
        "nyse",
        "rules/meeting.py",
        "unhidden <= resting.ranked or offer < resting.ranked",
        "unhidden <= resting.ranked",
    ),
    Planted(
        "an ALO with Cancel Back steps back from a displayed offer",
        "nyse",
        "rules/placing.py",
        "style.cancels_back or stepped_back == NONE",
        "stepped_back == NONE",
    ),
]

# These are in the rules of a trading day, and in the choices.
OF_THE_DAY = [
    Planted(
        "a short sale reloads at the national best bid",
        "edga",
        "rules/repricing.py",
        "order.displayed >= market.national_offer",
        "False",
    ),
    Planted(
        "a short peg may be ranked at the national best bid",
        "edga",
        "rules/pegging.py",
        "at.short_sale_test and price >= at.offer",
        "at.short_sale_test and price > at.offer",
    ),
    Planted(
        "a peg is ranked beyond its band",
        "bzx",
        "rules/pegging.py",
        "min(above_zero(at.sign, min(limit, _pegged_price(style, at))), at.band)",
        "above_zero(at.sign, min(limit, _pegged_price(style, at)))",
    ),
    Planted(
        "an order with Cancel Back is not cancelled when a band comes to it",
        "nyse",
        "rules/repricing.py",
        "(ranked != free or (style.hidden and free != order.ranked))",
        "style.hidden and free != order.ranked",
    ),
    Planted(
        "a hidden primary peg queues with hidden limit orders",
        "edgx",
        "rules/priority.py",
        "MIDPOINT if style.midpoint else HIDDEN_PEG",
        "MIDPOINT if style.midpoint else HIDDEN",
    ),
    Planted(
        "a fill takes a reserve before the shares shown",
        "price-time",
        "matching/execution.py",
        "min(order.reserve, order.open - qty)",
        "max(order.reserve - qty, 0)",
    ),
    Planted(
        "a slid order is displayed a cent behind under a half-cent tick",
        "edga",
        "rules/placing.py",
        "back_off(away_offer, market.tick)",
        "back_off(away_offer, max(market.tick, 10_000))",
    ),
    Planted(
        "a Post Only order steps back past the highest price",
        "price-time",
        "rules/placing.py",
        "rules.min_price <= amount <= rules.max_price",
        "rules.min_price <= amount",
    ),
    Planted(
        "a larger size loses priority under kept_at_same_price",
        "price-time",
        "rules/priority.py",
        "rules.increase_keeps_priority and not order.style.short",
        "False",
    ),
    Planted(
        "a trading group counts across members",
        "price-time",
        "rules/self_trade.py",
        "level is StpLevel.GROUP and actor.owner.member != resting.owner.member",
        "False",
    ),
]
FAULTS = HISTORICAL + INVENTED + OF_THE_DAY
