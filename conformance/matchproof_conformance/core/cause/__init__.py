"""The one way to name a cause. It rests on evidence, and where there is none it names none."""

from matchproof_conformance.core.cause.changes import Change, Rows
from matchproof_conformance.core.cause.evidence import Cause, name_cause

__all__ = ["Cause", "Change", "Rows", "name_cause"]
