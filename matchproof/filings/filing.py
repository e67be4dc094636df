"""A user's own filing, which the clauses of their draft quote."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

from matchproof.filings.document import read_document
from matchproof.filings.quotations import Text, nearest_words
from matchproof.filings.words import Word, streams_of, words_of
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_messages import InputError

Words: TypeAlias = str | tuple[str, str]  # a quotation, or the first and last words of a passage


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
        self.words = words_of(self.document.lines)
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

    @cached_property
    def _texts(self) -> list[Text]:
        return [Text(each) for each in streams_of(self.words)]

    def _passage(self, words: Words) -> Quotation:
        if not isinstance(words, tuple | list) or len(words) != 2:
            return self.quote(words)
        first, last = map(self.quote, words)
        start = self.words.index(first.runs[0][0])
        ends = [end for run in last.runs if (end := self.words.index(run[-1])) >= start]
        if not ends:
            raise InputError(f"{excerpt(last.text)} does not come after {excerpt(first.text)}")
        return first._replace(runs=[self.words[start : ends[0] + 1]])
