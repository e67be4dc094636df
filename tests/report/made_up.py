"""Made-up filings: each anchor's few words, around filler that tells one passage from another."""

from itertools import cycle, islice

from matchproof.filings.anchors import anchors

HIDDEN = "SR-CboeEDGA-2026-010"
MPL = "SR-NYSE-2024-41"
HOSTILE = "<img src=x onerror=\"document.title='run'\"><script>document.title='run'</script>"
_FILLER = "quiet otters carry seven pebbles downstream while herons watch"


def anchor_for(name):
    return next(anchor for anchor in anchors() if name in anchor.shows)


def parts_of(anchor):
    words = [f"marker{anchors().index(anchor)}", *_FILLER.split()]
    parts = []
    for first, last in anchor.spans:
        room = anchor.length // len(anchor.spans) - len(f"{first} {last}".split())
        parts.append(f"{first} {' '.join(islice(cycle(words), room))} {last}.")
    return parts


def heading(number):
    return f"[Release No. 34-00000; File No. {number}]"


def body(filing, keep=lambda anchor: True):
    own = [anchor for anchor in anchors() if anchor.filing == filing and keep(anchor)]
    paragraphs = []
    for anchor in own:
        if anchor.after and anchor.after not in paragraphs:
            paragraphs.append(anchor.after)
        paragraphs += [*parts_of(anchor), "Nothing in this paragraph is a rule."]
    return "\n\n".join(paragraphs) + "\n"


def notice(filing, keep=lambda anchor: True):
    return f"{heading(filing)}\n\n{body(filing, keep)}"
