import copy
import pickle

import pytest

from engine import wrong_types
from engine.processes import SOURCE, python
from matchproof import (
    Accepted,
    Book,
    Clock,
    Engine,
    InputError,
    Order,
    Peg,
    Rejected,
    RejectReason,
    Side,
    Start,
    price,
)
from matchproof_impl import is_compiled

TEN = price("10.00")


def test_apply_is_the_only_public_method():
    assert [name for name in dir(Engine()) if not name.startswith("_")] == ["apply"]


def test_time_that_runs_backwards_changes_nothing():
    engine = Engine()
    engine.apply(Clock(5))
    with pytest.raises(InputError, match=r"^time runs backwards: 4 ns is before 5 ns$"):
        engine.apply(Order("1", Side.BUY, 100, TEN, time=4))
    assert engine.apply(Book(time=5)) == []


def test_start_clears_the_books_and_the_time_and_changes_the_rulebook():
    engine = Engine("edga")
    mdo = Order("1", Side.BUY, 100, TEN, peg=Peg.MDO, symbol="X", time=9)
    assert engine.apply(mdo)[0] == Accepted("1")
    assert engine.apply(Start("nyse")) == []
    assert engine.apply(Book(symbol="X", time=0)) == []
    assert engine.apply(mdo) == [Rejected("1", RejectReason.UNSUPPORTED)]


def test_a_start_with_an_unknown_rulebook_changes_nothing():
    engine = Engine()
    engine.apply(Order("1", Side.BUY, 100, TEN))
    with pytest.raises(InputError, match="unknown rulebook"):
        engine.apply(Start("nasdaq"))
    assert len(engine.apply(Book())) == 1


def test_an_engine_can_be_subclassed():
    class Silent(Engine):
        def apply(self, command):
            return super().apply(command)[1:]

    assert len(Silent("bzx").apply(Order("1", Side.BUY, 100, TEN))) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Engine().apply("book"), "command must be a Command, not str"),
        (lambda: Engine(None), "rulebook must be a str, not NoneType"),
        (lambda: Order(1, Side.BUY, 100), "id must be a str, not int"),
        (lambda: Order("1", "buy", 100), "side must be a Side, not str"),
        (lambda: Order("1", Side.BUY, True), "qty must be an int, not bool"),
        (lambda: Order("1", Side.BUY, 100, 10.03), "price must be an int of millionths"),
        (lambda: Order("1", Side.BUY, 100, post_only=0), "post_only must be a bool, not int"),
        (lambda: Order("1", Side.BUY, 100, discretion=0.0), "discretion must be an int"),
    ],
)
def test_a_wrong_type_is_refused_by_name(call, message):
    with pytest.raises(TypeError, match=f"^{message}"):
        call()


@pytest.mark.skipif(not is_compiled(), reason="there is no compiled engine to compare")
def test_compiled_and_uncompiled_refuse_in_the_same_words():
    uncompiled = python(wrong_types.__file__, PYTHONPATH=SOURCE)
    assert list(wrong_types.outcomes()) == uncompiled.splitlines()


def test_an_order_keeps_its_instructions_when_copied_or_pickled():
    order = Order("1", Side.BUY, 100, TEN, peg=Peg.MDO, qdp=True, user="a")
    assert copy.deepcopy(order) == pickle.loads(pickle.dumps(order)) == order
    assert order != Order("1", Side.BUY, 100, TEN)
