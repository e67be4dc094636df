"""Databento's binary encoding, through the optional `databento-dbn` package."""

from collections.abc import Iterator
from typing import Any

from matchproof_conformance.audit.feeds.records import Batches
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.audit.readers import databento
from matchproof_conformance.audit.readers.cells import Remembered
from matchproof_conformance.audit.readers.databento import Message
from matchproof_conformance.formats.text import DAMAGED, Damaged
from matchproof_messages import InputError


def looks_like_dbn(head: bytes) -> bool:
    return head[:3] == b"DBN" and b"\x01" <= head[3:4] < b"\t"


def dbn_batches(chunks: Iterator[bytes]) -> Batches:
    """A record's number stands for its line."""
    return databento.translated(_messages(chunks))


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
        for data in chunks:
            decoder.write(data)
            messages: list[Message] = []
            for it in decoder.decode():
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
    except (dbn.DBNError, Damaged) as error:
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
