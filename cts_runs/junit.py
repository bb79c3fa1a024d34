"""Words a run as JUnit XML, a suite for each group, line by line since a full run has millions of cases."""

from collections import Counter
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from . import status
from .status import Result
from .summary import NOT_RUN, Summary, printable


def _verdict(summary: Summary, result: Result) -> tuple[str, str]:
    """The element inside the test case, empty for a pass, and its message."""
    expectation = summary.expectations.get(result.name)
    if expectation and expectation.status == result.status:
        return "skipped", f"expected failure: {expectation.reason}"
    if result.status in (status.CRASH, status.TIMEOUT, NOT_RUN):
        return "error", result.message
    if result.status in status.FAILING:
        return "failure", result.message
    if expectation:
        return "failure", f"listed as {expectation.status}; take it off the list of expected failures"
    return ("skipped", result.message) if result.status == status.NOT_SUPPORTED else ("", "")


def _test_case(result: Result, element: str, message: str) -> str:
    group, _, leaf = result.name.rpartition(".")
    start = f'    <testcase classname={quoteattr(group)} name={quoteattr(leaf)} time="{result.seconds:.3f}"'
    if not element:
        return start + "/>"
    text = quoteattr(printable(f"{result.status}: {message}"))
    return f"{start}><{element} message={text}>{escape(printable(result.output))}</{element}></testcase>"


def junit(summary: Summary) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<testsuites name="dEQP-VK">'
    for group, names in summary.groups.items():
        results = [summary.run.results.get(name) or Result(name, NOT_RUN, message="the run is incomplete")
                   for name in names]
        verdicts = [_verdict(summary, result) for result in results]
        counts = Counter(element for element, _ in verdicts)
        yield (f'  <testsuite name={quoteattr(group)} tests="{len(names)}" failures="{counts["failure"]}" '
               f'errors="{counts["error"]}" skipped="{counts["skipped"]}" '
               f'time="{sum(result.seconds for result in results):.3f}">')
        yield from (_test_case(result, *verdict) for result, verdict in zip(results, verdicts))
        yield "  </testsuite>"
    yield "</testsuites>"
