"""Compares two runs, of two builds or of two drivers, on the cases that both have a result for."""

import json
from collections import Counter
from collections.abc import Iterator

from . import status
from .errors import CtsError
from .store import FORMAT_VERSION, Run
from .summary import cause_section, percent, section, table


class Comparison:
    def __init__(self, old: Run, new: Run) -> None:
        self._old, self._new = old, new
        self._pairs = [(old.results[name], new.results[name]) for name in sorted(old.results.keys() & new.results)]
        if not self._pairs:
            raise CtsError("the two runs have no case in common; run both with the same groups, sample and seed")
        self.new_failures = [after for before, after in self._pairs
                             if after.status in status.FAILING and before.status not in status.FAILING]
        self.lost_support = [after for before, after in self._pairs
                             if after.status == status.NOT_SUPPORTED and before.status in status.PASSING]
        self.new_passes = [after for before, after in self._pairs
                           if after.status in status.PASSING and before.status not in status.PASSING]
        self._both_pass = [(before, after) for before, after in self._pairs
                           if before.status in status.PASSING and after.status in status.PASSING]
        self._old_seconds = sum(before.seconds for before, _ in self._both_pass)
        self._new_seconds = sum(after.seconds for _, after in self._both_pass)

    @property
    def ok(self) -> bool:
        return not (self.new_failures or self.lost_support)

    def markdown(self) -> Iterator[str]:
        common, kept = len(self._pairs), len(self._both_pass)
        old_passes = sum(before.status in status.PASSING for before, _ in self._pairs)
        changes = Counter(f"{before.status} -> {after.status}" for before, after in self._pairs)
        yield from [
            f"# From {self._old.plan.driver} to {self._new.plan.driver}",
            "",
            f"{common} cases are in both runs, {len(self._old.results) - common} only in the old one and "
            f"{len(self._new.results) - common} only in the new one.",
            f"The new run passes {kept} of the {old_passes} that the old one passes ({percent(kept, old_passes)}); "
            f"they took {self._old_seconds:.1f} s and now take {self._new_seconds:.1f} s.",
            "",
        ]
        yield from table([["Old -> new", "Cases"], *([change, str(count)] for change, count in changes.most_common())])
        yield from cause_section("New failures", self.new_failures)
        yield from cause_section("Passed, but now not supported", self.lost_support)
        yield from section(f"New passes: {len(self.new_passes)}", [f"`{result.name}`" for result in self.new_passes])

    def json(self) -> str:
        return json.dumps({
            "version": FORMAT_VERSION,
            "ok": self.ok,
            "common_cases": len(self._pairs),
            "both_pass": {"cases": len(self._both_pass), "old_seconds": round(self._old_seconds, 3),
                          "new_seconds": round(self._new_seconds, 3)},
            "new_failures": {result.name: result.status for result in self.new_failures},
            "lost_support": [result.name for result in self.lost_support],
            "new_passes": [result.name for result in self.new_passes],
        }, indent=2)
