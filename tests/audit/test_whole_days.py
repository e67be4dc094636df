"""What makes a long feed quick and small changes no result, in any format."""

import gzip
import tracemalloc
from collections import deque

import pytest

from audit.messy import FORMS, Row, as_itch, as_pitch, messy, written
from audit.reports import audited, rows
from formats.invoke import matchproof
from matchproof_conformance.audit import shares
from matchproof_conformance.audit.files import audit_file
from matchproof_conformance.audit.options import Options
from matchproof_conformance.audit.readers import itch
from matchproof_conformance.core.workers import workers
from matchproof_conformance.formats.text import open_text

each_form = pytest.mark.parametrize("form", FORMS)
SEEDS = range(3)


@pytest.fixture
def path(tmp_path, monkeypatch):
    """Shares run in turn, since starting a process takes longer than these audits."""
    monkeypatch.setattr(shares, "workers", lambda jobs, scheduler: workers(1, None))
    return tmp_path / "feed"


@each_form
@pytest.mark.parametrize("seed", SEEDS)
def test_jobs_change_nothing(path, form, seed):
    path.write_bytes(written(form, messy(seed, 600)))
    for options in ([], ["--json"], ["--json", "--symbol", "AAA,CCC"]):
        alone = matchproof("audit", path, *options)
        assert alone.status == 1
        assert matchproof("audit", path, "--jobs", 2 + seed, *options) == alone


@each_form
@pytest.mark.parametrize("fault", ["a row", "a cut", "a cut in gzip"])
def test_jobs_stop_where_one_process_does(path, form, fault):
    feed = [*messy(1, 900)]
    if fault == "a row":
        feed[500:500] = [Row(feed[500].time, "add", "BBB", 9999, 100, 1, 1)] * 2
    data = written(form, feed)
    if fault == "a cut":
        data += written(form, [Row(9999, "add", "BBB", 9999, 100, 1, 1)]).splitlines()[-1][:12]
    path.write_bytes(gzip.compress(data)[:-500] if fault == "a cut in gzip" else data)
    alone = matchproof("audit", path)
    assert alone.status == 2 and ": departure: " in alone.out and f"{path}:" in alone.err
    assert matchproof("audit", path, "--jobs", 3) == alone


@each_form
def test_the_symbols_together_have_the_departures_of_the_whole(form):
    data = written(form, messy(0, 600))
    parts = [audited(data, "--symbol", name) for name in ("AAA", "BBB", "CCC")]
    found = sorted(row for part in parts for row in rows(part, "departures"))
    assert found == rows(audited(data), "departures") != []


def test_a_message_of_no_known_type_or_book_may_be_of_any_symbol():
    data = written(as_pitch, [Row(1, verb, "AAA", 9, 1, 1, 1) for verb in ("add", "odd", "fill")])
    assert rows(audited(data, "--symbol", "AAA"), "unjudged") == [2]


@pytest.mark.parametrize("form", [each for each in FORMS if each is not as_itch])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_engine_hits_the_same_orders_when_it_is_sent_every_one(form, seed):
    data = written(form, messy(seed, 300))
    report, checked = audited(data), audited(data, "--cross-check")
    assert report["agreed_uncorrected"] > 20
    assert report == checked | {"cross_checked": None}


@each_form
def test_memory_follows_the_resting_orders_alone(path, form, monkeypatch):
    monkeypatch.setattr(itch, "STRETCH", 4096)

    def peak(count, *verbs):
        feed = [Row(1, it, "AAA", id, 300, 900 + id % 50, 1) for id in range(count) for it in verbs]
        path.write_bytes(written(form, feed))
        with open_text(path) as file:
            tracemalloc.start()
            try:
                deque(audit_file(file, None, Options())[0], 0)
                return tracemalloc.get_traced_memory()[1]
            finally:
                tracemalloc.stop()

    few = peak(2000, "add", "cancel")
    assert peak(4000, "add", "cancel") < few + 20 * 2000
    assert peak(4000, "add") < peak(2000, "add") + 500 * 2000
