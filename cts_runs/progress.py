"""Progress on standard error: a bar on a terminal, and an occasional line in a log."""

import shutil
import sys
import time
from collections.abc import Iterable
from datetime import timedelta

from . import status
from .status import Result

_BAR_WIDTH = 20


class Progress:
    def __init__(self, total: int, earlier: Iterable[Result]) -> None:
        statuses = [result.status for result in earlier]
        self._total = total
        self._done = self._done_at_start = len(statuses)
        self._failed = sum(outcome in status.FAILING for outcome in statuses)
        self._on_terminal = sys.stderr.isatty()
        self._interval_seconds = 0.1 if self._on_terminal else 30.0
        self._start = self._last_shown = time.monotonic()
        self._show()

    def add(self, result: Result) -> None:
        self._done += 1
        self._failed += result.status in status.FAILING
        if time.monotonic() - self._last_shown >= self._interval_seconds:
            self._show()

    def close(self) -> None:
        self._show()
        if self._on_terminal:
            print(file=sys.stderr)

    def _show(self) -> None:
        self._last_shown = time.monotonic()
        elapsed = self._last_shown - self._start
        filled = _BAR_WIDTH * self._done // max(self._total, 1)
        line = f"[{'#' * filled:.<{_BAR_WIDTH}}] {self._done}/{self._total}, {self._failed} failed"
        if self._done == self._total:
            line += f", took {timedelta(seconds=round(elapsed))}"
        elif self._done > self._done_at_start:
            seconds_left = elapsed * (self._total - self._done) / (self._done - self._done_at_start)
            line += f", {timedelta(seconds=round(seconds_left))} left"
        if self._on_terminal:
            print(f"\r{line[:shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)
