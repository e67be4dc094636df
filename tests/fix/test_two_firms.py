"""With a second session, neither firm may touch the other's orders, or hear of them."""

import asyncio
import threading
from contextlib import contextmanager

import pytest

from fix.driving import START, agree, buy, engine_at, sell
from formats.invoke import matchproof
from matchproof import Cancel, Replace
from matchproof_conformance.engines.connection import EngineFault
from matchproof_conformance.fix.dialects import PLAIN
from matchproof_conformance.fix.venue.acceptor import Acceptor, Peer
from matchproof_conformance.fix.venue.market import Market
from matchproof_conformance.fix.venue.reporter import Reporter
from matchproof_conformance.fix.venue.venue import Venue
from matchproof_messages import Stp, changed
from matchproof_spec.rulebook.selection import built_in


@contextmanager
def in_thread(kind):
    async def listen():
        acceptor = Acceptor(kind(Market(built_in(START.rulebook), False), PLAIN))
        return acceptor, await loop.create_server(lambda: Peer(acceptor), "127.0.0.1", 0)

    loop = asyncio.new_event_loop()
    acceptor, server = loop.run_until_complete(listen())
    (thread := threading.Thread(target=loop.run_forever)).start()
    try:
        yield f"fix://ONE@127.0.0.1:{server.sockets[0].getsockname()[1]}/MATCHPROOF"
    finally:
        for each in (acceptor.close, server.close, lambda: loop.call_soon(loop.stop)):
            loop.call_soon_threadsafe(each)
        thread.join()
        loop.close()


class PreventsBySession(Venue):
    def _command_for(self, order, message):
        return changed(super()._command_for(order, message), stp=Stp.NEWEST)


class TakesAnyonesWord(Venue):
    def _change(self, client, message):
        owners = (
            each.client for each in self.reporter._held.values() if each.client_id == message[41]
        )
        super()._change(next(owners, client), message)


class Gossip(Reporter):
    def report(self, order, kind, more):
        for other in {each.client for each in self._held.values()} - {order.client}:
            other.send("8", order.report(kind, "copy") | more)
        super().report(order, kind, more)


class TellsBoth(Venue):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.reporter = Gossip(*arguments)


def test_a_venue_that_prevents_self_trades_by_session_passes_with_two(tmp_path):
    options = "--features", "cancel,replace", "--commands", 300
    with in_thread(PreventsBySession) as url:
        alone = matchproof("conform", "--engine", url, *options)
        (tmp_path / "matchproof.toml").write_text('[fix]\nsecond_sender = "TWO"\n')
        assert matchproof("conform", "--engine", url, *options).status == 0
    assert alone.status == 2 and "second_sender" in alone.err and alone.err.count("\n") == 1


@pytest.mark.parametrize(
    ("kind", "last", "words"),
    [
        (TakesAnyonesWord, Cancel("1"), "another firm's session could cancel 1"),
        (TakesAnyonesWord, Replace("1", 50), "another firm's session could replace 1"),
        (TellsBoth, sell("2", at="11"), "a report on 2 went to the other firm's session"),
    ],
)
def test_a_firm_that_reaches_the_others_order_is_a_finding(kind, last, words):
    with in_thread(kind) as url, engine_at(url, second_sender="TWO") as engine:
        agree(engine, [START, buy("1")])
        with pytest.raises(EngineFault, match=words):
            engine.apply(last)
        assert {line[:4] for line in engine.messages()} == {"ONE ", "TWO "}
