"""Holds a copy's words against the copies that were marked, sentence by sentence.

The table says where each sentence ends, so nothing hangs on how a copy wraps its lines or sets its
footnotes. Words that no known sentence covers are changed or added.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import accumulate, groupby, pairwise
from typing import TypeVar

from matchproof.filings.digests import digest_of, joined, letters
from matchproof.filings.sentences import Change, Sentence, split
from matchproof.filings.table import Known, Marked, Table
from matchproof.filings.words import Word, ends_sentence, streams_of

_Each = TypeVar("_Each", Sentence, Known)
_PREFIX = 12  # letters, by which a sentence is looked up
_SHORT = 40  # letters. A shorter sentence, such as "Rule 11.6.", may be part of a longer one


def compared(words: Sequence[Word], table: Table) -> tuple[str, list[Sentence]]:
    """The marked copy that these words are most like, and their sentences with any missing."""
    each = ((name, _against(words, marked)) for name, marked in table.copies.items())
    return min(each, key=lambda pair: _unlikeness(pair[1]))


def _unlikeness(sentences: Iterable[Sentence]) -> int:
    return sum(1 if each.change else -1 for each in sentences)


def _against(words: Sequence[Word], marked: Marked) -> list[Sentence]:
    found = _with_the_rest(words, _recognised(words, _Index(marked)))
    body, notes = ({each.digest for each in part} for part in marked)
    parts: dict[bool, list[Sentence]] = {False: [], True: []}
    for each in sorted(found, key=lambda each: each.words[0].number):
        in_body, in_notes = each.digest in body, each.digest in notes
        parts[each.in_footnote if in_body == in_notes else in_notes].append(each)
    sentences = [
        *_aligned(parts[False], marked.body, False),
        *_aligned(_by_number(parts[True]), _by_number(marked.notes), True),
    ]
    return sorted(sentences, key=lambda each: each.words[0].number)


class _Index:
    """The sentences that may begin at a place, the likeliest first."""

    def __init__(self, marked: Marked) -> None:
        self._by_prefix: dict[str, list[Known]] = {}
        every = {each.digest: each for each in (*marked.body, *marked.notes)}.values()
        for known in sorted(every, key=lambda each: -each.size):
            self._by_prefix.setdefault(letters(known.opening)[:_PREFIX], []).append(known)
        self._lengths = sorted(set(map(len, self._by_prefix)), reverse=True)
        self._next = {a.digest: [b] for part in marked for a, b in pairwise(part)}

    def candidates(self, prefix: str, after: str) -> list[Known]:
        alike = [each for n in self._lengths for each in self._by_prefix.get(prefix[:n], ())]
        return self._next.get(after, []) + alike if alike else []


def _recognised(words: Sequence[Word], index: _Index) -> list[Sentence]:
    """Each one found is lifted out, which makes whole any sentence that it interrupted."""
    found: list[Sentence] = []
    for shortest in (_SHORT, 0):
        before = -1
        while len(found) > before:
            before = len(found)
            for stream in range(3):
                new = list(_scanned(streams_of(words)[stream], index, shortest))
                taken = {word for each in new for word in each.words}
                found, words = found + new, [word for word in words if word not in taken]
    return found


def _scanned(words: Sequence[Word], index: _Index, shortest: int) -> Iterator[Sentence]:
    """One no longer than `shortest` must begin where a sentence seems to."""
    parts = joined(letters(word.text) for word in words)
    text, offsets = "".join(parts), [0, *accumulate(map(len, parts))]
    ending_at = {offset: place for place, offset in enumerate(offsets)}
    end, last = 0, ""
    for place, word in enumerate(words):
        if place < end or not parts[place]:
            continue
        start, before = offsets[place] + parts[place].startswith(" "), words[place - 1]
        is_apart = before.number != word.number - 1 or word.opens_paragraph
        may_begin = place == end or is_apart or ends_sentence(before.text)
        for known in index.candidates(text[start : start + _PREFIX], last):
            stop = start + known.size
            fits = stop in ending_at and (may_begin or known.size > shortest)
            if fits and digest_of(text[start:stop]) == known.digest:
                end, last = ending_at[stop], known.digest
                yield Sentence(words[place:end], known.digest)
                break


def _with_the_rest(words: Sequence[Word], found: Sequence[Sentence]) -> list[Sentence]:
    """A known sentence that other words run into, or on from, is no longer that sentence."""
    owner = {word: place for place, each in enumerate(found) for word in each.words}
    streams = streams_of([word for word in words if word in owner or letters(word.text)])[:2]
    spoilt = {
        owner.get(first, owner.get(second))
        for stream in streams
        for first, second in pairwise(stream)
        if (first in owner) != (second in owner) and not _are_parted(first, second)
    }
    kept = [each for place, each in enumerate(found) if place not in spoilt]
    covered = {word for each in kept for word in each.words}
    for stream in streams_of(words)[:2]:
        for is_covered, run in groupby(stream, covered.__contains__):
            kept += () if is_covered else split(list(run))
    return kept


def _are_parted(first: Word, second: Word) -> bool:
    return ends_sentence(first.text) or (second.opens_paragraph and not second.text[0].islower())


def _by_number(sentences: Sequence[_Each]) -> list[_Each]:
    """Footnote by footnote, since each copy prints them in an order of its own."""
    numbers, number = [], 0
    for each in sentences:
        found = re.match(r"\d{1,3}", letters(each.opening))
        numbers.append(number := int(found[0]) if found else number)
    return [sentences[place] for place in sorted(range(len(numbers)), key=numbers.__getitem__)]


def _aligned(found: list[Sentence], marked: Sequence[Known], are_notes: bool) -> Iterator[Sentence]:
    digests = [each.digest for each in marked], [each.digest for each in found]
    for tag, start, end, low, high in SequenceMatcher(None, *digests, False).get_opcodes():
        absent = list(marked[start:end])
        for each in found[low:high]:
            was = absent[0] if tag == "equal" else _nearest(each, absent, found[low:high])
            if was is None:
                yield each._replace(change=Change.ADDED)
            else:
                absent.remove(was)
                yield each._replace(
                    mark=was.mark, change=None if tag == "equal" else Change.CHANGED
                )
        place = found[max(high - 1, 0)].words[0] if found else Word(0, "", 1, 0, False)
        for known in absent:
            opening = place._replace(text=f"{known.opening} …", place=0, in_footnote=are_notes)
            yield Sentence([opening], known.digest, known.mark, Change.MISSING)


def _nearest(sentence: Sentence, absent: list[Known], rivals: list[Sentence]) -> Known | None:
    """The sentence that it stands in place of: one that opens alike, or else the only one."""
    opening = letters(sentence.opening)
    alike = [each for each in absent if letters(each.opening) == opening]
    return alike[0] if alike else absent[0] if len(absent) == len(rivals) == 1 else None
