"""A search's result as JUnit XML, valid under Jenkins's `junit-10.xsd`."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from matchproof_conformance.conform.known.files import Standing
from matchproof_conformance.conform.result import Result
from matchproof_conformance.conform.summary import summary
from matchproof_conformance.formats.display import printable


def junit_xml(result: Result, texts: Sequence[str]) -> str:
    """A case for each finding, with its text; for each known one; and for each other rulebook."""
    suite = Element("testsuite", name="matchproof conform")
    SubElement(SubElement(suite, "properties"), "property", name="seed", value=str(result.seed))
    for finding, text in zip(result.findings, texts, strict=True):
        case = _case(suite, f"matchproof.{finding.version.name}", finding.title)
        kind = str(finding.mismatch.fault)
        SubElement(case, "failure", type=kind, message=finding.title).text = _plain(text)
    for known in result.known:
        case = _case(suite, "matchproof.known", printable(known.file))
        if known.standing is not Standing.MENDED:
            SubElement(case, "skipped", message=printable(f"{known.standing}: {known.detail}"))
    failed = {finding.version.name for finding in result.findings}
    for version, count in result.by_rulebook.items():
        if version not in failed:
            case = _case(suite, "matchproof", version)
            if result.verdict.why:
                SubElement(case, "error", message=printable(f"no verdict: {result.verdict.why}"))
            elif result.interrupted or not count:
                SubElement(case, "skipped", message="the search ended before it had a verdict")
            SubElement(case, "system-out").text = f"{count} commands compared"
    SubElement(suite, "system-out").text = _plain("\n".join(summary(result)))
    return _document(suite, result.seconds)


def junit_error(cause: str) -> str:
    """For a run that could not go on, so that no earlier file stands in for it."""
    suite = Element("testsuite", name="matchproof conform")
    error = SubElement(_case(suite, "matchproof", "conform"), "error", message="no verdict")
    error.text = _plain(cause)
    return _document(suite, 0)


def _case(suite: Element, group: str, name: str) -> Element:
    """Readers drop or merge cases of one name."""
    taken = {(each.get("classname"), each.get("name")) for each in suite.iter("testcase")}
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    free = next(each for each in names if (group, each) not in taken)
    return SubElement(suite, "testcase", classname=group, name=free)


def _document(suite: Element, seconds: float) -> str:
    cases = suite.findall("testcase")
    for case in cases:  # they were searched for together
        case.set("time", f"{seconds / len(cases):.3f}")
    totals = {
        "tests": str(len(cases)),
        "failures": str(len(suite.findall("testcase/failure"))),
        "errors": str(len(suite.findall("testcase/error"))),
        "time": f"{seconds:.3f}",
    }
    suite.attrib |= totals | {"skipped": str(len(suite.findall("testcase/skipped")))}
    root = Element("testsuites", totals)
    root.append(suite)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _plain(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "\n".join(map(printable, text.split("\n")))
