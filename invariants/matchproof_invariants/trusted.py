"""What the proofs take on trust, besides z3 and Python themselves."""

from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Part(NamedTuple):
    name: str
    description: str
    modules: tuple[str, ...]  # a package stands for all its modules

    def lines(self) -> int:
        """Lines of source that are not blank."""
        files = [file for module in self.modules for file in _files_of(module)]
        return sum(bool(line.strip()) for f in files for line in f.read_bytes().splitlines())


def _files_of(module: str) -> list[Path]:
    """Its source, which a wheel holds beside any compiled code."""
    package, *names = module.split(".")
    found = find_spec(package)
    assert found is not None and found.origin is not None
    path = Path(found.origin).parent.joinpath(*names)
    return sorted(path.glob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


TRUSTED = (
    Part(
        "The driver",
        "Its loops set up each case, fold the book into a summary, make the moves that the clauses "
        "decide, and tell them as events. All that the proofs assume of it is asserted during "
        "conformance runs.",
        ("matchproof_spec.driver", "matchproof_spec.step", "matchproof_spec.rulebook.guard"),
    ),
    Part(
        "The rules in the messages",
        "The spec and the engine share them, so no comparison of the two can find a fault there. "
        "They say what `security` sets, such as a halt, which quotes and bands are refused, and "
        "each version's amounts and choices.",
        ("matchproof_messages.security", "matchproof_messages.parameters"),
    ),
    Part(
        "The evaluator",
        "It turns Python into z3 terms. It is property-tested against calls of every clause.",
        ("matchproof_invariants.symbolic",),
    ),
    Part(
        "The statements",
        "The predicates must say what their English says, and the assumptions must be fair.",
        tuple(
            f"matchproof_invariants.{name}"
            for name in (
                *("guarantees", "premises", "terms", "mirror", "promises"),
                *("auction.answers", "auction.choice", "auction.guarantees", "auction.words"),
            )
        ),
    ),
    Part(
        "The induction",
        "It must pose every obligation to z3, and read the answers rightly.",
        tuple(
            f"matchproof_invariants.{name}"
            for name in (
                *("questions", "proving", "prover", "solver", "freedoms"),
                *("auction.books", "auction.induction", "auction.proof", "auction.questions"),
                "auction.search",
            )
        ),
    ),
    Part(
        "The comparison with the engine",
        "Only the proofs about matchproof's engine rest on it. It must give the engine's rules "
        "the facts that the engine gives them, and ask them in the engine's order.",
        ("matchproof_invariants.engine",),
    ),
)
