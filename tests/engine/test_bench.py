import pytest

from engine.processes import ROOT, python

QUICK = ["-m", "bench", "--scale", "0.01", "--rounds", "1"]


def table(*arguments):
    lines = python(*QUICK, *arguments, PYTHONUTF8="1").splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[4:]]


@pytest.mark.parametrize("peer", ["liquibook", "lightmatchingengine", "nanobook", "obook"])
def test_a_peer_makes_the_same_fills(peer):
    """If it does not, the benchmark fails."""
    pytest.importorskip(peer)
    rows = table("--only", "uncompiled" if peer == "lightmatchingengine" else peer)
    assert rows
    assert all(row[1].endswith(f"x {peer}") for row in rows)


def test_each_part_gives_its_rows():
    parts = ["mixed", "latency", "depth", "standing", "auction", "memory", "launch", "fix-log"]
    rows = table(str(ROOT / "tests/audit/messages.csv"), *(f"--only={part}" for part in parts))
    assert len(rows) == 12
    assert all(len(row) == 3 and row[1][0].isdigit() for row in rows)


def test_each_way_in_takes_its_features(tmp_path, monkeypatch):
    """Each program must pass the scenarios or the log that it is given."""
    monkeypatch.syspath_prepend(ROOT)
    from bench import ways

    for way, features in ways.WAYS.values():
        assert way([ways.case_of(feature, 40) for feature in features], tmp_path) > 0
