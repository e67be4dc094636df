"""Hints that only the compiler reads, so that running needs no `mypy_extensions`.

Never hint `acyclic`. mypyc frees such an object through CPython's trashcan, which writes in a
collector's header that the object lacks, and so overwrites its neighbour.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mypy_extensions import mypyc_attr as mypyc_attr
else:

    def mypyc_attr(**hints):
        return lambda cls: cls
