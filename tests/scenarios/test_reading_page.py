import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof_spec.rules.cboe.locked_book import half_tick_price

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/guides/read-a-filing.md").read_text("utf-8")


@pytest.mark.parametrize("line", re.findall(r"^\$ matchproof (.*)$", PAGE, re.MULTILINE))
@pytest.mark.slow
def test_the_commands_run(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A draft runs once for each path, and `forget_drafts` drops the clauses of another module's.
    words = [
        shutil.copy(ROOT / word, tmp_path) if word.endswith(".py") else word
        for word in shlex.split(line)
    ]
    words = [ROOT / word if "/" in word else word for word in words]
    status, out, err = matchproof(*words)
    assert status == (1 if "--out" in words else 0)
    assert all("We do not know" in line or "we do not know" in line for line in err.splitlines())
    assert out


def test_the_clause_is_quoted_as_it_stands():
    (quoted,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    assert inspect.getsource(half_tick_price).endswith(quoted)


def test_the_files_exist():
    for name in re.findall(r"`((?:cboe|nyse|common|regulation)/\w+\.py)`", PAGE):
        assert (ROOT / "spec/matchproof_spec/rules" / name).is_file()
    for name in re.findall(r"`(conformance/[^`]+)`", PAGE):
        assert (ROOT / name).exists()
