"""Compiles the engine, the messages, the outside monitor and the tools' inner loops, with mypyc.

An editable install runs the source, and so does a wheel that was built with no working compiler.
"""

import ast
import os
import shutil
import sys
from contextlib import chdir, suppress
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError

MESSAGES, ENGINE = Path("spec/matchproof_messages"), Path("impl/matchproof_impl")
TOOLS = Path("conformance/matchproof_conformance")
MONITOR = Path("invariants/matchproof_invariants/outside")
# To the compiler, whatever these import from the other tools is of any type.
INNER_LOOPS = [
    TOOLS / f"{name}.py"
    for name in (
        "audit/feeds/book",
        "audit/feeds/closed",
        "audit/feeds/follower",
        "audit/feeds/records",
        "audit/feeds/replay",
        "audit/logs/books",
        "audit/logs/fix_audit",
        "audit/logs/log_audit",
        "audit/readers/databento",
        "audit/readers/itch",
        "core/compare",
        "fix/chains",
        "fix/fills",
        "fix/ledger",
        "fix/log/breaches",
        "fix/log/happened",
        "fix/log/lines",
        "fix/log/reader",
        "fix/log/rebuilder",
        "fix/log/sequence",
        "fix/log/timeline",
        "fix/message",
        "fix/numbers",
        "fix/reading",
        "fix/recent",
        "fix/report",
        "fix/shown",
        "fix/sums",
        "fix/tags",
        "generate/drawing/amounts",
        "generate/drawing/commands",
        "generate/drawing/episodes",
        "generate/drawing/new_orders",
        "generate/drawing/view",
        "generate/drawing/writer",
        "generate/draws",
        "generate/plans/grid",
        "generate/plans/plan",
        "generate/usage",
    )
]
DECLARING = [MESSAGES / "commands.py", MESSAGES / "events.py"]
SOURCES = [
    *DECLARING,
    *(MESSAGES / f"{name}.py" for name in ("amounts", "base", "checks", "security", "terms")),
    *sorted(ENGINE.rglob("[a-z]*.py")),
    *sorted(MONITOR.glob("[a-z]*.py")),
    *INNER_LOOPS,
]
# One library holds all the code, so that the engine reads a message's fields directly.
LIBRARY = "matchproof_messages._native"
# Each is used if the C compiler takes it.
TUNING = [
    "-fno-plt",  # cheaper calls into Python
    "-Wno-all",  # nobody reads warnings of generated code, and they take a third of the time
    "-flto=auto",  # the one large C file is compiled in parts, on every core
    "--param=builtin-expect-probability=100",  # code for errors, which is most, goes out of the way
    "-ftracer",  # fewer jumps past the defaults of arguments
    "--param=max-inline-insns-auto=100",  # a small function is long once it counts references
]
IMPORTS = """
from typing import Any, Final
from matchproof_messages import checks
from matchproof_messages.compiled import mypyc_attr
from matchproof_messages.methods import declare
"""


def module_of(source):
    return ".".join(source.with_suffix("").parts[1:])


def written_out(source):
    """The module as `@message` leaves it, since mypyc makes a fast class only of a plain one."""
    module, lines = import_module(module_of(source)), [IMPORTS]
    for node in ast.parse(source.read_text("utf-8")).body:
        if isinstance(node, ast.ClassDef):
            lines += plain_class(node, vars(module)[node.name])
        else:
            lines.append(ast.unparse(node))
    return "\n".join(lines)


def plain_class(node, kind):
    from matchproof_messages.methods import source_of_constants, source_of_methods

    fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
    methods = [each for each in node.body if isinstance(each, ast.FunctionDef)]
    node.body = ast.parse("\n".join(source_of_methods(kind))).body + methods
    decorator = node.decorator_list.pop()
    yield from source_of_constants(kind)
    yield "@mypyc_attr(free_list_len=1)"
    yield ast.unparse(node)
    own = ", ".join(
        f"{each.target.id!r}: ({ast.unparse(each.annotation)}, "
        f"{ast.unparse(each.value) if each.value else None})"
        for each in fields
    )
    rest = ", ".join(map(ast.unparse, [*decorator.args, *decorator.keywords]))
    yield f"declare({node.name}, {kind.__doc__!r}, {{{own}}}, {rest})  # type: ignore"


class OptionalMypyc(build_ext):
    def run(self):
        self.force = True  # file times are no proof that an earlier build is current
        self.remove_libraries()
        if self.editable_mode:
            self.extensions = []
            return
        try:
            super().run()
        except (Exception, SystemExit) as error:  # mypyc exits on an error
            self.warn(f"the engine was not compiled, and will run from source: {error}")
            self.remove_libraries()
            self.extensions = []

    def remove_libraries(self):
        """Python prefers a library to the source beside it, however old or incomplete."""
        for folder in (MESSAGES, ENGINE, MONITOR, TOOLS, Path(self.build_lib)):
            for library in folder.rglob(f"*{EXTENSION_SUFFIXES[0]}"):
                library.unlink()

    def build_extensions(self):
        self.try_compiler([])
        self.generate_c()
        self.tune(self.extensions[0])
        self.parallel = self.parallel or True  # one job for each core
        super().build_extensions()

    def try_compiler(self, flags):
        """Fail in a moment, and not after mypyc has done all its work."""
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text("#include <Python.h>\nint probe(void) { return 0; }\n")
        objects = self.compiler.compile([str(probe)], self.build_temp, extra_postargs=flags)
        if flags:
            self.compiler.link_shared_object(objects, f"{probe}.so", extra_postargs=flags)

    def tune(self, library):
        for flag in TUNING if sys.platform == "linux" else []:
            with suppress(CCompilerError):
                self.try_compiler([flag])
                library.extra_compile_args.append(flag)
                library.extra_link_args.append(flag)

    def generate_c(self):
        from mypyc.build import mypycify

        copy = Path(self.build_temp, "python").absolute()
        shutil.rmtree(copy, ignore_errors=True)
        for package in (MESSAGES, ENGINE, MONITOR):
            shutil.copytree(package, copy.joinpath(*package.parts[1:]))
        for source in SOURCES:
            place = Path(*source.parts[1:])
            (copy / place.parent).mkdir(parents=True, exist_ok=True)
            shutil.copy(source, copy / place)
            for package in place.parents[:-1]:
                (copy / package / "__init__.py").touch()
        sys.path.insert(0, str(MESSAGES.parent.absolute()))
        for source in DECLARING:
            (copy / MESSAGES.name / source.name).write_text(written_out(source), "utf-8")
        with chdir(copy):
            generated = mypycify(
                ["--config-file=", "--ignore-missing-imports"]
                + [os.path.join(*source.parts[1:]) for source in SOURCES],
                group_name=LIBRARY,
                opt_level=os.environ.get("MYPYC_OPT_LEVEL", "3"),
                debug_level="0",
                target_dir=str(copy / "c"),
            )
        by_name = {extension.name: extension for extension in generated}
        for extension in self.extensions:
            made = by_name[extension.name]
            extension.sources, extension.include_dirs = made.sources, made.include_dirs
            # A new compiler's new warning should not cost the user the fast engine.
            extension.extra_compile_args = [f for f in made.extra_compile_args if f != "-Werror"]


setup(
    ext_modules=[Extension(name, []) for name in [f"{LIBRARY}__mypyc", *map(module_of, SOURCES)]],
    cmdclass={"build_ext": OptionalMypyc},
)
