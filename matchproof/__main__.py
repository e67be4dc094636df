"""`matchproof` and `python -m matchproof`."""

import gc
import io
import os
import sys

from matchproof.cli.errors import clean_exit
from matchproof.cli.version import version

# By default Python walks a growing book, or a long scenario, again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115 (for the life of the process)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id may not fit the locale
    with clean_exit():
        dispatch(sys.argv[1:])


def dispatch(arguments: list[str]) -> None:
    if arguments == ["--version"]:
        print(version())
    elif arguments in (["serve"], ["serve", "--spec"]):
        # Loading Click would delay the first reply.
        from matchproof import Engine, Spec
        from matchproof.cli.protocol import answer_requests

        answer_requests(Spec if "--spec" in arguments else Engine)
    else:
        from matchproof.cli.app import run

        run(arguments)


if __name__ == "__main__":
    main()
