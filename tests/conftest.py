import signal

import pytest

from matchproof_spec.rulebook import drafts

# A shell starts a background job with Ctrl-C ignored, and every process that it starts inherits
# that. The tests of Ctrl-C need it back.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="module")
def forget_drafts():
    """A draft's clauses, instructions and venue are known for as long as the process lasts."""
    yield
    drafts.forget_drafts()


@pytest.fixture
def elsewhere(tmp_path_factory, monkeypatch):
    """A working directory of its own, since a search saves its findings there."""
    monkeypatch.chdir(tmp_path_factory.mktemp("project"))
