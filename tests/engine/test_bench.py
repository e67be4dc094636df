import pytest

from engine.processes import ROOT, python

QUICK = ["-m", "bench", "--scale", "0.01", "--rounds", "1"]


def table(*arguments):
    lines = python(*QUICK, *arguments, PYTHONUTF8="1").splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[4:]]


@pytest.mark.parametrize("peer", ["liquibook", "lightmatchingengine"])
def test_a_peer_makes_the_same_fills(peer):
    pytest.importorskip(peer)
    rows = table("--only", "liquibook" if peer == "liquibook" else "uncompiled")
    assert rows
    for row in rows:
        assert "identical fills" in row[0] and ", 0 identical" not in row[0]
        assert peer in row[2]


def test_each_part_gives_its_rows():
    parts = ["mixed", "latency", "depth", "quotes", "memory", "audit", "serve"]
    rows = table(str(ROOT / "tests/audit/messages.csv"), *(f"--only={part}" for part in parts))
    assert len(rows) == 12
    assert all(len(row) == 5 and row[1][0].isdigit() for row in rows)
