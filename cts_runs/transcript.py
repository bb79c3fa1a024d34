"""Turns what one deqp-vk process prints, and the way it ends, into results."""

import re
import signal
import time
from collections import deque
from collections.abc import Callable
from typing import Optional

from . import status
from .status import Result

_CASE_START = re.compile(r"Test case '([\w.-]+)'\.\.$")
_CASE_END = re.compile(rf"  ({'|'.join(sorted(status.ALL))}) \((.*)")
_OUTPUT_LINES = 20
_LINE_LENGTH = 1000


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"exit status {code}"
    try:
        return signal.Signals(-code).name
    except ValueError:
        return f"signal {-code}"


class Transcript:
    """A result is held back until the next case starts, so that a death between cases has a case to be charged to."""

    def __init__(self, record: Callable[[Result], None]) -> None:
        self._record = record
        self._case = ""
        self._result: Optional[Result] = None
        self._message_is_open = False
        self._output: deque[str] = deque(maxlen=_OUTPUT_LINES)
        self._printed_totals = False
        self._gave_up = False
        self.last_step = time.monotonic()

    @property
    def in_case(self) -> bool:
        return bool(self._case) and self._result is None

    @property
    def output(self) -> str:
        return "\n".join(self._output)

    def feed(self, line: str) -> None:
        # A driver's message without a newline can precede either marker.
        if start := _CASE_START.search(line):
            self.flush()
            self._output.clear()
            self._case, self.last_step = start[1], time.monotonic()
        elif self.in_case and (end := _CASE_END.search(line)):
            self._result = Result(self._case, end[1], self._elapsed(), output=self.output)
            self._extend_message(self._result, end[2])
            self.last_step = time.monotonic()
        elif line == "Test run totals:":
            self._printed_totals = True
        elif line.endswith("ABORTED!"):
            self._gave_up = True
        elif line == "DONE!" or not line.strip():
            pass
        elif self._result and self._message_is_open:
            self._extend_message(self._result, line)
        elif not (self._printed_totals and line.startswith("  ")):
            self._output.append(line[:_LINE_LENGTH])

    def flush(self) -> None:
        """Records the last case if it has a result. An interrupted case has none, and so runs again later."""
        if self._result:
            result = self._result
            self._record(result._replace(message="" if result.status == "Pass" else result.message,
                                         output=result.output if result.status in status.FAILING else ""))
        self._case, self._result = "", None

    def exited(self, code: int) -> bool:
        """Returns whether deqp-vk went through its whole list."""
        orderly = self._printed_totals and code in (0, 1)
        if self.in_case or not orderly:
            self._charge(status.CRASH, _describe_exit(code))
        self.flush()
        return orderly and not self._gave_up

    def timed_out(self, seconds: float) -> None:
        self._charge(status.TIMEOUT, f"no progress in {seconds:g} s")
        self.flush()

    def _elapsed(self) -> float:
        return round(time.monotonic() - self.last_step, 3)

    def _extend_message(self, result: Result, line: str) -> None:
        self._message_is_open = not line.endswith(")")
        message = f"{result.message} {line.removesuffix(')')}".strip()
        self._result = result._replace(message=message[:_LINE_LENGTH])

    def _charge(self, outcome: str, cause: str) -> None:
        if self._result:
            message = f"{cause} after the case ended with {self._result.status}"
            self._result = self._result._replace(status=outcome, message=message, output=self.output)
        elif self._case:
            self._result = Result(self._case, outcome, self._elapsed(), cause, self.output)
