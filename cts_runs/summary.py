"""Counts a run by group, judges it against the expected failures, and words the outcome as Markdown and JSON."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from . import status
from .lists import Expectation
from .selection import by_group
from .status import Result
from .store import FORMAT_VERSION, Run

NOT_RUN = "NotRun"
_LISTED = 20


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey and XML forbids."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)


def cause(result: Result) -> str:
    """One line that is the same for cases that fail in the same way."""
    last_words = result.output.rpartition("\n")[2]
    return printable(f"{result.status}: {result.message}" + (f" [{last_words}]" if last_words else ""))


def by_cause(results: Iterable[Result]) -> list[list[Result]]:
    """Most frequent first. Numbers are left out of the comparison, since they are coordinates, ids and counts."""
    alike = defaultdict(list)
    for result in sorted(results):
        alike[re.sub(r"\b(0x[\da-f]+|\d+)\b", "", cause(result))].append(result)
    return sorted(alike.values(), key=len, reverse=True)


def section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield from ["", f"## {title}", ""]
        yield from (f"- {line}" for line in lines[:_LISTED])
        if len(lines) > _LISTED:
            yield f"- and {len(lines) - _LISTED} more"


def cause_section(title: str, results: Sequence[Result]) -> Iterator[str]:
    lines = [f"{len(alike)} x {cause(alike[0])[:300]}\n  `{alike[0].name}`" for alike in by_cause(results)]
    return section(f"{title}: {len(results)}", lines)


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first row is the heading. The first column is text, and the others are numbers."""
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rule = ["-" * widths[0]] + ["-" * (width - 1) + ":" for width in widths[1:]]
    for first, *rest in [rows[0], rule, *rows[1:]]:
        cells = [first.ljust(widths[0])] + [cell.rjust(width) for cell, width in zip(rest, widths[1:])]
        yield f"| {' | '.join(cells)} |"


def percent(part: int, whole: int) -> str:
    """Rounded down, so that a figure never reaches a target that the counts miss."""
    return f"{10000 * part // whole / 100:.2f}%" if whole else "-"


def _row(group: str, counts: Counter[str]) -> list[str]:
    passed = sum(counts[outcome] for outcome in status.PASSING)
    failed = sum(counts[outcome] for outcome in status.FAILING)
    crashed, hung = counts[status.CRASH], counts[status.TIMEOUT]
    numbers = [sum(counts.values()), passed, failed - crashed - hung, crashed, hung, counts[status.NOT_SUPPORTED]]
    return [group, *map(str, numbers), percent(passed, passed + failed)]


class Summary:
    def __init__(self, run: Run, expectations: dict[str, Expectation]) -> None:
        self.run = run
        self.expectations = expectations
        self.groups = by_group(run.cases, run.plan.groups)
        self.counts = {group: Counter(run.results[name].status if name in run.results else NOT_RUN for name in names)
                       for group, names in self.groups.items()}
        self.total: Counter[str] = sum(self.counts.values(), Counter())
        self.failures = sorted(result for result in run.results.values() if result.status in status.FAILING)
        self.unexpected = [result for result in self.failures if not self.is_expected(result)]
        self.stale = sorted(run.results[name] for name in expectations
                            if name in run.results and run.results[name].status not in status.FAILING)

    def is_expected(self, result: Result) -> bool:
        expectation = self.expectations.get(result.name)
        return expectation is not None and expectation.status == result.status

    @property
    def ok(self) -> bool:
        return not (self.unexpected or self.stale or self.total[NOT_RUN])

    def markdown(self) -> Iterator[str]:
        plan = self.run.plan
        scope = f"Up to {plan.sample} cases of each group, seed {plan.seed}." if plan.sample else "No sampling."
        shard = f" Shard {plan.shard}/{plan.shards}." if plan.shards > 1 else ""
        unfinished = f" Incomplete: {self.total[NOT_RUN]} cases have not run." if self.total[NOT_RUN] else ""
        yield from [f"# CTS results of {plan.driver}", "", scope + shard + unfinished, ""]
        yield from table([["Group", "Cases", "Pass", "Fail", "Crash", "Timeout", "NotSupported", "Pass rate"],
                          *(_row(group, counts) for group, counts in self.counts.items()), _row("Total", self.total)])
        yield from cause_section("Unexpected failures", self.unexpected)
        yield from section(f"Listed as failing, but no longer so: {len(self.stale)}",
                           [f"`{result.name}`: {result.status}" for result in self.stale])
        reasons = Counter(self.expectations[result.name].reason for result in self.failures if self.is_expected(result))
        yield from section(f"Expected failures: {sum(reasons.values())}",
                           [printable(f"{count} x {reason or 'no reason given'}")
                            for reason, count in reasons.most_common()])

    def json(self) -> str:
        return json.dumps({
            "version": FORMAT_VERSION,
            "driver": self.run.plan.driver,
            "ok": self.ok,
            "total": self.total,
            "groups": self.counts,
            "unexpected_failures": {result.name: result.status for result in self.unexpected},
            "stale_expectations": {result.name: result.status for result in self.stale},
        }, indent=2, sort_keys=True)

    def failure_list(self) -> Iterator[str]:
        """The unexpected failures by cause, in a form that both --cases and --expect read."""
        for alike in by_cause(self.unexpected):
            yield f"# {cause(alike[0])}"
            yield from (f"{result.name},{result.status}" for result in alike)
            yield ""
