"""An instruction that is declared at run time is a feature, with no edit to the generator.

A declaration lasts as long as its process, so the checks run in one of their own.
"""

import subprocess
import sys
from collections import Counter
from itertools import islice
from pathlib import Path

import hypothesis
from hypothesis.stateful import run_state_machine_as_test

from matchproof import ConformanceMachine, Order, Spec
from matchproof_conformance.generate.cases import cases
from matchproof_conformance.generate.features import PLAIN, features_named
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.generate.usable import usable
from matchproof_conformance.generate.usage import is_within, uses
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages.declared import Money, Price, Shares, declare_instruction

KINDS = {"aon": bool, "trigger": Price, "reach": Money, "clip": Shares, "pace": ("fast", "slow")}
DRAFT = """\
from __main__ import KINDS
from matchproof.rules import Draft

RULEBOOK = Draft("price-time")
for name, kind in KINDS.items():
    RULEBOOK = RULEBOOK.instruction(name, kind)
"""


def test_a_new_instruction_is_named_drawn_and_counted(tmp_path):
    done = subprocess.run(
        [sys.executable, __file__], capture_output=True, text=True, cwd=tmp_path, check=False
    )
    assert done.returncode == 0, done.stderr


def assert_all_drawn(commands):
    orders = [each for each in commands if isinstance(each, Order)]
    for name in KINDS:
        values = {getattr(order, name) for order in orders}
        assert len(values) >= (2 if name == "aon" else 3), (name, values)


def check_the_names():
    assert features_named("clip") == PLAIN | {"clip", "hidden"}
    assert usable("price-time", scope_for(None, outside=True)).isdisjoint(KINDS)
    assert usable(select("draft.py"), scope_for(None, outside=True)) >= KINDS.keys()


def check_the_seeded_search():
    scope = scope_for([*KINDS, "invalid"], outside=True)
    some = list(islice(cases(scope, [draft := select("draft.py")], 0, 0, Spec(draft)), 30))
    assert_all_drawn(command for case in some for command in case.commands)
    used = sum((uses(case.commands, case.answers) for case in some), Counter())
    assert used.keys() == {*KINDS, "hidden", "invalid"}
    assert not all(is_within(scope.without("aon"), each.commands, each.answers) for each in some)


def check_the_machine():
    sent = []

    class Watched(Spec):
        def __init__(self):
            super().__init__(select("draft.py"))

        def apply(self, command):
            sent.append(command)
            return super().apply(command)

    @hypothesis.seed(0)
    class Machine(ConformanceMachine):
        engine, rulebook, features = Watched, "draft.py", list(KINDS)

    limits = {"max_examples": 30, "stateful_step_count": 10, "database": None}
    run_state_machine_as_test(
        Machine, settings=hypothesis.settings(Machine.TestCase.settings, **limits)
    )
    assert_all_drawn(sent)


if __name__ == "__main__":
    features_named("cancel")  # whatever that remembers must not hide what is declared next
    for name, kind in KINDS.items():
        declare_instruction(name, kind, needs=("hidden",) * (name == "clip"))
    Path("draft.py").write_text(DRAFT)
    check_the_names()
    check_the_seeded_search()
    check_the_machine()
