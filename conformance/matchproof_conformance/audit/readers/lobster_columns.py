"""Which column of a LOBSTER message file is which. Where that is in doubt, the file is refused."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise

from matchproof_conformance.audit.readers import cells, table
from matchproof_conformance.audit.readers.table import Layout
from matchproof_conformance.formats.display import excerpt
from matchproof_messages import InputError

_COLUMNS = {
    "time": ("time", "timestamp", "seconds", "timesec", "datetime", "ts", "sec", "eventtime"),
    "type": ("type", "eventtype", "event", "messagetype", "msgtype", "ordertype", "action"),
    "order id": ("orderid", "orderref", "orderreference", "ordernumber", "id", "order", "oid"),
    "size": ("size", "qty", "quantity", "shares", "volume", "vol", "ordersize"),
    "price": ("price", "px", "prc", "orderprice", "limitprice"),
    "direction": ("direction", "side", "tradedirection", "dir", "buysell"),
}
_BOOK_KEYS = (("ticker", "symbol", "sym", "stock", "instrument", "security"), ("date", "day"))
_ADD_A_HEADER = f"Add a header: {','.join(_COLUMNS)}"
_NOT_THE_ORDERBOOK = "Give the message file, not the orderbook file"
_SIZE, _PRICE = 3, 4


def not_known(why: str) -> InputError:
    """Any table of numbers is first taken for LOBSTER's, so most of these are something else."""
    return InputError(f"the format is not known: {why}. `audit --help` lists the formats")


def is_numbered_header(line: str) -> bool:
    """`0,1,2,3,4,5`, as pandas names columns that had no names."""
    names = [cell.strip() for cell in table.first_cells(line) if cell.strip()]
    numbers = [str(at) for at in range(len(_COLUMNS))]
    return names[: len(numbers)] == numbers


def layout_of(
    headings: Sequence[str], sample: Sequence[str], fitting: Callable[[Layout], int]
) -> Layout:
    """`fitting` counts the sample's rows that a layout can read."""
    if len(sample[0]) > table.LONGEST_ROW and _is_a_ladder(table.first_cells(sample[0])[:8]):
        raise InputError(f"these are prices by level. {_NOT_THE_ORDERBOOK}")
    delimiter = table.delimiter_of(sample[0])
    first = table.cells_of(sample[0], delimiter)
    header = _header(headings, delimiter, len(first))
    names = table.names_in(header)
    named = [_place(names, known) for known in _COLUMNS.values()]
    if None in named and _are_ladders(sample):
        raise InputError(f"these are prices by level. {_NOT_THE_ORDERBOOK}")
    if len(first) < len(_COLUMNS):
        wanted = f"a LOBSTER message has 6 columns ({', '.join(_COLUMNS)})"
        raise not_known(f"{wanted}, and this row has {len(first)}")
    keys = tuple(at for known in _BOOK_KEYS if (at := _place(names, known)) is not None)
    width = max(len(first), len(header))
    layouts = [
        Layout(delimiter, columns + keys, width, tuple(headings))
        for columns in _candidates(named, keys, first)
    ]
    scores = [fitting(layout) for layout in layouts]
    if not layouts or (max(scores) and scores.count(max(scores)) > 1):
        missing = [name for name, at in zip(_COLUMNS, named, strict=True) if at is None]
        if header and len(missing) < len(_COLUMNS):
            why = f"the header has no column that we know as {' or '.join(missing)}"
            raise InputError(why) if layouts else not_known(why)
        raise InputError(f"which columns are which? {_ADD_A_HEADER}")
    layout = layouts[scores.index(max(scores))]
    if header and named[_SIZE] is None and named[_PRICE] is None:
        _check_size_and_price(layout, header, sample)
    return layout


def _header(headings: Sequence[str], delimiter: str, width: int) -> list[str]:
    """The last heading with a cell for each column. R leaves out the one above its row names."""
    rows = [table.cells_of(heading, delimiter) for heading in reversed(headings)]
    rows = [row for row in rows if sum(bool(cell.strip()) for cell in row) >= len(_COLUMNS)]
    known = {name for names in _COLUMNS.values() for name in names}
    best = max(rows, key=lambda row: len(known.intersection(table.names_in(row))), default=[])
    if delimiter == " " and len(best) != width:
        return []  # a title, or names with spaces in them
    return best


def _place(names: list[str], known: Sequence[str]) -> int | None:
    return next((names.index(name) for name in known if name in names), None)


def _candidates(
    named: list[int | None], keys: tuple[int, ...], first: list[str]
) -> list[tuple[int, ...]]:
    """Every reading that agrees with the header. Unnamed columns keep LOBSTER's own order."""
    given = [at for at in named if at is not None]
    if len(given) == len(named):
        return [tuple(given)]
    filled = [at for at, cell in enumerate(first) if cell.strip()]
    places = filled if len(filled) >= len(_COLUMNS) else range(len(first))
    free = [at for at in places if at not in given and at not in keys]
    found = []
    for start in range(len(free) - named.count(None) + 1):
        rest = iter(free[start:])
        found.append(tuple(next(rest) if at is None else at for at in named))
    in_order = [columns for columns in found if sorted(columns) == list(columns)]
    # If the named ones are out of order, so may the others be. Only a last one is certain.
    return in_order or (found if named.count(None) == 1 else [])


def _check_size_and_price(layout: Layout, header: list[str], sample: Sequence[str]) -> None:
    """Either reads as the other, so under names that we do not know they must look the part."""
    odd = 0
    for line in sample:
        with suppress(InputError):
            row = [cell for (cell,) in table.columns_of([line], layout)]
            odd += cells.whole("size", row[_SIZE]) > cells.whole("price", row[_PRICE]) > 0
    if 2 * odd > len(sample):
        both = " and ".join(excerpt(name) for name in header[layout.columns[_SIZE] :][:2])
        raise InputError(f"which of {both} is the size, and which the price? Name them so")


def _are_ladders(sample: Sequence[str]) -> bool:
    return 2 * sum(_is_a_ladder(table.first_cells(line)) for line in sample) > len(sample)


def _is_a_ladder(row: list[str]) -> bool:
    """Ask, size, bid and size for each level, from the best outward."""
    try:
        numbers = [cells.whole("price", cell) for cell in row if cell.strip()]
    except InputError:
        return False
    numbers = numbers[len(numbers) % 4 :] if len(numbers) % 4 == 1 else numbers  # an index
    prices = [*reversed(numbers[2::4]), *numbers[0::4]]
    return len(numbers) % 4 == 0 and all(low <= high for low, high in pairwise(prices))
