"""pytest collects scenario files as tests of the engine that the settings name.

pytest loads this in every project, so it imports nothing more until it meets such a file.
"""

from pathlib import Path

import pytest

# Where the settings are looked for, if the working directory has none.
folders: list[Path] = []
SKIPPED = ("matchproof", "skipped")  # a property of the report on a scenario that does not fit
_is_ours_and_skipped: list[bool] = []  # for each test that was reached


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("matchproof").addoption(
        "--matchproof-shipped",
        action="store_true",
        help="also hold the engine to the scenarios that ship with matchproof, where they fit",
    )


def pytest_configure(config: pytest.Config) -> None:
    here = config.invocation_params.dir
    named = [here / each.partition("::")[0] for each in config.args]
    above = (each for path in named for each in (path, *path.parents) if each not in here.parents)
    _is_ours_and_skipped.clear()
    folders[:] = dict.fromkeys([here, config.rootpath, *above])


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix.lower() != ".scenario":
        return None
    from matchproof_conformance.pytest_plugin.items import file_of

    return file_of(file_path, parent, folders)


@pytest.hookimpl(tryfirst=True)  # so that -k and -m choose among these too
def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    if session.config.getoption("--matchproof-shipped"):
        from matchproof_conformance.pytest_plugin.items import shipped_items

        items += shipped_items(session, folders)


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if report.when == "call":
        _is_ours_and_skipped.append(SKIPPED in map(tuple, report.user_properties))


def pytest_sessionfinish(session: pytest.Session) -> None:
    """A run that skipped every scenario, and had no other test, has judged nothing."""
    is_worker = hasattr(session.config, "workerinput")
    if set(_is_ours_and_skipped) == {True} and not session.exitstatus and not is_worker:
        session.exitstatus = pytest.ExitCode.INTERRUPTED
        print("\nmatchproof: no verdict, since every scenario was skipped")
