"""A user's own filing, which the clauses of their draft quote."""

import re
import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

from matchproof.filings.copies import Copy, copy_of, our_tables, own_words
from matchproof.filings.document import read_document
from matchproof.filings.quotations import Text, nearest_words
from matchproof.filings.sentences import Sentence
from matchproof.filings.table import Kind, Mark
from matchproof.filings.words import Word, streams_of
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_messages import InputError

Words: TypeAlias = str | tuple[str, str]  # a quotation, or the first and last words of a passage
_NUMBERING = re.compile(r"[\W\d]*|(?:\(\w{1,4}\))+")  # a quotation need not include it
_IN_PART = "Only part of it is quoted."
_EXPLAINED = (Kind.NOT_MODELLED, Kind.CLAUSE)  # a quotation keeps their reasons


class Quotation(NamedTuple):
    filing: "Filing"
    text: str
    place: str  # `line 12` or `page 3`, where it first stands
    runs: Sequence[Sequence[Word]]  # each place where it stands


class Filing:
    """A copy of a filing, as text or PDF. Its path is from the file that names it.

    `not_operative` lists the sentences that state no rule. `not_modelled` gives the reason for
    each that states a rule which the draft leaves out. A pair of quotations, `(first, last)`,
    stands for all the sentences from one to the other.
    """

    def __init__(
        self,
        number: str,
        path: str | PathLike[str],
        *,
        not_operative: Iterable[Words] = (),
        not_modelled: Mapping[Words, str] | None = None,
    ) -> None:
        if not (isinstance(number, str) and number.strip() and isinstance(path, str | PathLike)):
            raise InputError('give a number and a path, as in Filing("SR-X-2027-1", "filing.pdf")')
        if isinstance(not_operative, str) or not isinstance(not_modelled or {}, Mapping):
            raise InputError('write not_operative=["words"], and not_modelled={"words": "reason"}')
        self.number = number.strip()
        self.path = Path(sys._getframe(1).f_code.co_filename).parent / Path(path).expanduser()
        self.document = read_document(self.path)
        self.words = own_words(self.document, self.number)
        self.not_operative = [self._passage(each) for each in not_operative]
        self.not_modelled = [(self._passage(k), why) for k, why in (not_modelled or {}).items()]
        if not all(isinstance(why, str) and why.strip() for _, why in self.not_modelled):
            raise InputError("give a reason for each sentence that is not modelled")

    def quote(self, words: str) -> Quotation:
        """Where these words stand. A misquotation is an error, which shows the nearest words."""
        if not isinstance(words, str) or not words.strip():
            raise InputError(f'give the words of {self.number}, as in quote="An order ..."')
        for text in self._texts:
            if runs := list(text.places(words)):
                said = " ".join(words.split())
                return Quotation(self, said, self.document.place(runs[0][0].line), runs)
        problem = f"{self.document.name} does not say {printable(' '.join(words.split()))!r}"
        if near := nearest_words(self._texts, words):
            problem += f". The nearest words, at {self.document.place(near[0])}, are {near[1]!r}"
        raise InputError(problem)

    def marked(self, quoted: Iterable[tuple[str, Quotation]], copy: Copy | None = None) -> Copy:
        """Its sentences, with its own marks and those of the clauses that quote it, by name.

        They are added to any that it has: in `copy`, or in our table if it is one of ours.
        """
        ours = (each for each in our_tables() if each.filing == self.number)
        copy = copy or copy_of(self.document, self.number, next(ours, None))
        holder = {word: each for each in copy.sentences for word in each.words}
        reasons = [(each, Mark(Kind.NOT_OPERATIVE)) for each in self.not_operative]
        reasons += [(each, Mark(Kind.NOT_MODELLED, why=why)) for each, why in self.not_modelled]
        marks = {each.digest: mark for words, mark in reasons for each, _ in _within(words, holder)}
        unquoted: dict[str, set[int]] = {}
        for name, words in quoted:
            for each, rest in _within(words, holder):
                was = marks.get(each.digest, each.mark)
                left = unquoted[each.digest] = unquoted.get(each.digest, rest) & rest
                why = was.why.removesuffix(_IN_PART).strip() if was.kind in _EXPLAINED else ""
                marks[each.digest] = Mark(
                    Kind.CLAUSE,
                    (*dict.fromkeys([*was.clauses, name]),),
                    why=f"{why} {_IN_PART * bool(left)}".strip(),
                    where=was.where or self.number,
                    in_part=bool(left),
                )
        return copy._replace(
            sentences=[
                each._replace(mark=marks.get(each.digest, each.mark)) for each in copy.sentences
            ]
        )

    @cached_property
    def _texts(self) -> list[Text]:
        return [Text(each) for each in streams_of(self.words)]

    def _passage(self, words: Words) -> Quotation:
        if not isinstance(words, tuple | list) or len(words) != 2:
            return self.quote(words)
        first, last = map(self.quote, words)
        start = first.runs[0][0].number
        ends = [run[-1].number for run in last.runs if run[-1].number >= start]
        if not ends:
            raise InputError(f"{excerpt(last.text)} does not come after {excerpt(first.text)}")
        return first._replace(runs=[self.words[start : ends[0] + 1]])


def _within(
    quotation: Quotation, holder: Mapping[Word, Sentence]
) -> list[tuple[Sentence, set[int]]]:
    """The sentences of one place where it stands, each with which of its words are left out."""
    places = []
    for run in map(dict.fromkeys, quotation.runs):
        own = {holder[word].digest: holder[word] for word in run if word in holder}.values()
        places.append([(each, _left_out(each, run)) for each in own])
    return next((each for each in places if not any(rest for _, rest in each)), places[0])


def _left_out(sentence: Sentence, run: Container[Word]) -> set[int]:
    words = enumerate(sentence.words)
    return {at for at, word in words if word not in run and not _NUMBERING.fullmatch(word.text)}
