"""Declares an instruction of each kind, once the tools are in use, and follows it through them."""

import pickle

import pytest
import z3

from matchproof_conformance.core.shrink import shrink
from matchproof_conformance.formats import jsonl, words
from matchproof_conformance.formats.mirror import reflected
from matchproof_invariants.symbolic.unknowns import in_model, unknown
from matchproof_messages import InputError, Order, Side, Start, changed, declared, price


def from_words(line):
    return words.command_of(words.split(line)[0])


plain = from_words("buy A 100 10.00")
assert jsonl.decode_command(jsonl.encode_command(plain)) == plain
unknown(Order, "order")
with pytest.raises(InputError, match="unknown field 'aon'"):
    from_words("buy A 100 10.00 aon")

declared.declare_instruction("aon", bool)
declared.declare_instruction("aon", bool)
declared.declare_instruction("trigger", declared.Price)
declared.declare_instruction("block", declared.Shares)
declared.declare_instruction("urgency", ("low", "high"), needs=("aon",))
with pytest.raises(InputError, match="is taken"):
    declared.declare_instruction("aon", declared.Shares)

LINE = "buy A 100 10.00 hidden aon trigger=9.50 block=700 urgency=high symbol=X"
order = from_words(LINE)
assert (order.aon, order.trigger, order.block, order.urgency) == (True, price("9.5"), 700, "high")
assert (plain.aon, plain.trigger, plain.fields()["aon"]) == (False, None, False)
assert words.command_text(order) == LINE
assert order != changed(order, aon=False)
assert changed(plain, aon=True) == Order("A", Side.BUY, 100, 10**7, instructions=(("aon", True),))
assert pickle.loads(pickle.dumps(order)) == Order.of(order.fields()) == order
with pytest.raises(TypeError, match="aon must be a bool"):
    changed(plain, aon=1)

assert '"aon": true, "trigger": "9.50", "block": 700, "urgency": "high"' in jsonl.encode_command(
    order
)
assert jsonl.decode_command(jsonl.encode_command(order)) == order

assert declared.features_of(order) == ["hidden", "aon", "trigger", "block", "urgency", "symbols"]
assert declared.features(Order)["urgency"] == ("aon",)
assert reflected(order, price("20")).trigger == price("10.5")

_, shrunk = shrink(
    [Start("edga"), plain, order],
    lambda case: any(isinstance(each, Order) and each.aon and each.block for each in case),
)
assert words.command_text(shrunk) == "buy 1 100 10.00 aon block=100"

terms, solver = unknown(Order, "order"), z3.Solver()
solver.add(terms.aon, terms.block.present, terms.block.value == 7, terms.urgency.present)
assert solver.check() == z3.sat
found = in_model(solver.model(), terms)
assert isinstance(found, Order) and found.aon and found.block == 7 and found.urgency is not None
print("done")
