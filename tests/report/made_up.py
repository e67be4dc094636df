"""A made-up filing under a real one's number, with a table of its own. No real text is held."""

from matchproof.filings.copies import copy_of
from matchproof.filings.document import Document
from matchproof.filings.table import Kind, Mark

HIDDEN = "SR-CboeEDGA-2026-010"
MPL = "SR-NYSE-2024-41"
HOSTILE = "<img src=x onerror=\"document.title='run'\"><script>document.title='run'</script>"

TICK = f"Quiet otters {HOSTILE} will not trade at $10.025 while herons watch."
WAITS = "An otter waits under Rule 7.31(d)(3)(B) until the river is neither locked nor crossed."
NOTE = "⁴ A pebble is a stone that an otter can carry 1,000 yards."
FORMULA = '=HYPERLINK("x") is what this says, "and more".'


def heading(number):
    return f"[Release No. 34-00000; File No. {number}]"


def notice(number=MPL):
    before, after = WAITS.split(" the river")
    paragraphs = [heading(number), "1. Purpose", "Rule 7.31.", f"{TICK} {before}", NOTE]
    paragraphs += [f"the river{after} Herons may [not] follow Rule 7.31.", FORMULA, "It is lawful."]
    return "\n\n".join(paragraphs) + "\n"


def document(text, name="copy.txt"):
    return Document(name, list(enumerate(text.split("\n"), 1)), (), "0" * 64)


def table():
    marks = {
        TICK: Mark(Kind.CLAUSE, ["mpl_alo_needs_full_tick"], where="Purpose"),
        WAITS: Mark(Kind.CLAUSE, ["mpl_waits_for_market"], where="Purpose"),
        FORMULA: Mark(Kind.NOT_MODELLED, why="It is about spreadsheets."),
    }
    copy = copy_of(document(notice(), "the made-up notice"), MPL)
    others = Mark(Kind.NOT_OPERATIVE, why="It is filler.")
    marked = [each._replace(mark=marks.get(each.text, others)) for each in copy.sentences]
    return copy._replace(sentences=marked).table()
