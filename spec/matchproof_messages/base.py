"""What commands and events share: printing, copying and pickling by field."""

from typing import Any, ClassVar, TypeVar

from matchproof_messages.field import Field, Needs

M = TypeVar("M", bound="Message")


class Message:
    TYPE: ClassVar[str] = ""
    MEANING: ClassVar[str] = ""
    NEEDS: ClassVar[Needs] = ()  # features of which one must be there for it to be of use
    FIELDS: ClassVar[tuple[str, ...]] = ()
    POSITIONAL: ClassVar[tuple[str, ...]] = ()
    DECLARED: ClassVar[dict[str, Field]] = {}

    @classmethod
    def of(cls: type[M], fields: dict[str, Any]) -> M:
        """As `cls(**fields)`, but it also takes an instruction that a draft has added."""
        return cls(**fields)

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.FIELDS}

    def stated(self) -> dict[str, Any]:
        """The fields that must be written: the required ones, and any not at its default."""
        raise NotImplementedError

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self.fields().items())
        return f"{type(self).__name__}({given})"

    def __reduce__(self) -> tuple[Any, ...]:
        return build, (type(self), self.stated())


def build(kind: type[M], fields: dict[str, Any]) -> M:
    return kind.of(fields)


def changed(message: M, **changes: Any) -> M:
    """A copy of the message with some fields replaced."""
    return type(message).of(message.stated() | changes)
