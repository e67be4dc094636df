"""The guarantees, checked from commands, events and `book` replies alone.

Nothing here is shared with the spec or the engine but the messages.
"""

from matchproof_invariants.outside.guarantees import (
    NOT_JUDGED,
    Breach,
    Coverage,
    coverage,
    coverage_lines,
)
from matchproof_invariants.outside.monitor import Monitor

__all__ = ["NOT_JUDGED", "Breach", "Coverage", "Monitor", "coverage", "coverage_lines"]
