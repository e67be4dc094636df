"""The filings and documents that clauses cite, and the venues and versions each one speaks for."""

from datetime import date, timedelta
from typing import NamedTuple

from matchproof_messages.parameters import Parameters, version_named

_CBOE = ("edga", "edgx", "bzx")
_EXCHANGES = (*_CBOE, "nyse")


class Source(NamedTuple):
    name: str  # for a filing, its SEC file number
    subject: str
    venues: tuple[str, ...]  # on any other venue, a clause that cites it is only assumed
    day: date  # when it was filed or published
    same_on_edgx: tuple[str, ...] = ()  # the paragraphs that an EDGA filing says EDGX shares

    def speaks_for(self, version: Parameters, paragraph: str) -> bool:
        """It is evidence of the version in force when it was written, and of later ones."""
        shared = version.venue == "edgx" and paragraph.startswith(self.same_on_edgx)
        if not shared and version.venue not in self.venues:
            return False
        then = version_named(f"{version.venue}@{self.day - timedelta(days=1)}")
        return version.day >= then.day


EDGA_2026_010 = Source(
    "SR-CboeEDGA-2026-010",
    "Hidden orders and the internally locked book",
    ("edga",),
    date(2026, 4, 8),
    ("11.6(e)(2)", "11.10(a)(4)(C)", "11.10(a)(4)(D)"),
)
EDGA_2026_002 = Source(
    "SR-CboeEDGA-2026-002", "Self-trade identifiers on EDGA", ("edga",), date(2026, 1, 28)
)
EDGA_2024_042 = Source(
    "SR-CboeEDGA-2024-042",
    "The move from inverted to maker-taker fees",
    ("edga",),
    date(2024, 10, 28),
    ("11.6(d)", "11.8(d)", "11.8(e)"),
)
BZX_2026_010 = Source(
    "SR-CboeBZX-2026-010", "Self-trade identifiers on BZX", ("bzx",), date(2026, 1, 28)
)
BZX_2023_054 = Source(
    "SR-CboeBZX-2023-054", "The Multiple Access identifier", ("bzx",), date(2023, 7, 26)
)
NYSE_2024_41 = Source(
    "SR-NYSE-2024-41", "Price improvement for MPL-ALO orders", ("nyse",), date(2024, 7, 25)
)
FILINGS = (EDGA_2026_010, EDGA_2026_002, EDGA_2024_042, BZX_2026_010, BZX_2023_054, NYSE_2024_41)

# Where only a document's month or year is known, its day is the first that it can be.
_ALWAYS = date(2013, 12, 31)  # these are older than every version
REG_NMS = Source("Regulation NMS", "17 CFR 242.600 to 242.614", _EXCHANGES, _ALWAYS)
REG_SHO = Source("Regulation SHO", "17 CFR 242.201", _EXCHANGES, _ALWAYS)
LULD = Source("The LULD Plan", "The overview of the Limit Up-Limit Down Plan", _EXCHANGES, _ALWAYS)
BATS_SLIDING = Source(
    "BATS price sliding", "BATS's 2010 slides and its notice of 2013-01-09", _CBOE, _ALWAYS
)
DAY_ISO = Source(
    "FR Doc. 2021-07114",
    "It quotes NYSE Rule 7.37(e)(1), and says that BZX does the same",
    ("nyse", "bzx"),
    date(2021, 1, 1),
)
BOE = Source(
    "Cboe BOE v2.4.55", "US Equities Binary Order Entry specification", _CBOE, date(2026, 4, 1)
)
PITCH = Source(
    "Cboe PITCH v2.41.29", "US Equities depth of book specification", _CBOE, date(2022, 4, 20)
)
PILLAR = Source("NYSE Pillar FIX v5.15", "Gateway specification", ("nyse",), date(2026, 3, 27))
MDO_PAGE = Source(
    "Cboe's MDO page", "Cboe's description of MidPoint Discretionary Orders", _CBOE, BOE.day
)
BATS_AUCTIONS = Source(
    "BATS Auction Process v1.2.4 (2012)",
    "BATS's auctions as they were in July 2012. BZX has changed them since",
    ("bzx",),
    date(2012, 7, 20),
)
