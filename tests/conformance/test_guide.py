"""What docs/guides/test-an-engine.md and docs/guides/pytest.md show."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from conformance.running import HERE
from formats.manual import DOCS, blocks
from matchproof import Engine, InputError, assert_conforms
from matchproof_conformance.generate.features import EVERYTHING, features_named
from matchproof_conformance.settings.file import load

PAGE = "guides/test-an-engine.md"


def shell(script, folder):
    (folder / "examples").symlink_to(HERE.parents[1] / "examples")
    define = f'matchproof() {{ {shlex.quote(sys.executable)} -m matchproof "$@"; }}\n'
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    options = {"cwd": folder, "env": os.environ | {"PATH": path}, "text": True}
    return subprocess.run(["sh", "-ec", define + script], capture_output=True, **options)


@pytest.mark.parametrize("script", blocks(PAGE, "sh")[1:], ids=lambda script: script.split()[2])
def test_the_commands_pass(script, tmp_path):
    ended = shell(script, tmp_path)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_the_first_run_passes_liquibook_as_shown(tmp_path):
    ended = shell(blocks(PAGE, "sh")[0], tmp_path)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert all(piece in ended.stdout for piece in blocks(PAGE, "text")[0].split("..."))


def test_the_settings_load(tmp_path):
    (tmp_path / "own.toml").write_text(blocks(PAGE, "toml")[0])
    rulebook = load(tmp_path / "own.toml").one_rulebook(None, "edga")
    assert rulebook.name == "price-time post_only_action=reject tick=0.05"


def test_the_python_examples_pass(elsewhere):
    names = {}
    for source in blocks("guides/pytest.md", "python"):
        exec(source, names)
    names["test_plain_orders"]()
    names["test_post_only_is_known_to_be_wrong"]()
    names["TestMyEngine"]("runTest").runTest()
    with pytest.raises(InputError, match="compare"):
        assert_conforms(Engine, compare="books")


def test_the_table_of_features_is_whole():
    table = (DOCS / PAGE).read_text("utf-8").split("| Kind | Names |")[1].split("\n\n")[0]
    assert features_named(re.findall(r"`([\w=]+)`", table)) == EVERYTHING
