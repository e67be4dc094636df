"""Both searches take the engine, the rulebook and the features from matchproof.toml."""

from hypothesis import settings

from matchproof import ConformanceMachine, assert_conforms


def test_conforms():
    assert_conforms()


class Machine(ConformanceMachine):
    pass


TestMachine = Machine.TestCase
TestMachine.settings = settings(TestMachine.settings, max_examples=20, derandomize=True)
