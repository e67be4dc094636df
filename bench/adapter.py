"""`conform` on the liquibook adapter, against that adapter alone on the very same commands."""

import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench.measure import Row, alternate

_ADAPTER = [sys.executable, str(Path(__file__).parents[1] / "examples" / "liquibook_adapter.py")]
_OPTIONS = ["--rulebook", "price-time", "--features", "cancel,ioc", "--compare", "trades"]


def conform_on_adapter(rounds: int, scale: float) -> list[Row]:
    count = int(200_000 * scale)
    search = [sys.executable, "-m", "matchproof", "conform", *_OPTIONS, "--commands", str(count)]
    with tempfile.TemporaryDirectory() as folder:
        sent = Path(folder, "sent")
        recording = f"tee {shlex.quote(str(sent))} | {shlex.join(_ADAPTER)}"
        _seconds([*search, "--engine", shlex.join(["sh", "-c", recording])], folder)
        times = alternate(
            lambda: _seconds(_ADAPTER, folder, sent),
            lambda: _seconds([*search, "--engine", shlex.join(_ADAPTER)], folder),
            min(rounds, 3),
        )
    return [
        Row(
            f"`conform` on liquibook's adapter, {count:,} commands, on the clock",
            f"{count / times.theirs:,.0f} commands/s",
            f"{times.ratio:.0%} of the adapter alone",
            "60%",
            times.ratio >= 0.6,
        )
    ]


def _seconds(command: list[str], folder: str, source: Path = Path("/dev/null")) -> float:
    began = time.perf_counter()
    with source.open("rb") as lines:
        subprocess.run(command, cwd=folder, stdin=lines, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began
