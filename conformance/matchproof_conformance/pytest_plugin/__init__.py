"""pytest collects scenario files as tests of the engine that the settings name.

pytest loads this in every project, so it imports nothing more until it meets such a file.
"""

from pathlib import Path

import pytest

# Where the settings are looked for, if the working directory has none.
folders: list[Path] = []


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
