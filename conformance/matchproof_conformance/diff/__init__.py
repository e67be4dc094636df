"""What one rulebook does that another does not."""

from matchproof_conformance.diff.changes import ParameterChange, amendments
from matchproof_conformance.diff.result import Diff, compare
from matchproof_conformance.diff.ways import Way

__all__ = ["Diff", "ParameterChange", "Way", "amendments", "compare"]
