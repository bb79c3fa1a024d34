"""Runs cases in parallel batches, one deqp-vk process a batch, and starts again after a case that kills one."""

import contextlib
import math
import os
import re
import resource
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from . import shader_cache, status
from .deqp import Deqp
from .driver import Driver
from .errors import CtsError
from .files import write_lines
from .status import Result
from .transcript import Transcript

# Outside a case deqp-vk builds its tree of groups, which takes longer than a case does.
_START_UP_TIMEOUT_FACTOR = 5
_POLL_SECONDS = 0.1


def make_batches(names: list[str], jobs: int, largest: int) -> list[list[str]]:
    """Neighbours by name stay together, because each process pays to build every top-level group that it enters."""
    count = max(jobs, math.ceil(len(names) / largest))
    size = max(1, math.ceil(len(names) / count))
    ordered = sorted(names)
    return [ordered[start:start + size] for start in range(0, len(ordered), size)]


def _keep_logs(log: Path, names: set[str], folder: Path) -> None:
    """Cuts the named cases out of a process's log, each into a log of its own."""
    if not names or not log.exists():
        return
    folder.mkdir(exist_ok=True)
    header, *cases = re.split(r"(?m)^(?=#beginTestCaseResult )", log.read_text(encoding="utf-8", errors="replace"))
    for text in cases:
        name = text.partition("\n")[0].partition(" ")[2]
        if name in names:
            # A file name holds 255 bytes, and the end of a case's name tells most.
            (folder / f"{name[-250:]}.qpa").write_text(header + text, encoding="utf-8")


@dataclass
class Runner:
    deqp: Deqp
    driver: Driver
    timeout_seconds: float
    log_folder: Path
    # Called from worker threads, one call at a time.
    record: Callable[[Result], None]
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _stop: threading.Event = field(default_factory=threading.Event)
    _any_case_ran: bool = False

    def run(self, batches: list[list[str]], jobs: int) -> list[str]:
        """Returns a message for each batch that deqp-vk could not start; their cases stay without a result."""
        # A core file of deqp-vk is hundreds of megabytes.
        resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))
        with ThreadPoolExecutor(jobs) as pool:
            try:
                return list(filter(None, pool.map(self._run_batch, batches)))
            finally:
                self._stop.set()

    def _run_batch(self, names: list[str]) -> str:
        while names and not self._stop.is_set():
            try:
                names = self._run_process(names)
            except CtsError as error:
                if not self._any_case_ran:
                    raise
                return str(error)
        return ""

    def _run_process(self, names: list[str]) -> list[str]:
        """Returns the cases that are still to run."""
        left = set(names)
        failed = set()

        def record(result: Result) -> None:
            if result.name in left:
                left.remove(result.name)
                if result.status in status.FAILING:
                    failed.add(result.name)
                with self._lock:
                    self._any_case_ran = True
                    self.record(result)

        transcript = Transcript(record)
        with tempfile.TemporaryDirectory(prefix="scoria-cts-") as scratch:
            case_list, log, shaders = (Path(scratch, name) for name in ("cases.txt", "log.qpa", "shaders.bin"))
            write_lines(case_list, names)
            with shader_cache.private_copy(self.deqp.cache / shaders.name, shaders):
                finished_list = self._supervise(self.deqp.run_command(case_list, log, shaders), transcript)
            _keep_logs(log, failed, self.log_folder)

        # Cases count as missing only once a process that had no others to run has passed them all by.
        if len(left) == len(names) and not self._stop.is_set():
            if not finished_list:
                raise CtsError(f"deqp-vk died or hung before its first case, {names[0]}. It printed:\n"
                               + (transcript.output or "nothing"))
            for name in names:
                record(Result(name, status.MISSING, message="this deqp-vk has no such case"))
        return sorted(left)

    def _supervise(self, command: list[str], transcript: Transcript) -> bool:
        """Returns whether deqp-vk went through its whole list."""
        with subprocess.Popen(self.driver.wrapper + command, cwd=self.deqp.folder, env=self.driver.environment,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              start_new_session=True) as process:
            assert process.stdout is not None
            try:
                return self._follow(process, process.stdout, transcript)
            finally:
                # The whole group, so that what a wrapper started goes too.
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def _follow(self, process: "subprocess.Popen[bytes]", pipe: IO[bytes], transcript: Transcript) -> bool:
        partial_line = b""
        while not self._stop.is_set():
            # Asked before the read, so that all a dead process wrote is read before its death is acted on.
            code = process.poll()
            ready = select.select([pipe], [], [], _POLL_SECONDS)[0]
            data = os.read(pipe.fileno(), 1 << 16) if ready else b""
            *lines, partial_line = (partial_line + data).split(b"\n")
            for line in lines:
                transcript.feed(line.decode(errors="replace").rstrip())
            if not data and code is not None:
                transcript.feed(partial_line.decode(errors="replace"))
                return transcript.exited(code)
            limit = self.timeout_seconds * (1 if transcript.in_case else _START_UP_TIMEOUT_FACTOR)
            if time.monotonic() - transcript.last_step > limit:
                transcript.timed_out(limit)
                return False
            if ready and not data:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
        transcript.flush()
        return False
