"""Generated cases as logs, for a team that replays them without Python."""

from collections.abc import Iterator
from pathlib import Path

from matchproof_conformance.conform.campaign import shards
from matchproof_conformance.conform.shard import Shard, run_shard
from matchproof_conformance.formats.jsonl import Row, encode_row
from matchproof_conformance.formats.output import atomic_output
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command, Event
from matchproof_spec.runner import Spec


class _Recorder:
    """The spec in an engine's place, so that a log holds just what a search would send."""

    def __init__(self, settings: Settings) -> None:
        drafts = (each for each in settings.selections if each.draft is not None)
        self._spec = Spec(next(drafts, settings.selections[0]))
        self.rows: list[Row] = []

    def engine(self, _rulebook: str) -> "_Recorder":
        return self

    def apply(self, command: Command) -> list[Event]:
        events = self._spec.apply(command)
        self.rows.append(Row(command, events))
        return events


def recording(settings: Settings, shard: Shard) -> list[Row]:
    """All that the shard sends to an engine, with the spec's answers."""
    recorder = _Recorder(settings)
    if run_shard(
        settings._replace(engine=recorder.engine, monitored=False, out=None), shard
    ).interrupted:
        raise KeyboardInterrupt
    return recorder.rows


def export_logs(
    settings: Settings, folder: Path, commands: int | None, seconds: float | None
) -> Iterator[tuple[Path, int]]:
    """Write one log a shard, and give each with its number of rows."""
    for shard in shards(commands, seconds):
        rows = recording(settings, shard)
        path = folder / f"cases-{settings.seed}-{shard.number:05}.jsonl"
        with atomic_output(path) as log:
            log.writelines(encode_row(*row, rules=False) + "\n" for row in rows)
        yield path, len(rows)
