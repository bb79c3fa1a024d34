"""The options of scripts/cts, and its exit statuses."""

import io
import math
import os
import re
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from . import commands
from .errors import CtsError
from .selection import Shard

_EXIT_STATUSES = ("Exit status: 0 when all is as expected, 1 for unexpected or incomplete results, 2 for bad input or "
                  "a broken set-up, 130 after an interrupt.")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"want a whole number from 1 up, not {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"want a number of seconds above 0, not {text!r}")


def _shard(text: str) -> Shard:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise ArgumentTypeError(f"want I/N with I from 1 to N, not {text!r}")
    return Shard(int(match[1]), int(match[2]))


def _add_selection_options(parser: ArgumentParser) -> None:
    parser.add_argument("groups", nargs="*", metavar="GROUP", help="a group (api.smoke), a case, or a pattern with *")
    parser.add_argument("--deqp", default=os.environ.get("DEQP_VK"), metavar="PROGRAM",
                        help="the deqp-vk program (default: $DEQP_VK)")
    parser.add_argument("--cases", type=Path, action="append", metavar="FILE",
                        help="take the cases from a list, one a line; groups then narrow it")
    parser.add_argument("--all", action="store_true", help="take every group")
    parser.add_argument("--sample", type=_count, metavar="N",
                        help="take N cases from each named group, or else from each top-level group")
    parser.add_argument("--seed", type=int, default=1, help="which sample (default: 1)")
    parser.add_argument("--shard", type=_shard, default=Shard(), metavar="I/N", help="take part I of N, from 1")


def _add_run_options(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--out", type=Path, default=Path("out/cts"), metavar="FOLDER",
                        help="where results go; a run that is there is resumed (default: out/cts)")
    parser.add_argument("--fresh", action="store_true", help="replace the run in the folder")
    parser.add_argument("--manifest", type=Path, metavar="FILE",
                        help="the driver's manifest (default without --wrapper: build/scoria_icd.json)")
    parser.add_argument("--wrapper", default="", metavar="COMMAND", help="a command to put in front of deqp-vk")
    parser.add_argument("-j", "--jobs", type=_count, default=len(os.sched_getaffinity(0)), metavar="N",
                        help="deqp-vk processes at a time (default: one a core)")
    parser.add_argument("--batch-size", type=_count, default=2000, metavar="N",
                        help="most cases for one process (default: 2000)")
    parser.add_argument("--timeout", type=_seconds, default=120.0, metavar="SECONDS",
                        help="time for one case (default: 120)")
    parser.add_argument("--deqp-arg", dest="deqp_arguments", action="append", default=[], metavar="OPTION",
                        help="passed on to deqp-vk, as in --deqp-arg=--deqp-log-images=enable")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="scripts/cts", description="Runs the Vulkan CTS.", epilog=_EXIT_STATUSES)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    run, listing, report, merge, compare = (
        subparsers.add_parser(name, help=purpose, description=purpose, epilog=_EXIT_STATUSES)
        for name, purpose in [
            ("run", "run cases, or resume a run"),
            ("list", "print the cases that the same options would run"),
            ("report", "write the summary and JUnit file of a run again"),
            ("merge", "join the shards of a run"),
            ("compare", "show what changed from one run or driver to another"),
        ])

    run.set_defaults(command=commands.run_cases)
    _add_selection_options(run)
    _add_run_options(run)

    listing.set_defaults(command=commands.list_cases, deqp_arguments=[])
    _add_selection_options(listing)

    report.set_defaults(command=commands.report)
    report.add_argument("folder", type=Path, metavar="FOLDER")

    merge.set_defaults(command=commands.merge)
    merge.add_argument("shards", type=Path, nargs="+", metavar="SHARD_FOLDER")
    merge.add_argument("-o", "--out", type=Path, required=True, metavar="FOLDER", help="where the joined run goes")

    compare.set_defaults(command=commands.compare)
    compare.add_argument("old", type=Path, metavar="OLD_FOLDER")
    compare.add_argument("new", type=Path, metavar="NEW_FOLDER")

    for command in (run, report, merge):
        command.add_argument("--expect", type=Path, metavar="FILE",
                             help="expected failures (default for Scoria: cts_runs/expected_failures.txt)")
    for command in (run, report, merge, compare):
        command.add_argument("--json", action="store_true", help="print JSON in place of Markdown")
    return parser


def main() -> int:
    options = _parser().parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # deqp-vk runs in sessions of its own, so only an orderly stop ends it with the runner.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        ok = options.command(options)
        sys.stdout.flush()
        return 0 if ok else 1
    except KeyboardInterrupt:
        print("cts: interrupted; the same command without --fresh goes on from here", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        print(f"cts: {error.filename}: {error.strerror}" if error.filename else f"cts: {error}", file=sys.stderr)
    except CtsError as error:
        print(f"cts: {error}", file=sys.stderr)
    return 2
