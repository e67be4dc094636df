"""A draft can replace an auction's price and fills. An impossible answer is a clear error."""

import pytest

from formats.invoke import matchproof

DRAFT = '''
from matchproof.rules import Draft, clause, ladder, with_most_volume

@clause("1")
def own({arguments}):
    """Our own rule."""
    {body}

RULEBOOK = Draft("price-time auction_price=lowest").replace("{old}", own)
'''
BOOK = """start price-time
buy A 300 10.01 tif=auction
buy B 100 10.01 tif=auction
sell X 200 10.00 tif=auction
auction
"""


def run(tmp_path, old, body):
    arguments = "queue, price, volume" if old == "fills_in_priority" else "call"
    (tmp_path / "draft.py").write_text(DRAFT.format(arguments=arguments, body=body, old=old))
    (tmp_path / "book.scenario").write_text(BOOK)
    return matchproof("run", "--rulebook", tmp_path / "draft.py", tmp_path / "book.scenario")


def test_a_draft_shares_out_the_fills_in_proportion(tmp_path):
    body = "return [part.shares * volume // sum(each.shares for each in queue) for part in queue]"
    status, out, _ = run(tmp_path, "fills_in_priority", body)
    assert status == 0
    assert "buy=A sell=X qty=150 price=10.00" in out and "buy=B sell=X qty=50 price=10.00" in out


def test_a_draft_sets_the_price(tmp_path):
    body = "return max([rung.price for rung in with_most_volume(ladder(call))], default=None)"
    assert "buy=A sell=X qty=200 price=10.01" in run(tmp_path, "lowest_price_wins", body).out


@pytest.mark.parametrize(
    ("old", "answer", "said"),
    [
        (
            "fills_in_priority",
            "[volume for _ in queue]",
            "own fills 200 shares of order 'B', which has 100",
        ),
        ("fills_in_priority", "[-1 for _ in queue]", "own fills -1 shares of order 'A'"),
        ("fills_in_priority", "[0.5 for _ in queue]", "own fills 0.5 shares of order 'A'"),
        (
            "fills_in_priority",
            "[p.shares for p in queue]",
            "own has 400 shares bought, and 200 sold",
        ),
        ("fills_in_priority", "[volume]", "own must give a list of 2 fills"),
        ("fills_in_priority", "volume", "own returned 200"),
        ("fills_in_priority", "None", "no clause gives the auction's fills"),
        ("lowest_price_wins", "0", "own gives the price 0"),
        ("lowest_price_wins", "10.005", "own returned 10.005"),
    ],
)
def test_an_impossible_answer_is_an_error(tmp_path, old, answer, said):
    status, out, err = run(tmp_path, old, f"return {answer}")
    assert status == 2 and "trade" not in out
    assert "draft.py" in err and said in " ".join(err.split())
