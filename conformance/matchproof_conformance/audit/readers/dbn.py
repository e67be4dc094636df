"""Databento's binary encoding, through the optional `databento-dbn` package."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from matchproof_conformance.audit.feeds.records import Batches
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.audit.readers import databento
from matchproof_conformance.audit.readers.cells import Remembered
from matchproof_conformance.audit.readers.databento import Message
from matchproof_conformance.formats.text import DAMAGED, Damaged
from matchproof_messages import InputError

PRELUDE = 8  # bytes, which end with the length of the metadata
_WORD = 4  # bytes, in which a record begins by giving its length
_ORDERS = re.compile(rb"(?:\x0e\xa0.{54}|\x10\xa0.{62})++", re.DOTALL)  # without or with `ts_out`


def looks_like_dbn(head: bytes) -> bool:
    return head[:3] == b"DBN" and b"\x01" <= head[3:4] < b"\t"


def dbn_batches(chunks: Iterator[bytes]) -> Batches:
    """A record's number stands for its line. The first chunk must hold the prelude."""
    return databento.translated(_messages(chunks))


def _pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A bad record costs the decoder all that came with it, so one that may be bad comes alone."""
    head = next(chunks)
    left = PRELUDE + int.from_bytes(head[4:PRELUDE], "little")
    for data in chain([head], chunks):
        at = 0
        while at < len(data):
            if not left:
                left = run.end() - at if (run := _ORDERS.match(data, at)) else _WORD * data[at] or 1
            yield (piece := data[at : at + left])
            at, left = at + len(piece), left - len(piece)


def _decoded(decoder: Any, data: bytes) -> list[Any]:
    try:
        decoder.write(data)
        return [*decoder.decode()]
    except BaseException as error:
        if type(error).__name__ not in ("DBNError", "PanicException"):  # Rust's has no import
            raise
        raise Damaged(error) from None


def _messages(chunks: Iterator[bytes]) -> Iterator[list[Message]]:
    try:
        import databento_dbn as dbn
    except ImportError:
        needed = "pip install 'matchproof[databento]', or give Databento's CSV"
        raise RowError(1, f"a DBN file needs the databento-dbn package: {needed}") from None
    decoder, row = dbn.DBNDecoder(), 0
    symbols: dict[int, str] = {}
    books = Remembered[tuple[int, int], str](
        lambda ids: databento.book_name(*ids, symbols.get(ids[1], ""))
    )
    prices = Remembered(databento.millionths)
    actions = Remembered[Any, str](str)
    sides = Remembered[Any, Any](lambda side: databento.SIDES.get(str(side)))
    try:
        for data in _pieces(chunks):
            messages: list[Message] = []
            for it in _decoded(decoder, data):
                if isinstance(it, dbn.Metadata):
                    symbols.update(_symbols(it))
                    continue
                row += 1
                book = books[it.publisher_id, it.instrument_id]
                if type(it) is dbn.MBOMsg:
                    order = str(it.order_id), it.size, sides[it.side], prices[it.price]
                    messages.append(
                        (row, row, it.ts_event, actions[it.action], *order, book, it.flags)
                    )
                    continue
                news = databento.NOTHING
                if type(it) is dbn.StatusMsg and it.is_trading is not None:
                    news = databento.RESUME if it.is_trading else databento.HALT
                messages.append((row, row, it.ts_event, news, "", 0, None, None, book, 0))
            yield messages
    except Damaged as error:
        raise RowError(row + 1, f"{DAMAGED}: {error}") from None
    except InputError as error:
        raise RowError(max(row, 1), error) from None
    if decoder.buffer():
        raise RowError(row + 1, f"{DAMAGED}: it ends within a record")


def _symbols(metadata: Any) -> dict[int, str]:
    """The instruments that have one symbol throughout. A live capture has no one schema."""
    if metadata.schema is not None and str(metadata.schema) != "mbo":
        raise InputError(f"the schema is {metadata.schema}: {databento.WRONG_SCHEMA}")
    found: dict[int, set[str]] = {}
    for symbol, intervals in metadata.mappings.items():
        for id in (each["symbol"] for each in intervals if each["symbol"].isdecimal()):
            found.setdefault(int(id), set()).add(symbol)
    return {id: names.pop() for id, names in found.items() if len(names) == 1}
