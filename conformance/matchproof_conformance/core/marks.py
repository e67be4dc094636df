"""What a finding's file records beside its commands. To an older reader a mark is a comment."""

import re


def mark(name: str, value: str) -> str:
    """A line to stand among the comments above `start`."""
    return f"#! {name} {value}\n"


def marked(name: str, comment: str) -> str | None:
    found = re.search(rf"^![ \t]*{name}[ \t]+(.*\S)", comment, re.MULTILINE | re.IGNORECASE)
    return found[1] if found else None


def compare_marked(comment: str) -> str | None:
    """`events`, `trades` or `guarantees`: how the finding was compared."""
    value = (marked("compare", comment) or "").lower()
    return value if value in ("events", "trades", "guarantees") else None
