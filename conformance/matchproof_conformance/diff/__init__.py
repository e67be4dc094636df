"""What one rulebook does that another does not."""

from matchproof_conformance.diff.changes import ParameterChange, amendments
from matchproof_conformance.diff.comparison import Comparison, Difference, compare

__all__ = ["Comparison", "Difference", "ParameterChange", "amendments", "compare"]
