"""The address, the host guard, the settings and the dialects. Nothing here has a socket."""

import socket
from dataclasses import replace
from pathlib import Path

import pytest

from fix import tables
from fix.driving import sell
from matchproof import InputError, Peg, Slide, Stp, Tif
from matchproof_conformance.fix import dialects
from matchproof_conformance.fix.codec import encode, message_text
from matchproof_conformance.fix.dialect import Dialect, Unsaid
from matchproof_conformance.fix.dialects import CBOE, DIALECTS, NYSE, PLAIN
from matchproof_conformance.fix.numbers import Garbled, money, whole
from matchproof_conformance.fix.settings import fix_settings
from matchproof_conformance.fix.tester.address import Address, address_in, permitted_hosts


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    for name in ("socket", "create_connection", "getaddrinfo", "gethostbyname"):
        monkeypatch.setattr(socket, name, None)


def hosts(host, **table):
    return permitted_hosts(address_in(f"fix://ME@{host}:9000/THEM"), fix_settings(table))


def test_an_address_is_read():
    assert address_in("FIX://M%2FE@[::1]:9000/THEM") == Address("M/E", "::1", 9000, "THEM")


@pytest.mark.parametrize(
    "url",
    [
        "fix://localhost:9000/THEM",
        "fix://ME@localhost/THEM",
        "fix://ME@localhost:9000",
        "fix://ME@localhost:70000/THEM",
        "fix://ME@localhost:9000/THEM/PROD",
        "fix://ME@localhost:9000/THEM%0157=PROD",
        "fix://ME@localhost@venue.invalid:9000/THEM",
        "fix://ME:hunter2@localhost:9000/THEM",
        "fix://ME@localhost:9000/THEM?password=hunter2",
    ],
)
def test_a_bad_address_is_refused_and_not_quoted(url):
    with pytest.raises(InputError) as raised:
        address_in(url)
    assert "hunter2" not in str(raised.value)


def test_loopback_is_permitted_by_number():
    assert hosts("127.0.0.1") == ("127.0.0.1",) and hosts("[::1]") == ("::1",)
    assert hosts("LocalHost") == ("127.0.0.1", "::1")


@pytest.mark.parametrize(
    "host",
    ["venue.invalid", "192.0.2.1", "0.0.0.0", "[2001:db8::1]", "localhost.invalid", "127.0.0.1.x"],
)
def test_any_other_host_must_be_declared_by_name(host):
    for table in ({}, {"test_venue": "other.invalid"}, {"test_venue": f"{host}:9001"}):
        with pytest.raises(InputError, match="is not this machine"):
            hosts(host, **table)
    assert hosts(host, test_venue=host.strip("[]").upper()) == (host.strip("[]"),)


@pytest.mark.parametrize("key", ["tags", "logon_tags", "cancel_tags"])
@pytest.mark.parametrize("host", ["localhost", "venue.invalid"])
@pytest.mark.parametrize(("tag", "value"), [("57", "PROD"), ("057", " prod")])
def test_prod_is_always_refused(key, host, tag, value):
    with pytest.raises(InputError, match="PROD"):
        hosts(host, test_venue=host, **{key: {tag: value}})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"dialect": "cbo"}, "did you mean 'cboe'"),
        ({"barier": "quiet"}, "did you mean 'barrier'"),
        ({"version": "5.0"}, '"4.2" or "4.4"'),
        ({"test_venue": True}, "the host of the test venue"),
        ({"rate": 0}, "above zero"),
        ({"password": "hunter2"}, "password_env"),
        ({"logon_tags": {"554": "hunter2"}}, "password_env"),
        ({"tags": {"38": 1}}, "sets tag 38 itself"),
        ({"tags": {"Account": "A"}}, "not the number of a tag"),
        ({"tags": {"1": "A\x0157=PROD"}}, "no control character"),
        ({"symbols": ["A"], "spare_symbol": "A"}, "not be one of symbols"),
    ],
)
def test_a_bad_setting_is_named(table, words):
    with pytest.raises(InputError) as raised:
        fix_settings(table)
    assert words in str(raised.value) and "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("dialect", "terms", "tags"),
    [
        (PLAIN, {"post_only": True, "show": 100}, {18: "6", 111: "100"}),
        (PLAIN, {"short": True, "tif": Tif.FOK}, {54: "5", 114: "N", 59: "4"}),
        (CBOE, {"stp": Stp.BOTH, "post_only": True}, {7928: "BM", 9303: "P"}),
        (CBOE, {"hidden": True, "slide": Slide.NONE}, {9479: "r"}),
        (CBOE, {"peg": Peg.MDO, "qdp": True, "offset": -10_000}, {40: "P", 18: "e", 211: "-0.01"}),
        (
            CBOE,
            {"slide": Slide.ADJUST_MULTIPLE, "stop": 9_500_000},
            {9479: "m", 40: "4", 99: "9.50"},
        ),
        (
            PLAIN,
            {"tif": Tif.GTD, "expire": 86_400_250 * 10**6},
            {59: "6", 126: "19700102-00:00:00.250"},
        ),
        (NYSE, {"stp": Stp.BOTH, "post_only": True}, {7928: "C", 9416: "A"}),
        (NYSE, {"hidden": True, "swap": True}, {18: "N", 20002: "2"}),
    ],
)
def test_instructions_have_their_venues_tags(dialect, terms, tags):
    assert dialect.tags_for(sell("1", **terms)) == tags
    assert dialect.instructions_in({**dialect.defaults, **tags}) == terms


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_every_row_reads_back(dialect):
    for row in dialect.rows:
        assert dialect.instructions_in(row.tags, is_served=True) == row.instructions
        if row.is_audited:
            written = dialect.tags_for(sell("1", **row.instructions))
            assert dialect.instructions_in(written) == row.instructions


@pytest.mark.parametrize(
    ("dialect", "terms"),
    [
        (NYSE, {"tif": Tif.FOK}),
        (NYSE, {"hidden": True, "iso": True}),
        (CBOE, {"hidden": True, "slide": Slide.MULTIPLE}),
        (PLAIN, {"show": 0}),
        (NYSE, {"stop": 10**6}),
        (PLAIN, {"tif": Tif.GTD}),
        (PLAIN, {"expire": 1}),
    ],
)
def test_an_instruction_is_never_dropped_in_silence(dialect, terms):
    with pytest.raises(Unsaid):
        dialect.tags_for(sell("1", **terms))


def test_numbers_are_exact():
    assert money({1: "10.050000000000001"}, 1) == money({1: "10.05"}, 1) == 10_050_000
    assert (whole({1: "0100.00"}, 1), money({1: "1e-4"}, 1), whole({}, 1)) == (100, 100, None)
    for read, text in [(money, "10.0000001"), (money, "NAN"), (whole, "1.5"), (whole, "9" * 20)]:
        with pytest.raises(Garbled):
            read({1: text}, 1)


def test_text_stays_text():
    with pytest.raises(InputError):
        encode({8: "FIX.4.2", 35: "D", 58: "a\x0157=PROD"})
    assert message_text({554: "hunter2", 58: "\x1b[2J"}) == "554=***|58=\\u001b[2J"


def test_the_manual_has_every_tag_setting_and_key():
    page = tables.PAGE.read_text("utf-8")
    assert page == tables.page(), "run python tests/fix/tables.py"
    assert all(f"`{name}`" in page for name in vars(fix_settings({})))
    keys = Path(dialects.__file__).with_name("standard.toml").read_text().partition("\n\n")[0]
    assert all(f" {name}" in keys for name in Dialect.__dataclass_fields__.keys() - {"name"})


def dialect_in(text):
    Path("mine.toml").write_text(text)
    return fix_settings({"dialect": "mine.toml"}).dialect


def test_a_users_rows_outrank_those_of_the_base():
    mine = dialect_in(
        'based_on = "cboe"\namounts = [{ name = "min_qty", tag = 111 }]\nrows = [\n'
        '{ order = { post_only = true }, tags = { 18 = "f" } },\n'
        '{ order = { tif = "ioc", hidden = true }, tags = { 9001 = "Z" } }]'
    )
    assert mine.tags_for(sell("1", post_only=True, min_qty=5)) == {18: "f", 111: "5"}
    assert mine.tags_for(sell("1", tif=Tif.IOC, hidden=True)) == {9001: "Z"}
    assert mine.instructions_in({18: "f", 111: "5"}) == {"post_only": True, "min_qty": 5}
    assert (mine.rulebook, mine.defaults) == ("edga", CBOE.defaults)
    with pytest.raises(Unsaid):
        mine.tags_for(sell("1", iso=True))


@pytest.mark.parametrize("name", DIALECTS)
def test_a_copy_of_our_file_is_the_same_dialect(name):
    ours = Path(dialects.__file__).with_name(f"{name}.toml")
    assert replace(dialect_in(ours.read_text()), name=name) == DIALECTS[name]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("row = []", "did you mean 'rows'"),
        ("rows = [", "mine.toml: "),
        ('based_on = "cbo"', "did you mean 'cboe'"),
        ('rows = [{ order = { post_onyl = true }, tags = { 1 = "Y" } }]', "post_only"),
        ('rows = [{ order = { qty = 1 }, tags = { 1 = "Y" } }]', "only instructions"),
        ("rows = [{ tags = { 1 = 2 } }]", "$.rows[0].tags"),
        ('amounts = [{ name = "hidden", tag = 1 }]', "an amount cannot be"),
        ('defaults = { 57 = "PROD" }', "cannot set tag 57"),
        ('defaults = { 1 = "A\\u000157=PROD" }', "control character"),
    ],
)
def test_a_bad_dialect_is_named(text, words):
    with pytest.raises(InputError) as raised:
        dialects.check_instructions(dialect_in(text))
    assert words in str(raised.value)


def test_a_dialect_cannot_name_a_live_venue():
    Path("mine.toml").write_text('header = { 57 = "PROD" }')
    with pytest.raises(InputError, match="PROD"):
        hosts("localhost", dialect="mine.toml")
