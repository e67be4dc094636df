"""Running what a page of the manual shows."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S)


def sessions(page, folder):
    """For each `$` line: what the page shows, and what the command prints."""
    (scenario,) = blocks("reference/scenarios.md", "text")
    (folder / "locked.scenario").write_text(scenario)
    define = f'matchproof() {{ {shlex.quote(sys.executable)} -m matchproof "$@"; }}; '
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            ended = subprocess.run(
                ["sh", "-c", define + command], cwd=folder, capture_output=True, text=True
            )
            yield shown, ended.stdout + ended.stderr
