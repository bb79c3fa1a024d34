"""Parses case lists and lists of expected failures, which share one row format: name[,status[,reason]]."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from . import status
from .errors import CtsError
from .files import read_lines

PACKAGE = "dEQP-VK."
_NAME = re.compile(r"[\w-]+(\.[\w-]+)+", re.ASCII)
_SEPARATOR = re.compile(r"[,;\t]")
_COMMENT = re.compile(r"\s#")
_HEADINGS = ["name", "status", "reason"]
_STATUSES = {name.lower(): name for name in status.ALL}


class Expectation(NamedTuple):
    status: str
    reason: str


class _Row(NamedTuple):
    position: str
    name: str
    status: str
    reason: str


def _split(position: str, line: str) -> list[str]:
    separator = _SEPARATOR.search(line)
    try:
        fields = next(csv.reader([line], delimiter=separator[0] if separator else ",", skipinitialspace=True))
    except csv.Error as error:
        raise CtsError(f"{position}: {error}") from None
    return [field.strip() for field in fields]


def _heading_columns(fields: list[str]) -> list[int]:
    """Where a heading row puts the name, the status and the reason. Empty for any other row."""
    words = [field.lower() for field in fields]
    if "name" not in words or any(_NAME.fullmatch(word) for word in words):
        return []
    return [words.index(heading) if heading in words else len(words) for heading in _HEADINGS]


def _case_name(position: str, text: str) -> str:
    if "*" in text:
        raise CtsError(f"{position}: {text[:200]!r} is a pattern, but a list names whole cases, one a line")
    if not _NAME.fullmatch(text):
        raise CtsError(f"{position}: {text[:200]!r} is not a case name such as {PACKAGE}api.smoke.triangle")
    if text.lower().startswith("deqp-") and not text.startswith(PACKAGE):
        raise CtsError(f"{position}: {text!r} does not start with {PACKAGE}")
    return PACKAGE + text.removeprefix(PACKAGE)


def _listed_file(path: Path, position: str, text: str) -> Path | None:
    """The file that a line of an index names, as in the official vk-default.txt. None for a case's name."""
    if not text.lower().endswith(".txt"):
        return None
    listed = path.parent / text.replace("\\", "/")
    if listed.is_file():
        return listed
    if _NAME.fullmatch(text) and text.startswith(PACKAGE):
        return None
    raise CtsError(f"{position}: there is no list {listed}")


def _rows(path: Path, indexes: tuple[Path, ...] = ()) -> Iterator[_Row]:
    """A row without a reason of its own takes the comment above it, back to the last blank line."""
    comment: list[str] = []
    in_comment = False
    columns: list[int] = []
    for position, line in read_lines(path):
        if line.lstrip('"').startswith("#"):
            comment = (comment if in_comment else []) + [line.strip('"#,; \t')]
            in_comment = True
            continue
        in_comment = False
        row, *remark = _COMMENT.split(line.removeprefix("TEST:").strip(), 1)
        fields = _split(position, row)
        if not any(fields):
            comment = []
        elif heading := _heading_columns(fields):
            columns = heading
        elif listed := _listed_file(path, position, fields[0]):
            if listed.resolve() in (*indexes, path.resolve()):
                raise CtsError(f"{position}: {listed} includes itself")
            yield from _rows(listed, (*indexes, path.resolve()))
        elif not line.startswith(("GROUP:", "sep=")):
            if columns:
                fields = [fields[column] if column < len(fields) else "" for column in columns]
            name, outcome, *rest = fields + [""]
            reason = ", ".join(filter(None, rest)) + " ".join(["", *remark])
            yield _Row(position, _case_name(position, name), outcome, reason.strip() or " ".join(comment))


def read_case_list(path: Path) -> set[str]:
    """Also takes deqp-vk's own `TEST: name` listing, an index of lists, and a list of failures to run again."""
    names = set()
    for row in _rows(path):
        if row.status and row.status.lower() not in _STATUSES:
            raise CtsError(f"{row.position}: {row.status!r} follows the name; put one case on a line")
        names.add(row.name)
    if not names:
        raise CtsError(f"{path} names no case")
    return names


def read_expectations(path: Path) -> dict[str, Expectation]:
    expectations: dict[str, Expectation] = {}
    for row in _rows(path):
        outcome = _STATUSES.get(row.status.lower(), "")
        if outcome not in status.FAILING:
            raise CtsError(f"{row.position}: want name,status with one of {', '.join(sorted(status.FAILING))}, "
                           f"not {row.status!r}")
        earlier = expectations.setdefault(row.name, Expectation(outcome, row.reason))
        if earlier.status != outcome:
            raise CtsError(f"{row.position}: {row.name} is already listed as {earlier.status}")
    return expectations
