"""An engine's event in words."""

from matchproof_conformance.engines.connection import Connection
from matchproof_conformance.formats.expectations import Expected
from matchproof_conformance.formats.words import event_text
from matchproof_messages import Event


def shown_text(event: Event, engine: Connection | None) -> str:
    """Without the fields that the engine has no way to show, which hold placeholders."""
    if engine is None or not (unshown := engine.unshown.get(event.TYPE)):
        return event_text(event)
    stated = {name: value for name, value in event.stated().items() if name not in unshown}
    return event_text(Expected(event.TYPE, stated))
