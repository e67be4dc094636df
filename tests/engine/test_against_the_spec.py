"""What the conformance search leaves out: long runs, wide prices, and saving and resuming."""

import random

import pytest

from matchproof import (
    Book,
    Cancel,
    Engine,
    InputError,
    Order,
    Peg,
    Quote,
    Replace,
    Route,
    RouteReport,
    Security,
    Side,
    Slide,
    Spec,
    Start,
    Tif,
    Trade,
    price,
)
from matchproof_conformance.generate.cases import generated_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.features import EVERYTHING
from matchproof_impl.snapshot import amend, restore, snapshot, snapshot_of_part
from matchproof_messages.parameters import parameters_for, version_named
from matchproof_messages.state import State
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.step import step

CENT = price("0.01")
RULEBOOKS = ["edga@2024-10-31", "edga", "nyse@2024-07-24", "nyse"]


def wandering(draw, count, cboe):
    """Some 40 live orders around a price that travels far, so that old levels are swept away."""
    centre, live = price("500.00"), []
    for number in range(count):
        centre += draw.choice((-1, 0, 0, 1, 2)) * CENT
        limit = centre + draw.choice((draw.randint(-4, 4), draw.randint(-300, 300))) * CENT
        roll = draw.random()
        if roll < 0.15:
            yield Quote(centre - draw.randint(0, 4) * CENT, centre + draw.randint(0, 4) * CENT)
        elif roll < 0.2 and live:
            yield Replace(draw.choice(live), price=limit)
        elif len(live) > 40:
            yield Cancel(live.pop(draw.randrange(len(live))))
        else:
            styles = [{}, {}, {"hidden": True}, {"peg": Peg.MIDPOINT}, {"slide": Slide.MULTIPLE}]
            styles += [{"peg": Peg.MIDPOINT, "post_only": True}, {"post_only": True}]
            if cboe:
                styles += [{"tif": Tif.FOK}, {"discretion": draw.randint(1, 9) * CENT}]
                styles += [{"peg": Peg.MDO, "hidden": True, "offset": draw.randint(-90, 90) * CENT}]
            live.append(str(number))
            side = draw.choice(list(Side))
            yield Order(live[-1], side, draw.choice((50, 100, 300)), limit, **draw.choice(styles))
        if number % 20 == 0:
            yield Book()


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_long_run_over_wide_prices(rulebook):
    engine, spec = Engine(rulebook), Spec(rulebook)
    for command in wandering(random.Random(rulebook), 2500, cboe="edga" in rulebook):
        assert engine.apply(command) == spec.apply(command), command


def by_size(draw, count):
    """A deep book of minimums, met by orders that only just fill or only just fail."""
    centre, live = price("50.00"), []
    styles = [{}, {}, {"hidden": True}, {"show": 100}, {"discretion": 9 * CENT}]
    yield Quote(centre - 70 * CENT, centre + 50 * CENT)
    for number in range(count):
        side, sign = draw.choice(((Side.BUY, 1), (Side.SELL, -1)))
        roll, qty = draw.random(), draw.randint(1, 30) * 100
        limit = centre - sign * draw.randint(-10, 60) * CENT
        if len(live) > 70:
            yield Cancel(live.pop(draw.randrange(len(live))))
        elif roll < 0.25:
            whole = draw.choice(({"tif": Tif.FOK}, {"tif": Tif.IOC, "min_qty": 7 * qty}))
            yield Order(str(number), side, 8 * qty, 2 * centre - limit, **whole)
        elif roll < 0.35:
            yield Order(str(number), side, qty // 10, 2 * centre - limit)
        else:
            live.append(str(number))
            minimum = {"hidden": True, "min_qty": qty, "peg": draw.choice((None, Peg.MIDPOINT))}
            style = minimum if roll < 0.8 else draw.choice(styles)
            yield Order(live[-1], side, qty + 100, limit, **style)


@pytest.mark.parametrize("rulebook", ["bzx", "price-time"])
def test_sizes_are_searched_rightly_over_many_prices(rulebook):
    engine, spec = Engine(rulebook), Spec(rulebook)
    for command in by_size(random.Random(rulebook), 600):
        assert engine.apply(command) == spec.apply(command), command


@pytest.mark.parametrize("rulebook", [*RULEBOOKS, "bzx", "price-time"])
def test_the_spec_and_the_engine_carry_on_from_each_others_state(rulebook):
    for seed in range(12):
        start, *commands = generated_case(Seeded(seed), rulebook, EVERYTHING)
        parameters, rules = parameters_for(start), rulebook_for(start)
        unbroken = Engine()
        unbroken.apply(start)
        state = snapshot(unbroken)
        for number, command in enumerate(commands):
            if number % 7 == 0:
                resumed, state = restore(parameters, state), snapshot(unbroken)
            for each in (command, Book(symbol=command.symbol)):
                state, events = step(rules, state, each)
                assert unbroken.apply(each) == resumed.apply(each) == list(events), (seed, each)


def among_pegs(draw, count):
    """Many pegs of a few styles, under quotes that meet their limits, and a halt now and then."""
    centre = price("50.00")
    styles = [{}, {"hidden": True}, {"peg": Peg.MIDPOINT}, {"peg": Peg.MIDPOINT}]
    styles += [{"peg": Peg.PRIMARY}, {"peg": Peg.MDO}]
    for number in range(count):
        side, sign = draw.choice(((Side.BUY, 1), (Side.SELL, -1)))
        roll, bid = draw.random(), centre + draw.randint(-5, 3) * CENT
        if roll < 0.2:
            yield Quote(bid, bid + draw.randint(1, 4) * CENT)
        elif roll < 0.25:
            yield Security(halted=roll < 0.21, upper_band=centre + draw.choice((1, 90)) * CENT)
        else:
            limit, qty = bid - sign * draw.randint(-1, 6) * CENT, draw.choice((30, 100))
            yield Order(str(number), side, qty, limit, **draw.choice(styles))


@pytest.mark.parametrize("rulebook", ["edga", "bzx", "nyse"])
def test_the_specs_answer_on_a_part_of_the_book_can_stand_in_for_a_command(rulebook):
    amended, unbroken, rules = Engine(rulebook), Engine(rulebook), rulebook_for(Start(rulebook))
    in_part = 0
    for command in among_pegs(random.Random(rulebook), 250):
        events = unbroken.apply(command)
        ids = {getattr(event, name, "") for event in events for name in ("id", "buy", "sell")}
        before = snapshot_of_part(amended, "", ids)
        after, required = step(rules, before, command)
        if list(required) == events:
            amend(amended, before, after, ids)
            in_part += 1
        else:
            amended.apply(command)
        assert amended.apply(Book()) == unbroken.apply(Book()), command
    assert in_part > 240


def test_a_part_of_the_book_leaves_out_the_pegs_behind_the_front():
    engine = Engine("bzx")
    for number in range(100):
        engine.apply(Order(str(number), Side.BUY, 100, price("10.00"), peg=Peg.MIDPOINT))
    part = snapshot_of_part(engine, "", {"50"}).books[""]
    assert [peg.terms.id for peg in part.bids] == ["0", "1", "50"]


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_an_engine_restored_to_an_impossible_book_still_answers(rulebook):
    """An audit rebuilds states from faulty logs: crossed, off the tick, or out of order."""
    draw = random.Random(0)

    def spoil(entry):
        if entry.ranked is None:
            return entry
        ranked = entry.ranked + draw.choice((0, 1, -3 * CENT, 3 * CENT))
        return entry._replace(ranked=ranked, displayed=draw.choice((entry.displayed, ranked, None)))

    for _ in range(10):
        commands = list(wandering(draw, 120, cboe="edga" in rulebook))
        engine = Engine(rulebook)
        for command in commands[:60]:
            engine.apply(command)
        book = snapshot(engine).books[""]
        bids, offers = (tuple(map(spoil, reversed(side))) for side in (book.bids, book.offers))
        state = State({"": book._replace(bids=bids, offers=offers)})
        engine = restore(version_named(rulebook), state)
        assert len(engine.apply(Book())) == len(bids) + len(offers)
        for command in commands[60:]:
            engine.apply(command)
        for resting in engine.apply(Book()):
            engine.apply(Cancel(resting.id))
        assert engine.apply(Book()) == []


def test_a_peg_that_returns_in_a_halt_takes_the_new_band_while_the_others_stand_still():
    rulebook, ten = "edga@2024-10-31", price("10.00")
    engine, spec = Engine(rulebook), Spec(rulebook)
    routable = {"peg": Peg.MIDPOINT, "route": Route.DIRC}
    replies = []
    for command in [
        Quote(ten, ten + 10 * CENT),
        Order("back", Side.BUY, 100, **routable),
        Order("away", Side.BUY, 100, **routable),
        RouteReport("back", 0),
        Security(halted=True),
        Quote(ten - 10 * CENT, ten + 20 * CENT),
        Security(upper_band=ten + 2 * CENT),
        RouteReport("away", 0),
        Book(),
        Security(upper_band=0, halted=False),
        Book(),
    ]:
        resumed = restore(version_named(rulebook), snapshot(engine))
        replies.append(engine.apply(command))
        assert replies[-1] == resumed.apply(command) == spec.apply(command), command
    assert [peg.ranked - ten for peg in replies[-3]] == [5 * CENT, 2 * CENT]
    assert [peg.ranked - ten for peg in replies[-1]] == [5 * CENT, 5 * CENT]


@pytest.mark.parametrize(
    "bad", [Quote(price("10.005"), None, time=9), Security(tick=price("0.05"), time=9)]
)
def test_a_quote_or_a_tick_that_is_refused_does_not_move_the_clock(bad):
    engine = Engine()
    engine.apply(Order("1", Side.BUY, 100, price("10.01")))
    with pytest.raises(InputError):
        engine.apply(bad)
    assert len(engine.apply(Book(time=1))) == 1


def test_an_mdo_with_no_price_to_show_is_not_a_displayed_order_ahead():
    engine, spec, lowest = Engine("edga"), Spec("edga"), price("0.0001")
    for command in [
        Quote(lowest, lowest),
        Order("1", Side.BUY, 100, lowest, peg=Peg.MDO),
        Order("2", Side.BUY, 100, lowest, hidden=True, swap=True),
        Order("3", Side.SELL, 100, lowest, peg=Peg.MDO),
    ]:
        events = engine.apply(command)
        assert events == spec.apply(command)
    assert events[-1] == Trade("2", "3", 100, lowest, "2")
