"""Each field is declared once, and a type checker, a draft and every tool see that declaration."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from engine.processes import ROOT, python
from matchproof_conformance.formats.mirror import reflected
from matchproof_messages import (
    InputError,
    Order,
    Peg,
    Quote,
    Security,
    Side,
    Start,
    Tif,
    Trade,
    declared,
)
from matchproof_messages.parameters import Parameters

KINDS = [*declared.COMMANDS.values(), *declared.EVENTS.values()]
FIELDS = [field for kind in KINDS for field in kind.DECLARED.values()]
PROGRAM = """\
from matchproof import Engine, Order, Posted, Side, Start, Tif, price

order = Order("A", Side.BUY, 100, price("10.03"), tif=Tif.IOC, hidden=True, symbol="X")
shown: int | None = order.show
for event in Engine().apply(order):
    if isinstance(event, Posted):
        shares: int = event.qty
Order("A", Side.BUY, 100, 10.03)  # arg-type
Order("A", Side.BUY, 100, hiden=True)  # call-arg
Order("A", Side.BUY, 100, tif="ioc")  # arg-type
Order("A", Side.BUY)  # call-arg
Start("edga", replace_qty=Tif.IOC)  # arg-type
order.hiden  # attr-defined
"""


def test_mypy_refuses_what_a_constructor_would(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    options = ["--strict", "--follow-imports=silent", f"--cache-dir={tmp_path}"]
    command = [sys.executable, "-m", "mypy", *options, tmp_path / "program.py"]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    lines = enumerate(PROGRAM.splitlines(), 1)
    marked = [(str(number), line.split("# ")[1]) for number, line in lines if "#" in line]
    assert re.findall(r"program.py:(\d+): error: .*\[(.*)\]$", said, re.M) == marked


def test_every_package_says_that_it_is_typed():
    """Or to a user's mypy, which sees it installed, all of it is `Any`."""
    packages = [ROOT / "matchproof", *(f.parent for f in ROOT.glob("*/matchproof_*/__init__.py"))]
    assert [each.name for each in packages if not (each / "py.typed").exists()] == []


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="hiden"):
        Order("A", Side.BUY, 100, hiden=True)
    with pytest.raises(TypeError, match="no draft has declared an instruction 'aon'"):
        Order("A", Side.BUY, 100, instructions=(("aon", True),))


def test_a_default_that_is_spelt_out_changes_nothing():
    plain = Order("A", Side.BUY, 100)
    assert Order(**plain.fields()) == plain
    assert Order(**plain.fields()).instructions == ()
    assert plain.stated() == {"id": "A", "side": Side.BUY, "qty": 100}


def test_a_name_has_one_kind_and_every_field_a_meaning():
    assert [field.name for field in FIELDS if field.kind is not declared.kind_of(field.name)] == []
    assert [field.name for field in FIELDS if not field.meaning.endswith(".")] == []


def test_what_a_feature_needs_is_a_feature():
    features = {"time": ()}  # of any command
    for kind in declared.COMMANDS.values():
        features |= declared.features(kind)
    assert {name for needs in features.values() for name in needs} <= features.keys()
    assert features["RMPT"] == ("midpoint", "midpoint_alt")


def test_a_command_uses_the_features_of_the_fields_that_it_states():
    order = Order("A", Side.BUY, 1, tif=Tif.IOC, hidden=False, peg=Peg.MARKET, user="u", time=1)
    assert declared.features_of(order) == ["ioc", "market_peg", "time"]
    assert declared.features_of(Security(lower_band=0, halted=False)) == ["bands", "halts"]


def test_every_rulebook_has_a_value_for_all_that_start_sets():
    assert declared.ON_START.keys() <= set(Parameters._fields)


def test_mirror_images():
    buy = Order("A", Side.BUY, 5, 30_000, peg=Peg.PRIMARY, offset=-100, discretion=200)
    sell = Order("A", Side.SELL, 5, 70_000, peg=Peg.PRIMARY, offset=100, discretion=200)
    pairs = [
        (buy, sell),
        (Quote(30_000, None), Quote(None, 70_000)),
        (Security(lower_band=0, upper_band=60_000), Security(lower_band=40_000, upper_band=0)),
        (Start("edga", tick=100, min_price=200),) * 2,
        (Trade("A", "B", 1, 30_000, "A"), Trade("B", "A", 1, 70_000, "A")),
    ]
    for one, other in pairs:
        assert (reflected(one, 100_000), reflected(other, 100_000)) == (other, one)


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        *((name, bool, "is taken") for name in ("hidden", "qty", "ioc", "bid", "fields", "class")),
        ("AON", bool, "lower-case"),
        ("aon", float, "must be bool, Price"),
        ("aon", (), "must be bool, Price"),
        ("aon", ("a b",), "lower-case"),
        ("aon", ("some", "none"), "must differ"),
    ],
)
def test_an_instruction_that_cannot_be_added(name, kind, cause):
    with pytest.raises(InputError, match=cause):
        declared.declare_instruction(name, kind)


def test_a_new_instruction_reaches_every_tool():
    """In a process of its own, since a declaration is for good."""
    assert python(str(Path(__file__).with_name("new_instructions.py"))) == "done\n"
