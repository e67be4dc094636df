"""`py:MODULE:CLASS`: a Python engine that is named in an option or in the settings."""

import inspect
import os
import pkgutil
import sys
from pathlib import Path

from matchproof_conformance.engines.connection import Applies, MakeEngine
from matchproof_conformance.engines.inside import InsideEngine, made_by, raised
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt
from matchproof_messages import Command, Event, InputError

PREFIX = "py:"


class ImportedEngine(InsideEngine):
    """It is imported at its first command. What it prints goes to standard error."""

    def __init__(self, name: str, timeout: float, *, compare: Compare = Compare.EVENTS) -> None:
        super().__init__(self._made, timeout, compare=compare)
        self._name, self._folder = name.strip(), os.getcwd()
        if self._name.count(":") != 2 or not all(self._name.split(":")):
            raise InputError(f"a Python engine is named py:MODULE:CLASS, not {excerpt(name)}")

    def apply(self, command: Command) -> list[Event]:
        usual, sys.stdout = sys.stdout, sys.stderr  # `redirect_stdout` costs more than an answer
        try:
            return super().apply(command)
        finally:
            sys.stdout = usual

    def _made(self, rulebook: str) -> Applies:
        if self._folder not in sys.path:
            sys.path.insert(0, self._folder)
        try:
            engine = made_by(pkgutil.resolve_name(self._name[len(PREFIX) :]), rulebook)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"the engine {self._name!r} did not start: it {raised(error)}"
            ) from error
        if not callable(getattr(engine, "apply", None)):
            raise InputError(f"the engine {self._name!r} has no method `apply`")
        return engine


def name_of(make_engine: MakeEngine) -> str:
    """As `--engine` would name it, from the working directory. A local class has no such name."""
    name = getattr(make_engine, "__qualname__", "<unnamed>")
    module = inspect.getmodule(make_engine)
    if module is None or "<" in name:
        return f"{PREFIX}MODULE:CLASS"
    file = Path(getattr(module, "__file__", None) or "/").resolve()
    if file.suffix == ".py" and file.is_relative_to(Path.cwd()):
        parts = file.relative_to(Path.cwd()).with_suffix("").parts
        if "." not in module.__name__ and all(map(str.isidentifier, parts)):  # a test file, perhaps
            return f"{PREFIX}{'.'.join(parts).removesuffix('.__init__')}:{name}"
    return f"{PREFIX}{module.__name__}:{name}"
