"""The address of everything in a report. People keep these, so each is made from a name alone."""

from matchproof_conformance.formats.output import file_name
from matchproof_conformance.scenarios import Shipped


def filing(number: str) -> str:
    return f"{_stem(number)}.html"


def text(number: str, copy: int) -> str:
    return f"{_stem(number)}-text{f'-{copy}' if copy > 1 else ''}.html"


def _stem(number: str) -> str:
    """A user's filing may be numbered anyhow, and must not take the name of another page."""
    return file_name(number if number.startswith("SR-") else f"filing-{number}")


def home(name: str) -> str:
    return f"rules-{file_name(name)}.html"


def amendment(version: str) -> str:
    return f"amendment-{version.replace('@', '-')}.html"


def rulebook(name: int | str) -> str:
    """By its version in a report on the model, and otherwise by its place among those given."""
    return f"rulebook-{str(name).replace('@', '-')}.html"


def scenario(each: Shipped) -> str:
    return f"{'examples' if each.example else 'scenarios'}.html#{each.anchor}"


def source_page(package: str) -> str:
    return f"source-{package}.html" if package else "source.html"


def source(module: str, name: str = "") -> str:
    """A module of the spec such as `cboe.hidden`, or one definition in it."""
    return f"{source_page(module.rpartition('.')[0])}#{module}{'.' if name else ''}{name}"
