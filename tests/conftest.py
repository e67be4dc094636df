import signal

import pytest

from matchproof_spec.rulebook.clauses import CLAUSES

# A shell starts a background job with Ctrl-C ignored, and every process that it starts inherits
# that. The tests of Ctrl-C need it back.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="module")
def forget_drafts():
    """A draft's clauses stay in the registry for as long as the process lasts."""
    yield
    for name, clause in [*CLAUSES.items()]:
        if not clause.function.__module__.startswith("matchproof_spec."):
            del CLAUSES[name]


@pytest.fixture
def elsewhere(tmp_path_factory, monkeypatch):
    """A working directory of its own, since a search saves its findings there."""
    monkeypatch.chdir(tmp_path_factory.mktemp("project"))
