"""How a value is put into a scenario's words."""

from matchproof import Order, Side
from matchproof_conformance.formats.words import command_text, value_text
from matchproof_messages.declared import Price, Shares, declare_instruction, forget_instructions


def test_an_id_of_a_subclass_of_str_is_quoted_like_any_other():
    class Id(str):
        pass

    assert value_text("id", Id("a b\x1b")) == '"a b\\u001b"'


def test_an_instruction_that_is_declared_again_is_written_as_its_new_kind():
    order = {"id": "A", "side": Side.BUY, "qty": 1, "price": None, "twice": 20_000}
    for kind, written in ((Price, "0.02"), (Shares, "20000")):
        declare_instruction("twice", kind)
        try:
            assert command_text(Order.of(order)) == f"buy A 1 market twice={written}"
        finally:
            forget_instructions()
