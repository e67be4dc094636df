"""The copies of filings that a report shows whole: those that drafts name, and those given."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from matchproof.filings.copies import Copy, Passage, copies_in, copy_of, our_tables
from matchproof.filings.document import read_document
from matchproof.filings.filing import Filing, Quotation
from matchproof.filings.notices import notices_in
from matchproof.filings.sentences import Sentence
from matchproof.report import links
from matchproof_messages import InputError
from matchproof_spec.rulebook.selection import Selection


class Text(NamedTuple):
    copy: Copy
    page: str
    is_a_drafts: bool  # so its marks are its author's, and not model-labelled

    def runs(self) -> Iterator[list[tuple[int, Sentence]]]:
        """Neighbours in one paragraph that are marked alike, each with its place."""
        paragraph = 0

        def look(pair: tuple[int, Sentence]) -> object:
            nonlocal paragraph
            paragraph += pair[1].words[0].opens_paragraph
            return paragraph, pair[1].mark, pair[1].change, pair[1].in_footnote

        return (list(run) for _, run in groupby(enumerate(self.copy.sentences), look))


def texts_of(paths: Sequence[str], selections: Sequence[Selection]) -> list[Text]:
    """Another copy of a draft's filing is held against the draft's own."""
    copies = list(_of_drafts(selections))
    drafted = {each.filing: each.table() for each in copies}
    tables = {each.filing: each for each in our_tables()} | drafted
    for document in map(read_document, dict.fromkeys(paths)):
        if all(document.sha256 != each.document.sha256 for each in copies):
            numbers = [
                n for each in notices_in(document.lines)[::-1] for n in each.numbers.values()
            ]
            found = copies_in(document, tables.values())
            if not found and not any(each.draft for each in selections):
                raise InputError(
                    f"{document.name}: this is none of the filings that are modelled"
                    + (f" (it names {numbers[0]})" if numbers else "")
                    + f": {', '.join(tables)}. For another, give a draft with --rulebook"
                )
            copies += found or [copy_of(document, document.name)]
    seen, texts = Counter[str](), []
    for copy in copies:
        seen[copy.filing] += 1
        is_a_drafts = copy.filing in drafted or copy.filing not in tables
        texts.append(Text(copy, links.text(copy.filing, seen[copy.filing]), is_a_drafts))
    return texts


def _of_drafts(selections: Sequence[Selection]) -> Iterator[Copy]:
    """Two drafts that name one file share its page."""
    named: dict[tuple[str, str], dict[Filing, list[tuple[str, Quotation]]]] = {}
    for selection in selections:
        additions = selection.rules.additions
        defined = selection.draft.defines(Filing) if selection.draft else []
        quoted = [(name, each) for name, some in additions.quotations.items() for each in some]
        for filing in dict.fromkeys([*additions.filings, *defined]):
            alike = named.setdefault((filing.number, filing.document.sha256), {})
            alike.setdefault(filing, []).extend(each for each in quoted if each[1].filing is filing)
    for alike in named.values():
        copy = None
        for filing, quotations in alike.items():
            copy = filing.marked(quotations, copy)
        yield from [copy] if copy else []


def passages(texts: Sequence[Text], filing: str, name: str) -> list[tuple[Text, Passage | None]]:
    """Those of the first copy that has them, and any that are not as marked. None has None."""
    own = [each for each in texts if each.copy.filing == filing]
    every = [(each, passage) for each in own for passage in each.copy.passages(name)]
    first = next((each for each, passage in every if passage.is_intact), None)
    if own and not every:
        return [(own[0], None)]
    return [(each, passage) for each, passage in every if each is first or not passage.is_intact]
