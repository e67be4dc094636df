import shutil
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from engine.processes import ROOT, python

IMPL, MESSAGES = "impl/matchproof_impl", "spec/matchproof_messages"
ENGINE = f"engine{EXTENSION_SUFFIXES[0]}"
TRADE = """
from matchproof_impl import is_compiled
from matchproof_impl.engine import Engine
from matchproof_messages import Order, Side
engine = Engine()
engine.apply(Order("A", Side.BUY, 100, 10_000))
print(is_compiled(), engine.apply(Order("B", Side.SELL, 100, 10_000))[-1].TYPE)
"""


@pytest.mark.parametrize("compiler", ["false", "no-such-compiler"])
def test_a_build_with_no_working_compiler_runs_its_source_and_no_old_library(tmp_path, compiler):
    for package in (IMPL, MESSAGES):
        shutil.copytree(ROOT / package, tmp_path / package)
    shutil.copy(ROOT / "setup.py", tmp_path)
    (tmp_path / "setup.cfg").write_text(
        "[options]\npackages = matchproof_impl, matchproof_impl.book, matchproof_impl.matching,"
        " matchproof_impl.rules, matchproof_impl.saving, matchproof_messages\npackage_dir =\n"
        f"  matchproof_impl = {IMPL}\n  matchproof_messages = {MESSAGES}\n"
    )
    for folder in (tmp_path / IMPL, tmp_path / "lib/matchproof_impl"):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / ENGINE).touch()
    python("setup.py", "build", "--build-lib", "lib", cwd=tmp_path, CC=compiler)
    assert not list(tmp_path.rglob(ENGINE))
    assert python("-c", TRADE, cwd=tmp_path / "lib") == "False trade\n"


DEEP = """
import gc
from matchproof import Cancel, Engine, Order, Side, Start, price
engine, nested = Engine("price-time"), []
for number in range(300):
    order = Order(str(number), Side.BUY, 100, price("10"))
    nested = [nested, order, engine.apply(order), Order("H", Side.BUY, 1, hidden=True)]
del nested
for number in range(300):
    engine.apply(Cancel(str(number)))
for number in range(50_000):  # one long queue, and then a long ladder
    engine.apply(Order(str(number), Side.BUY, 100, 10_000 * max(1, number - 40_000)))
print(engine.apply(Start("edga")))
del engine
gc.collect()
"""


def test_freeing_nested_messages_and_a_deep_book_corrupts_no_memory():
    assert python("-X", "dev", "-c", DEEP) == "[]\n"


def test_no_class_is_hinted_acyclic():
    """`compiled.py` says why."""
    sources = [ROOT / "setup.py", *(ROOT / IMPL).rglob("*.py"), *(ROOT / MESSAGES).rglob("*.py")]
    assert [each for each in sources if "acyclic=" in each.read_text("utf-8")] == []
