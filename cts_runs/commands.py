"""What each command does. Each returns whether the results are as they should be."""

import shutil
import sys
from argparse import Namespace
from pathlib import Path

from . import store
from .comparison import Comparison
from .deqp import Deqp
from .driver import SCORIA, find_driver
from .errors import CtsError
from .files import digest, write_lines
from .junit import junit
from .lists import Expectation, read_case_list, read_expectations
from .progress import Progress
from .runner import Runner, make_batches
from .selection import parse_group, select
from .status import Result
from .summary import Summary

EXPECTED_FAILURES = Path(__file__).resolve().with_name("expected_failures.txt")


def _deqp(options: Namespace) -> Deqp:
    if not options.deqp:
        raise CtsError("name the deqp-vk program with --deqp, or in the environment as DEQP_VK")
    return Deqp(Path(options.deqp), options.deqp_arguments)


def _groups(options: Namespace) -> list[str]:
    return sorted({parse_group(word) for text in options.groups for word in text.split(",")})


def _selection(options: Namespace) -> list[str]:
    if not (options.groups or options.cases or options.all):
        raise CtsError("name some groups, or give --cases FILE or --all")
    if options.all and (options.groups or options.cases):
        raise CtsError("--all cannot be combined with groups or --cases")
    if options.cases:
        listed = {name for path in options.cases for name in read_case_list(path)}
        return select(lambda group: listed, _groups(options), options.sample, options.seed)
    return select(_deqp(options).cases_under, _groups(options), options.sample, options.seed)


def _expectations(options: Namespace, driver_name: str) -> dict[str, Expectation]:
    path = options.expect or (EXPECTED_FAILURES if driver_name == SCORIA else None)
    return read_expectations(path) if path else {}


def _publish(folder: Path, summary: Summary, as_json: bool) -> bool:
    write_lines(folder / store.SUMMARY, summary.markdown())
    write_lines(folder / store.SUMMARY_JSON, [summary.json()])
    write_lines(folder / store.JUNIT, junit(summary))
    write_lines(folder / store.FAILURES, summary.failure_list())
    print(summary.json() if as_json else "\n".join(summary.markdown()), flush=True)
    if summary.unexpected:
        print(f"\nThe failures are listed in {folder / store.FAILURES}, with logs in {folder / store.LOGS}",
              file=sys.stderr)
    return summary.ok


def list_cases(options: Namespace) -> bool:
    sys.stdout.writelines(name + "\n" for name in options.shard.take(_selection(options)))
    return True


def run_cases(options: Namespace) -> bool:
    deqp = _deqp(options)
    driver = find_driver(options.manifest, options.wrapper)
    expectations = _expectations(options, driver.name)
    names = _selection(options)
    plan = store.Plan(driver.name, driver.identity, options.deqp_arguments, _groups(options), options.sample,
                      options.seed, digest(names), options.shard.number, options.shard.total)
    with store.claim(options.out):
        if options.fresh:
            store.clear(options.out)
        run = store.resume(options.out, plan, options.shard.take(names))
        if run.results:
            print(f"Resuming: {len(run.results)} cases have a result; --fresh starts again", file=sys.stderr)
        left = [name for name in run.cases if name not in run.results]
        progress = Progress(len(run.cases), run.results.values())
        with store.journal(options.out, run) as append:
            def record(result: Result) -> None:
                append(result)
                progress.add(result)

            runner = Runner(deqp, driver, options.timeout, options.out / store.LOGS, record)
            try:
                errors = runner.run(make_batches(left, options.jobs, options.batch_size), options.jobs)
            finally:
                progress.close()
        ok = _publish(options.out, Summary(run, expectations), options.json)
    if find_driver(options.manifest, options.wrapper).identity != driver.identity:
        print("cts: warning: the driver was rebuilt during the run, so the results may mix two builds", file=sys.stderr)
    if errors:
        raise CtsError(f"{len(errors)} batches could not start. {errors[0]}")
    return ok


def report(options: Namespace) -> bool:
    run = store.load(options.folder)
    return _publish(options.folder, Summary(run, _expectations(options, run.plan.driver)), options.json)


def merge(options: Namespace) -> bool:
    if options.out.resolve() in [folder.resolve() for folder in options.shards]:
        raise CtsError(f"{options.out} is one of the shards; give --out a new folder")
    run = store.merge(options.shards)
    summary = Summary(run, _expectations(options, run.plan.driver))
    with store.claim(options.out):
        store.clear(options.out)
        store.save(options.out, run)
        for folder in options.shards:
            if (folder / store.LOGS).is_dir():
                shutil.copytree(folder / store.LOGS, options.out / store.LOGS, dirs_exist_ok=True)
        return _publish(options.out, summary, options.json)


def compare(options: Namespace) -> bool:
    comparison = Comparison(store.load(options.old), store.load(options.new))
    print(comparison.json() if options.json else "\n".join(comparison.markdown()))
    return comparison.ok
