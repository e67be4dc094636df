"""Orders that are sent ahead of their answers cause no finding, and hide none."""

import select
import socket

import pytest

from fix.driving import START, buy, engine_at, sell
from fix.serving import Mock
from matchproof import Cancel, Engine
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.scripts import script_of
from matchproof_conformance.engines.connection import CannotJudge, Fault

CASE = [START, buy("a"), sell("b", 77), buy("c"), sell("d", 10), Cancel("c")]
ONE_AT_A_TIME = "so it was asked one at a time."


class Touchy(Mock):
    """It has a `habit` with the order for 77 shares, `when` it is hurried, once, or always."""

    def __init__(self, habit, when):
        super().__init__()
        self.habit, self.when, self.met = habit, when, 0

    def is_hurried(self):
        later = self.chunk.partition(b"\x0138=77\x01")[2]
        for _ in range(30):
            ready = select.select([self.peer], [], [], 0)[0]
            if b"\x0135=D" in later + (self.peer.recv(9999, socket.MSG_PEEK) if ready else b""):
                return True
            select.select([], [], [], 0.01)
        return False

    def answer(self, request):
        self.met += (is_it := (request[35], request.get(38)) == ("D", "77"))
        whens = {"hurried": self.is_hurried, "once": lambda: self.met == 1, "always": lambda: True}
        if not (is_it and whens[self.when]()):
            super().answer(request)
        elif self.habit == "refuses":
            super().answer(request | {44: "10.00001"})
        elif self.habit == "errs":
            super().answer(request | {44: "10.01"})
        elif self.habit == "drops":
            self.hang_up()
        else:
            self.stop()


def outcome(mock, **table):
    with mock, engine_at(mock.url, 1, **table) as engine:
        return Comparison(engine).run(script_of(Engine(), CASE), ahead=True), engine.notes()


@pytest.mark.parametrize("habit", ["refuses", "errs", "drops"])
def test_what_only_haste_brings_about_is_no_finding(habit):
    mismatch, notes = outcome(Touchy(habit, "hurried"))
    assert mismatch is None and notes[-1].endswith(ONE_AT_A_TIME)


@pytest.mark.parametrize("table", [{"send_ahead": False}, {"rate": 1000}])
def test_it_can_be_turned_off(table):
    mismatch, notes = outcome(Touchy("dies", "hurried"), **table)
    assert mismatch is None and not notes[-1].endswith(ONE_AT_A_TIME)


@pytest.mark.parametrize(("habit", "fault"), [("errs", Fault.DIVERGENCE), ("drops", Fault.CRASH)])
def test_a_fault_is_found_at_its_own_command(habit, fault):
    mismatch, _ = outcome(Touchy(habit, "always"))
    assert (mismatch.fault, mismatch.commands) == (fault, tuple(CASE[:3]))


def test_an_engine_that_stays_down_is_blamed_with_all_that_it_was_sent():
    mismatch, _ = outcome(Touchy("dies", "always"))
    assert mismatch.fault is Fault.CRASH and CASE[2] in mismatch.commands
    assert "after that, cannot connect" in mismatch.detail


@pytest.mark.parametrize("habit", ["refuses", "errs"])
def test_what_does_not_come_again_is_no_pass(habit):
    with pytest.raises(CannotJudge, match="send_ahead = false"):
        outcome(Touchy(habit, "once"))
