"""Any message at all, valid under the rules or not."""

from hypothesis import strategies as st

from matchproof_messages import Replace, Start, checks
from matchproof_messages.declared import COMMANDS, EVENTS, required_of

AWKWARD = ["", "-", "market", "TRUE", "a b", "#", "a=b", '"', "\\", ">", "\x1b[2J", "\u2028", "a:b"]
texts = st.sampled_from(AWKWARD) | st.text(max_size=8)
BY_CHECK = {
    checks.text: texts,
    checks.flag: st.booleans(),
    checks.money: st.integers(-checks.MAX_PRICE, checks.MAX_PRICE),
    checks.some_money: st.integers(1, checks.MAX_PRICE),
    checks.band: st.integers(0, checks.MAX_PRICE),
    checks.quoted: st.integers(1, 10**6).map(lambda cents: cents * 10_000),
    checks.increment: st.sampled_from([100, 5_000, 10_000, 50_000, 1_000_000]),
    checks.shares: st.integers(-checks.MAX_SHARES, checks.MAX_SHARES),
    checks.some_shares: st.integers(1, checks.MAX_SHARES),
    checks.nanoseconds: st.integers(0, checks.MAX_TIME_NS),
}
OF_START = {
    "rulebook": st.sampled_from(["edga", "price-time", "nyse@2024-07-24"]),
    "round_lot": BY_CHECK[checks.some_shares],
}


def _values(field):
    values = st.sampled_from(field.words) if field.words else BY_CHECK[field.check]
    return st.none() | values if field.required and field.nullable else values


def _messages(kind):
    values = {name: _values(field) for name, field in kind.DECLARED.items()}
    values |= OF_START if kind is Start else {}
    needed = required_of(kind) + (("qty",) if kind is Replace else ())
    required = {name: values.pop(name) for name in needed}
    return st.fixed_dictionaries(required, optional=values).map(kind.of)


commands = st.one_of([*map(_messages, COMMANDS.values())])
events = st.lists(st.one_of([*map(_messages, EVENTS.values())]), max_size=3)
