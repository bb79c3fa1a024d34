"""A run's folder: what was asked for, and a journal of results that survives an interrupt at any point."""

import contextlib
import dataclasses
import fcntl
import json
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from . import status
from .errors import CtsError
from .files import write_lines
from .status import Result

FORMAT_VERSION = 1
PLAN = "run.json"
CASES = "cases.txt"
JOURNAL = "results.jsonl"
LOGS = "logs"
SUMMARY = "summary.md"
SUMMARY_JSON = "summary.json"
JUNIT = "junit.xml"
FAILURES = "failures.txt"


@dataclass(frozen=True)
class Plan:
    driver: str
    driver_identity: str
    deqp_arguments: list[str]
    groups: list[str]
    sample: Optional[int]
    seed: int
    # A hash of the chosen cases before sharding, which the shards of one run share.
    selection: str
    shard: int
    shards: int


@dataclass
class Run:
    plan: Plan
    cases: list[str]
    results: dict[str, Result]


def _load_plan(folder: Path) -> Plan:
    path = folder / PLAN
    if not path.is_file():
        raise CtsError(f"{folder} is not the folder of a run: it has no {PLAN}")
    try:
        fields = json.loads(path.read_bytes())
        if fields["version"] != FORMAT_VERSION:
            raise CtsError(f"{path} has format version {fields['version']}; this runner reads {FORMAT_VERSION}")
        return Plan(**{field.name: fields[field.name] for field in dataclasses.fields(Plan)})
    except (ValueError, KeyError, TypeError) as error:
        raise CtsError(f"{path} is damaged: {error!r}") from None


def _parse_result(line: bytes) -> Result:
    fields = json.loads(line)
    result = Result(sys.intern(fields["name"]), sys.intern(fields["status"]), float(fields.get("seconds", 0)),
                    sys.intern(fields.get("message", "")), sys.intern(fields.get("output", "")))
    if result.status not in status.ALL:
        raise ValueError(f"unknown status {result.status}")
    return result


def _format_result(result: Result) -> str:
    return json.dumps({key: value for key, value in result._asdict().items() if value != ""})


def load(folder: Path) -> Run:
    run = Run(_load_plan(folder), [sys.intern(name) for name in (folder / CASES).read_text().split()], {})
    with (folder / JOURNAL).open("rb") as lines:
        for number, line in enumerate(lines, 1):
            try:
                result = _parse_result(line)
                run.results[result.name] = result
            except (ValueError, KeyError, TypeError) as error:
                # A last line without its newline is a write that was cut short.
                if line.endswith(b"\n"):
                    raise CtsError(f"{folder / JOURNAL}:{number} is damaged: {error!r}") from None
    return run


def save(folder: Path, run: Run) -> None:
    write_lines(folder / PLAN, [json.dumps({"version": FORMAT_VERSION, **dataclasses.asdict(run.plan)}, indent=2)])
    write_lines(folder / CASES, run.cases)
    write_lines(folder / JOURNAL, map(_format_result, run.results.values()))


@contextlib.contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Makes the folder and keeps other runners out of it. Refuses one that holds something other than a run."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / PLAN).exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise CtsError(f"{folder} is not empty and holds no run; give --out a new folder")
    with (folder / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CtsError(f"another runner is writing to {folder}") from None
        yield


def clear(folder: Path) -> None:
    shutil.rmtree(folder / LOGS, ignore_errors=True)
    for name in (SUMMARY, SUMMARY_JSON, JUNIT, FAILURES, JOURNAL, CASES, PLAN):
        (folder / name).unlink(missing_ok=True)


def resume(folder: Path, plan: Plan, cases: list[str]) -> Run:
    """The run in the folder, or a new one. Results of different drivers or selections are never mixed."""
    run = Run(plan, cases, {})
    if (folder / JOURNAL).exists():
        earlier = load(folder)
        if earlier.plan != plan and earlier.results:
            same_driver = earlier.plan.driver_identity == plan.driver_identity
            what = "other cases or options" if same_driver else "another driver, or another build of it"
            raise CtsError(f"{folder} holds a run of {what}; add --fresh to replace it, or give --out a new folder")
        run.results = earlier.results
    save(folder, run)
    return run


@contextlib.contextmanager
def journal(folder: Path, run: Run) -> Iterator[Callable[[Result], None]]:
    with (folder / JOURNAL).open("a", encoding="utf-8", buffering=1) as file:
        def append(result: Result) -> None:
            file.write(_format_result(result) + "\n")
            run.results[result.name] = result
        yield append


def merge(folders: Sequence[Path]) -> Run:
    """Joins every shard of one run."""
    runs = [load(folder) for folder in folders]
    first = runs[0].plan
    sources: dict[int, Path] = {}
    for folder, run in zip(folders, runs):
        plan = run.plan
        if (plan.selection, plan.shards, plan.driver) != (first.selection, first.shards, first.driver):
            raise CtsError(f"{folder} and {folders[0]} are not shards of one run: their cases, driver or number of "
                           "shards differ")
        if plan.shard in sources:
            raise CtsError(f"{sources[plan.shard]} and {folder} are both shard {plan.shard}/{plan.shards}")
        if plan.driver_identity != first.driver_identity:
            print(f"cts: warning: {folder} and {folders[0]} ran different builds of the driver", file=sys.stderr)
        sources[plan.shard] = folder
    absent = [f"{number}/{first.shards}" for number in range(1, first.shards + 1) if number not in sources]
    if absent:
        raise CtsError(f"these shards are missing: {', '.join(absent)}")
    return Run(dataclasses.replace(first, shard=1, shards=1), sorted(name for run in runs for name in run.cases),
               {name: result for run in runs for name, result in run.results.items()})
