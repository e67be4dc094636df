"""How a field is declared: its annotation gives its kind, and the call beside it the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from functools import cached_property
from types import NoneType
from typing import Annotated, Any, TypeAlias, TypedDict, Unpack, get_args

from matchproof_messages import checks


class Kind(Enum):
    FLAG = "flag"
    PRICE = "price"  # a level on the ladder
    MONEY = "money"  # a distance between prices, a fee, or a bound that no mirror moves
    SHARES = "shares"
    TIME = "time"
    WORD = "word"  # a member of an enum
    TEXT = "text"


# Beside these, a `bool` is a flag, a `str` is text, and an enum is a word.
Price: TypeAlias = Annotated[int, Kind.PRICE, checks.money]  # millionths of a dollar
QuotedPrice: TypeAlias = Annotated[int, Kind.PRICE, checks.quoted]
PositivePrice: TypeAlias = Annotated[int, Kind.PRICE, checks.some_money]
Band: TypeAlias = Annotated[int, Kind.PRICE, checks.band]
Money: TypeAlias = Annotated[int, Kind.MONEY, checks.money]
Tick: TypeAlias = Annotated[int, Kind.MONEY, checks.increment]
PositiveMoney: TypeAlias = Annotated[int, Kind.MONEY, checks.some_money]
Shares: TypeAlias = Annotated[int, Kind.SHARES, checks.shares]
PositiveShares: TypeAlias = Annotated[int, Kind.SHARES, checks.some_shares]
Nanoseconds: TypeAlias = Annotated[int, Kind.TIME, checks.nanoseconds]

Needs: TypeAlias = tuple[str, ...]


class Traits(TypedDict, total=False):
    """What a declaration may add. `Field` says what each means."""

    feature: str | Mapping[Any, str]
    needs: Needs | Mapping[Any, Needs]
    mirror: str
    signed: bool


@dataclass(frozen=True, eq=False)
class Field:
    meaning: str
    default: Any = None
    required: bool = False
    is_instruction: bool = False
    # The feature that a command uses by giving this field. Each word of an order's is a feature
    # of its own, by its spelling unless a mapping names it.
    feature: str | Mapping[Any, str] | None = None
    # Features of which one must be there for this to be valid, or to do anything; or so by word.
    needs: Needs | Mapping[Any, Needs] = ()
    mirror: str = ""  # the field that holds it when buys and sells change places
    signed: bool = False  # its sign turns in that mirror
    shown_by: Needs = ()  # of a choice: the feature that it is about, and others that bring it out

    # These come from its name and annotation.
    name: str = ""
    kind: Kind = Kind.TEXT
    type: Any = str  # `bool`, `int`, `str` or an enum
    nullable: bool = False
    check: Callable[[str, object], Any] = checks.text

    def annotated(self, name: str, annotation: Any) -> "Field":
        nullable = NoneType in get_args(annotation)
        held = get_args(annotation)[0] if nullable else annotation
        if get_args(held):
            held, kind, check = get_args(held)
        elif issubclass(held, StrEnum):
            kind, check = Kind.WORD, lambda name, value: checks.one_of(name, held, value)
        else:
            kind, check = {bool: (Kind.FLAG, checks.flag), str: (Kind.TEXT, checks.text)}[held]
        own_feature: Any = {} if kind is Kind.WORD else name
        return replace(
            self,
            meaning=self.meaning or held.__doc__,
            feature=own_feature if self.is_instruction and self.feature is None else self.feature,
            mirror=self.mirror or name,
            name=name,
            kind=kind,
            type=held,
            nullable=nullable,
            check=check,
        )

    @cached_property
    def words(self) -> "Words | None":
        return self.type if self.kind is Kind.WORD else None

    @cached_property
    def features(self) -> Mapping[str, Needs]:
        """Each feature that it stands for, with those of which that needs one."""
        if not isinstance(self.feature, Mapping):
            assert isinstance(self.needs, tuple)
            return {self.feature: self.needs} if self.feature else {}
        needs = (
            dict.fromkeys(self.type, self.needs) if isinstance(self.needs, tuple) else self.needs
        )
        return {
            self.feature.get(word, str(word)): () if word == self.default else needs.get(word, ())
            for word in self.type
        }

    def feature_of(self, value: Any) -> str | None:
        """The feature that a command uses by holding this value. The default uses none."""
        if value is None or value == self.default or (self.is_instruction and value is False):
            return None
        if isinstance(self.feature, Mapping):
            return self.feature.get(value, str(value))
        return self.feature or None


Words: TypeAlias = type[StrEnum]


def required(meaning: str, **traits: Unpack[Traits]) -> Any:
    return Field(meaning, required=True, **traits)


def optional(meaning: str, default: object = None, **traits: Unpack[Traits]) -> Any:
    return Field(meaning, default, **traits)


def instruction(meaning: str, default: object = None, **traits: Unpack[Traits]) -> Any:
    """A field that few orders have. It is a feature by its name, or a word by its spelling."""
    return Field(meaning, default, is_instruction=True, **traits)


def choice(*shown_by: str, feature: str = "choices") -> Any:
    """Its enum's docstring is its meaning."""
    return Field("", feature=feature, shown_by=shown_by)
