"""A reader's copy of a filing, whole, with the count of its sentences by mark."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from matchproof.filings.copies import Copy
from matchproof.filings.marks import Kind
from matchproof.filings.sentences import Sentence
from matchproof.report import links


class Whole(NamedTuple):
    copy: Copy
    page: str
    sentences: Sequence[Sentence]

    @property
    def counts(self) -> Counter[Kind]:
        return Counter(each.marks[0].kind for each in self.sentences if each.marks and each.counts)

    @property
    def total(self) -> int:
        return sum(each.counts for each in self.sentences)

    @property
    def unmarked(self) -> list[int]:
        return [place for place, each in enumerate(self.sentences) if each.is_unmarked]

    @property
    def summary(self) -> str:
        return f"{len(self.unmarked)} of {self.total} sentences unmarked"

    def runs(self) -> list[list[tuple[int, Sentence]]]:
        """Neighbours in one paragraph that have the same marks, each with its number."""
        runs: list[list[tuple[int, Sentence]]] = []
        for place, each in enumerate(self.sentences):
            last = runs[-1][-1][1] if runs else None
            is_alike = last and _look(last) == _look(each) and not each.is_unmarked
            if not is_alike or each.opens_paragraph:
                runs.append([])
            runs[-1].append((place, each))
        return runs


def _look(sentence: Sentence) -> tuple[object, ...]:
    return sentence.marks, sentence.counts, sentence.in_footnote


def wholes(copies: Sequence[Copy]) -> list[Whole]:
    seen, made = Counter[str](), []
    for copy in copies:
        seen[copy.filing] += 1
        made.append(Whole(copy, links.whole(copy.filing, seen[copy.filing]), copy.sentences()))
    return made
