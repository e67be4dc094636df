"""Saving an engine as the spec's `State` between commands, and resuming from one."""

from collections.abc import Collection

from matchproof_impl.engine import Engine
from matchproof_impl.saving.resume import replace_part, resume
from matchproof_impl.saving.save import save, save_part
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import State


def snapshot(engine: Engine) -> State:
    return save(engine._books)


def snapshot_of_part(
    engine: Engine, symbol: str, ids: Collection[str] | None, others: Collection[str] = ()
) -> State:
    """The books that a command in this symbol could change, as `save_part` has them.

    `others` are the symbols that its events name, as those of an expiry or a mass cancel do.
    """
    books = engine._books
    in_qdp_periods = [other for _, other in books.venue.alarms.periods]
    return save_part(books, {symbol, *others, *in_qdp_periods}, ids)


def amend(engine: Engine, before: State, after: State, ids: Collection[str]) -> None:
    """Have `after` stand in place of the part `before`, and of the orders with those ids."""
    replace_part(engine._books, before, after, ids)
    engine._hold(engine._books)


def restore(parameters: Parameters, state: State) -> Engine:
    engine = Engine()
    engine._hold(resume(parameters, state))
    return engine


def forget(engine: Engine, symbols: Collection[str], users: Collection[str]) -> None:
    """Drop these books and users, none of which has a live order."""
    books = engine._books
    for symbol in symbols:
        books.by_symbol.pop(symbol, None)
    for user in users:
        books.venue.drop_user(user)
    engine._hold(books)
