from formats import tables
from formats.manual import DOCS, blocks, sessions
from matchproof_conformance.formats import jsonl, text
from matchproof_messages import checks

PAGE = (DOCS / "reference/formats.md").read_text("utf-8")


def test_the_commands_print_what_the_page_shows(tmp_path):
    shown, printed = zip(
        *sessions("reference/formats.md", tmp_path),
        *sessions("reference/scenarios.md", tmp_path),
        strict=True,
    )
    assert printed == shown


def test_the_python_example_runs():
    (code,) = blocks("reference/formats.md", "python")
    exec(code, {})


def test_the_tables_are_those_of_the_declarations():
    pages = "".join(page.read_text("utf-8") for page in tables.PAGES)
    assert tables.current(pages) == pages, "run python tests/formats/tables.py"
    assert [name for name, table in tables.TEXTS.items() if table not in pages] == []


def test_the_page_states_the_limits_in_force():
    limits = (
        *(text.MAX_LINE_LENGTH, text.MAX_DOCUMENT_LENGTH, jsonl.MAX_VALUES),
        *(checks.MAX_TEXT_LENGTH, checks.MAX_SHARES, checks.MAX_PRICE // 10**6),
    )
    assert [limit for limit in limits if f"{limit:,}" not in PAGE] == []
