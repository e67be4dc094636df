"""The fast matching engine. Start reading at `engine.py`."""

from importlib.machinery import ExtensionFileLoader
from importlib.util import find_spec


def is_compiled() -> bool:
    """Whether the engine runs as machine code, and not from its Python source."""
    engine = find_spec(f"{__name__}.engine")
    return engine is not None and isinstance(engine.loader, ExtensionFileLoader)
