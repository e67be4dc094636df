"""The three dialects. A row with no instruction names tags that change nothing within one day.

`plain` follows the FIX 4.2 and 4.4 standards. `cboe` follows the BZX FIX Specification 1.33.5 of
2014, and for values the US Equities BOE Specification 2.4.55, which names each field's tag. `nyse`
follows the Pillar Gateway FIX Protocol Specification 5.15.
"""

from collections.abc import Mapping

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.dialect import Amount, Dialect, Row
from matchproof_messages import Peg, Route, Slide, Stp, SuperAggressive, Tif

_COMMON = (
    Row({}, {40: "1"}),
    Row({}, {40: "2"}),
    Row({}, {54: "1"}),
    Row({}, {54: "2"}),
    Row({}, {114: "N"}),
    Row({"tif": Tif.IOC}, {59: "3"}),
    *(Row({}, {59: lasting}) for lasting in "0156"),  # day, till cancel, till crossing, till date
)
_FOK = Row({"tif": Tif.FOK}, {59: "4"})
_SHORT = (Row({"short": True}, {54: "5"}), Row({"short_exempt": True}, {54: "6"}))
_SHORT_AND_LOCATED = tuple(row._replace(tags={**row.tags, 114: "N"}) for row in _SHORT)
_SIZES = (Amount("min_qty", 110), Amount("show", 111), Amount("show", 1138, is_sent=False))
# Read in any log, and never sent: DisplayMethod, DisplayQty, MaxShow, and Nasdaq's Display.
_OTHER_WAYS_TO_SHOW = (
    *(
        Row({"hidden": True}, {tag: value}, is_sent=False)
        for tag, value in ((1084, "4"), (1138, "0"), (210, "0"))
    ),
    Row({"hidden": True}, {9140: "N"}, confirmed=False, is_sent=False),
    *(Row({}, {tag: value}) for tag, value in ((1084, "1"), (9140, "Y"), (9140, "A"))),
)
# ExecInst, a stop price, a cash size, an effective time, MaxShow, and discretion.
_UNMODELLED = frozenset({18, 99, 152, 168, 210, 388, 389})

PLAIN = Dialect(
    "plain",
    "price-time",
    rows=(
        *_COMMON,
        _FOK,
        *_SHORT_AND_LOCATED,
        *_SHORT,
        Row({"post_only": True}, {18: "6"}),
        Row({"hidden": True}, {111: "0"}, confirmed=False),
        Row({"peg": Peg.MIDPOINT}, {40: "P", 18: "M"}),
        Row({"peg": Peg.PRIMARY}, {40: "P", 18: "R"}),
        Row({"peg": Peg.MARKET}, {40: "P", 18: "P"}),
        *(Row({}, {9303: routing}) for routing in "BNR"),  # not to route, or to
        *_OTHER_WAYS_TO_SHOW,
    ),
    amounts=(*_SIZES, Amount("offset", 211)),
    unmodelled=_UNMODELLED,
    declining=frozenset({2362, 2964, 7928}),  # self-trade marks, by any name
    resets_sequence=True,
    defaults={21: "1", 59: "0"},
    names_order_id=True,
)

_CBOE_STP = {"N": Stp.NEWEST, "O": Stp.OLDEST, "B": Stp.BOTH, "S": Stp.SMALLEST, "D": Stp.DECREMENT}

CBOE = Dialect(
    "cboe",
    "edga",
    rows=(
        *_COMMON,
        _FOK,
        *_SHORT,
        *(Row({}, {59: lasting}) for lasting in "RETX"),  # for some of the day's sessions
        Row({}, {9303: "B"}),
        Row({"post_only": True}, {9303: "P"}),
        Row({"swap": True}, {9303: "N"}),
        Row({"super_aggressive": SuperAggressive.ALWAYS}, {9303: "S"}),
        Row({"super_aggressive": SuperAggressive.ODD_LOT}, {9303: "K"}),
        Row({"route": Route.ROUT}, {9303: "R", 9400: "ROUT"}),
        Row({}, {9303: "R"}),  # as with no 9303, it routes only to a better quote elsewhere
        Row({"hidden": True, "slide": Slide.NONE}, {9479: "r"}),
        Row({"hidden": True}, {9479: "I"}),
        Row({"slide": Slide.MULTIPLE}, {9479: "M"}),
        Row({"slide": Slide.LOCK_ONLY}, {9479: "L"}),
        Row({"slide": Slide.NONE}, {9479: "R"}),
        Row({}, {9479: "S"}),
        Row({}, {9479: "V"}),
        Row({"peg": Peg.MDO, "qdp": True}, {40: "P", 18: "e"}, confirmed=False),
        Row({"peg": Peg.MDO}, {40: "P", 18: "d"}, confirmed=False),
        Row({"peg": Peg.MIDPOINT}, {40: "P", 18: "M"}),
        Row({"peg": Peg.MIDPOINT_ALT}, {40: "P", 18: "L"}),
        Row({"peg": Peg.PRIMARY}, {40: "P", 18: "R"}),
        Row({"peg": Peg.MARKET}, {40: "P", 18: "P"}),
        Row({"iso": True}, {18: "f"}),
        *(Row({"stp": stp}, {7928: f"{letter}M"}) for letter, stp in _CBOE_STP.items()),
        *_OTHER_WAYS_TO_SHOW,
    ),
    amounts=(*_SIZES, Amount("offset", 211), Amount("discretion", 9622)),
    unmodelled=_UNMODELLED | {8020},  # a random range for a reserve order
    declining=frozenset({7928}),  # at a level other than the MPID
    comp_ids=frozenset({"BATS", "EDGA", "EDGX"}),
    marks=frozenset({9400, 9479, 9622}),
    header={tags.TARGET_SUB_ID: "TEST"},
    closes_resend_range=True,
    defaults={47: "A", 59: "0", 9303: "B", 9479: "S"},  # with no 9303 an order routes
    replace_restates=False,
    mpid_tags=(115, 439),
    liquidity_tag=9730,
    rejects_for_locking=True,
)

_NYSE_STP = {"N": Stp.NEWEST, "O": Stp.OLDEST, "C": Stp.BOTH, "D": Stp.DECREMENT}

NYSE = Dialect(
    "nyse",
    "nyse",
    rows=(
        *_COMMON,
        *_SHORT_AND_LOCATED,
        Row({}, {9303: "N"}),
        Row({}, {9303: "R"}),
        Row({"hidden": True}, {18: "N"}),
        Row({"iso": True}, {18: "f"}),
        Row({"peg": Peg.MIDPOINT}, {18: "M"}, confirmed=False),
        Row({"post_only": True}, {9416: "A"}),
        Row({"swap": True}, {20002: "2"}),
        Row({"slide": Slide.NONE}, {20003: "3"}),
        *(Row({"stp": stp}, {7928: letter}) for letter, stp in _NYSE_STP.items()),
        Row({}, {7928: "T"}),
        *_OTHER_WAYS_TO_SHOW,
    ),
    amounts=_SIZES,
    unmodelled=_UNMODELLED | {9403},  # an offset, on the sister markets
    comp_ids=frozenset({"XNYS"}),
    marks=frozenset({9416, 20002, 20003}),
    password_tag=tags.PASSWORD,
    defaults={115: "TEST", 59: "0", 386: "1", 336: "2", 528: "A", 9303: "N"},
    mpid_tags=(115,),
    liquidity_tag=9730,
    match_tag=9483,
    self_trade_type="C",
)

DIALECTS: Mapping[str, Dialect] = {each.name: each for each in (PLAIN, CBOE, NYSE)}


def dialect_of(request: Fields) -> Dialect:
    """For a log whose user names none."""
    venue = request.get(tags.TARGET_COMP_ID)
    for dialect in (CBOE, NYSE):
        if venue in dialect.comp_ids or not dialect.marks.isdisjoint(request):
            return dialect
    return PLAIN
