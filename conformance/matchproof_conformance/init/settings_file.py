"""The settings file: what it claims before `init` runs, and what `init` writes into it.

`init` ends the file with notes, among them a record of what it learnt. Whatever differs from that
record the next time is the owner's, and is kept.
"""

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable, Item, Table

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.formats.text import read_text
from matchproof_conformance.generate.features import PLAIN, Features, features_named
from matchproof_conformance.init.profile import Claims, Profile
from matchproof_conformance.init.summary import by_reason, feature_words
from matchproof_conformance.settings.file import DEFAULT_FILE, Config, load
from matchproof_conformance.settings.options import PLAIN_RULEBOOK
from matchproof_messages import dollars
from matchproof_messages.declared import ON_START, Kind

_NOTE, _RECORD, _EVIDENCE = "#| ", "#| Learnt: ", "# init: "
_LONGEST_COMMENT = 200


class SettingsFile:
    def __init__(self, path: Path | None) -> None:
        """With no path, the file that `conform` would read. One that is there must be sound."""
        self.config = load(path) if path is None or os.path.lexists(path) else Config()
        self.path = self.config.path or path or DEFAULT_FILE
        self._text = read_text(self.path) if os.path.lexists(self.path) else ""
        lines = [each for each in self._text.splitlines() if each.startswith(_RECORD)]
        words = [word for line in lines for word in line.removeprefix(_RECORD).split()]
        self._learnt = dict(word.split("=", 1) for word in words if "=" in word)
        self._learnt_features = frozenset(word for word in words if "=" not in word)
        self._present = _in_words(self.config.choices)
        self._present["rulebook"] = " ".join(self.config.rulebook)
        self._present["compare"] = self.config.compare or ""

    def dotted(self, key: str) -> str:
        return Config(self.path).dotted(key)

    def _is_owners(self, key: str) -> bool:
        return self._present.get(key, "") != self._learnt.get(key, "")

    def claims(
        self,
        rulebook: str | None,
        features: str | None,
        default: str,
        compare: Compare | None = None,
    ) -> Claims:
        """The options, and all that the owner wrote. What was on stays on, whoever wrote it."""
        config = self.config
        choices = {name: value for name, value in config.choices.items() if self._is_owners(name)}
        # Only a plain book may turn out to be an exchange's, since no feature is lost that way.
        may_grow = config.rulebook == (PLAIN_RULEBOOK,) and not self._is_owners("rulebook")
        selection = None
        if rulebook is not None or choices or (config.rulebook and not may_grow):
            named = config.rulebook if rulebook is None else ()
            owners = replace(config, rulebook=named, choices=choices)
            selection = owners.one_rulebook(rulebook, default)
        claimed, were_on = features_named(features or ()), features_named(config.features or ())
        if selection is not None:  # a draft's own instructions are what it is for
            claimed |= features_named(selection.rules.additions.instructions)
        gone = self._learnt.keys() - self._present.keys()
        if config.features is not None:
            gone |= self._learnt_features - were_on - claimed
        stands = self._is_owners("compare") or config.compare is not Compare.TRADES
        compare = compare or (config.compare if stands else None)
        return Claims(selection, compare, claimed, were_on, config.never_together, frozenset(gone))

    def write(self, profile: Profile, options: Mapping[str, Any]) -> list[str]:
        """`options` are settings that were given as options. Returns each change to a choice."""
        lines = [each for each in self._text.splitlines() if not each.startswith(_NOTE)]
        document = tomlkit.parse("\n".join(lines).rstrip("\n") + "\n")
        table: Any = document
        for name in self.dotted("").split(".")[:-1]:
            table = table.setdefault(name, tomlkit.table())
        learnt = {k: v for k, v in self._learnt.items() if k not in ON_START or self._is_owners(k)}
        for key, value in options.items():
            _set(table, key, value, "as was asked" * (key in ("rulebook", "compare")))
        if "compare" in options:
            learnt.pop("compare", None)
        if "rulebook" in options:
            learnt.pop("rulebook", None)
        elif profile.claims.selection is None or not self.config.rulebook:
            learnt["rulebook"] = profile.selection.start.rulebook
            _set(table, "rulebook", learnt["rulebook"], profile.rulebook_evidence)
        if profile.claims.compare is None:
            learnt["compare"] = profile.compare.value
            _set(table, "compare", learnt["compare"], profile.compare_evidence)

        were_on = profile.claims.were_on
        added = {name: why for name, why in profile.features.items() if name not in were_on}
        _extend(table, "features", feature_words(added))
        if pairs := [(list(pair), why) for pair, why in profile.never_together.items()]:
            _extend(table, "never_together", pairs)
        chosen = _in_words(profile.selection.start.stated())
        learnt |= {name: word for name, word in chosen.items() if name in profile.choices}
        changes = self._set_choices(table, profile, is_named="rulebook" in options)

        for key, (value, evidence) in profile.fix.items():
            _set(_subtable(table, "fix"), key, value, evidence)

        notes = _notes(profile, learnt, self._learnt_features.union(profile.features))
        write_text(self.path, "\n".join([tomlkit.dumps(document).strip("\n"), "", *notes, ""]))
        return changes if self.config.path else []

    def _set_choices(self, table: Any, profile: Profile, *, is_named: bool) -> list[str]:
        """If the rulebook `is_named` by an option, the choices beside its name are written too."""
        start, changes = profile.selection.start, []
        chosen = _in_words(start.stated())
        for name in ON_START:
            old, new = self._present.get(name), chosen.get(name)
            if old != new and ((is_named and new) or not profile.is_claimed(name)):
                evidence = profile.choices.get(name, "as was asked")
                _set(
                    _subtable(table, "choices"),
                    name,
                    _written(name, getattr(start, name)),
                    evidence,
                )
                changes.append(f"{name} from {old or 'the default'} to {new or 'the default'}")
        return changes


def _written(name: str, value: Any) -> Any:
    """A choice as the file holds it."""
    kind = ON_START[name].kind
    if value is None or kind is Kind.SHARES:
        return value
    return dollars(value) if kind is Kind.MONEY else str(value)


def _in_words(choices: Mapping[str, Any]) -> dict[str, str]:
    return {name: str(_written(name, value)) for name, value in choices.items() if name in ON_START}


def _set(table: Any, key: str, value: Any, evidence: str = "") -> None:
    """None removes the key. The evidence replaces `init`'s own comment, and never the owner's."""
    old: Item | None = table.get(key)
    comment = old.trivia.comment if isinstance(old, Item) else ""
    owners = "".join(comment[1:].partition("#")[1:]) if comment.startswith(_EVIDENCE) else comment
    if value is None:
        del table[key]
        if owners:
            table.add(tomlkit.comment(owners.removeprefix("#").strip()))
    elif old != value:
        item = tomlkit.item(value)
        if (evidence or owners) and not isinstance(table, InlineTable):
            item.comment(
                f"{_EVIDENCE}{_comment(evidence)}  {owners}".strip() if evidence else owners
            )
        table[key] = item


def _subtable(table: Any, name: str) -> Any:
    """A new one has a heading, unless the settings themselves are inline or have dotted keys."""
    if name not in table:
        is_headed = isinstance(table, Table) and not table.is_super_table()
        is_whole_file = isinstance(table, tomlkit.TOMLDocument)
        table[name] = tomlkit.table() if is_headed or is_whole_file else tomlkit.inline_table()
    return table[name]


def _extend(table: Any, key: str, entries: Sequence[tuple[object, str]]) -> None:
    """Each entry has a line of the list, with its evidence. One text alone becomes a list."""
    old = table.get(key)
    if entries or old is None:
        array = old if isinstance(old, Array) else tomlkit.item([] if old is None else [str(old)])
        for value, evidence in entries:
            array.add_line(value, comment=_comment(evidence))
        table[key] = array.multiline(True)


def _notes(profile: Profile, learnt: Mapping[str, str], features: Features) -> Iterator[str]:
    yield f"{_NOTE}Notes by `matchproof init`. With --force it rewrites each line that begins so."
    parameters = profile.selection.rules.parameters
    defaults = {
        f"{name} = {tomlkit.item(_written(name, getattr(parameters, name))).as_string()}": why
        for name, why in profile.choices.items()
        if getattr(profile.selection.start, name) is None
    }
    sections = {
        "Left off": by_reason(profile.left_off),
        "Not asked, and so off too": by_reason(profile.not_asked),
        "Choices that are the rulebook's own": defaults.items(),
    }
    for heading, entries in sections.items():
        yield from [f"{_NOTE}{heading}:"] * bool(entries)
        yield from (f"{_NOTE}  {names}: {_comment(why)}" for names, why in entries)
    yield f"{_NOTE}What differs from the record below is your edit, and --force keeps it."
    words = [f"{key}={value}" for key, value in sorted(learnt.items())] + sorted(features - PLAIN)
    yield from textwrap.wrap(
        " ".join(words),
        100,
        initial_indent=_RECORD,
        subsequent_indent=_RECORD,
        break_on_hyphens=False,
    )


def _comment(text: str) -> str:
    """An engine's own words may be in it. A second `#` would begin the owner's comment."""
    short = text if len(text) <= _LONGEST_COMMENT else text[:_LONGEST_COMMENT] + "..."
    return printable(short).replace("#", "")
