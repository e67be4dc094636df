"""A reader's copy of a filing: each of its sentences with its mark, and the passages among them."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from matchproof.filings.comparing import compared
from matchproof.filings.digests import letters
from matchproof.filings.document import Document
from matchproof.filings.notices import notices_in, own_lines
from matchproof.filings.sentences import Change, Sentence, sentences_of
from matchproof.filings.table import Kind, Marked, Table, table_of
from matchproof.filings.words import SUPERSCRIPTS, Word, words_of
from matchproof_conformance.formats.display import counted
from matchproof_spec.rulebook.sources import FILINGS

_ENOUGH_TO_IDENTIFY = 3  # sentences that state a rule, in a text that gives no file number
_TITLE = 300  # characters, in which a text with no heading may give its number
_RULE_TEXT = "Exhibit 5"


class Passage(NamedTuple):
    """Sentences in a row that stand beside a clause or an example."""

    where: str
    places: Sequence[int]  # among the sentences of their copy
    is_intact: bool


class Copy(NamedTuple):
    filing: str
    document: Document
    sentences: Sequence[Sentence]
    held_against: str  # the marked copy that it is most like, or "" if it is the one marked
    left_out: int  # words of the file that belong to other notices

    def labelled(self, *labels: str) -> list[int]:
        return [place for place, each in enumerate(self.sentences) if each.label in labels]

    @property
    def differing(self) -> list[int]:
        return self.labelled(*Change)

    @property
    def unmarked(self) -> list[int]:
        return self.labelled(Kind.UNMARKED)

    @property
    def partly_quoted(self) -> list[int]:
        return [place for place in self.labelled(Kind.CLAUSE) if self.sentences[place].mark.in_part]

    @property
    def has_gaps(self) -> bool:
        return bool(self.unmarked or self.partly_quoted)

    @property
    def present(self) -> int:
        return len(self.sentences) - len(self.labelled(Change.MISSING))

    @property
    def summary(self) -> str:
        every = counted(self.present, "sentence")
        if changes := [f"{len(own):,} {each}" for each in Change if (own := self.labelled(each))]:
            return f"{every}, which differ from the marked copy: {', '.join(changes)}"
        alike = "; none differs from the marked copy" * bool(self.held_against)
        partly = f"; {len(self.partly_quoted):,} quoted only in part" * bool(self.partly_quoted)
        return f"{len(self.unmarked):,} of {every} unmarked{alike}{partly}"

    def place(self, sentence: int) -> str:
        own = self.sentences[sentence]
        return "after " * (own.change is Change.MISSING) + self.document.place(own.line)

    def passages(self, name: str) -> list[Passage]:
        """For a clause or an example. The rule text is preferred to a description of it."""
        found = []
        for notes in (False, True):
            own = [pair for pair in enumerate(self.sentences) if pair[1].in_footnote is notes]
            for where, run in groupby(own, lambda pair: _passage_of(pair[1], name)):
                places = [place for place, _ in run]
                is_intact = not any(self.sentences[place].change for place in places)
                found += [Passage(where, places, is_intact)] if where else []
        shown = [each for each in found if each.where.startswith(_RULE_TEXT)] or found
        # A Form 19b-4 says everything twice.
        once = {self._wording(each): each for each in reversed(shown)}.values()
        kept = [each for each in found if each in once or not each.is_intact]
        return sorted(kept, key=lambda each: each.places[0])

    def _wording(self, passage: Passage) -> str:
        """Without the numbers of its footnotes."""
        said = " ".join(self.sentences[place].text for place in passage.places)
        return letters(said.translate(dict.fromkeys(map(ord, SUPERSCRIPTS))))

    def table(self) -> Table:
        """This copy as the one that was marked."""
        own = [each for each in self.sentences if each.change is not Change.MISSING]
        parts = ([each.known() for each in own if each.in_footnote is n] for n in (False, True))
        return Table(self.filing, {self.document.name: Marked(*parts)})


def _passage_of(sentence: Sentence, name: str) -> str:
    mark = sentence.mark
    return mark.where if name in ([mark.example] if mark.example else mark.clauses) else ""


def our_tables() -> list[Table]:
    return [table_of(each.name) for each in FILINGS]


def own_words(document: Document, filing: str) -> list[Word]:
    return words_of(own_lines(notices_in(document.lines), filing))


def copy_of(document: Document, filing: str, table: Table | None = None) -> Copy:
    """With no table, every sentence is unmarked."""
    words = own_words(document, filing)
    name, sentences = compared(words, table) if table else ("", sentences_of(words))
    return Copy(filing, document, sentences, name, len(words_of(document.lines)) - len(words))


def copies_in(document: Document, tables: Iterable[Table]) -> list[Copy]:
    """Each filing that it holds. An excerpt, with no file number, is known by its sentences."""
    notices = notices_in(document.lines)
    named = {number for each in notices for number in each.numbers}
    headed = {number for each in notices[1:] for number in each.numbers}
    title = letters(" ".join(text for _, text in document.lines).lstrip()[:_TITLE])
    copies = []
    for table in tables:
        if not named or letters(table.filing) in named:
            copy = copy_of(document, table.filing, table)
            rules = copy.labelled(Kind.CLAUSE, Kind.CONSEQUENCE)
            is_mostly_known = len(copy.differing) < copy.present / 2
            # The closing lines of a filing, above the first heading, are not a copy of it.
            is_named = letters(table.filing) in (headed or named or title)
            if is_named or is_mostly_known or len(rules) >= _ENOUGH_TO_IDENTIFY:
                copies.append(copy)
    return copies if named else sorted(copies, key=lambda each: len(each.differing))[:1]
