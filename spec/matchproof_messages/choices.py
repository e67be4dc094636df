"""What `start` may set, by name. Each is also a field of `Parameters`, which has its value."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Final

from matchproof_messages.declared import ON_START

CHOICES: Final[Mapping[str, type[StrEnum]]] = {
    name: field.words for name, field in ON_START.items() if field.words
}
AMOUNTS: Final = tuple(name for name in ON_START if name not in CHOICES)
