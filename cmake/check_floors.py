"""Holds a source tree to floors.toml: `check_floors.py ROOT`. Prints each breach as a compiler would."""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

RULES = tomllib.loads(Path(__file__).with_name("floors.toml").read_text())
INCLUDE = re.compile(r'#\s*include "([^"]+)"')


def floor_of(file: PurePosixPath) -> str:
    return file.parts[1] if len(file.parts) > 2 else "."


def upward_includes(root: Path, file: PurePosixPath, text: str) -> Iterator[tuple[int, str]]:
    room = file.parts[0]
    order = RULES["floors"].get(room)
    if order is None:
        return
    if floor_of(file) not in order:
        yield 0, f"{file.parent}/ is not a floor of {room}/"
        return
    for match in INCLUDE.finditer(text):
        included = PurePosixPath(match[1])
        if ".." in included.parts:
            yield match.start(), f"{included} is not named from the root"
        # Generated files are not in the tree, and lie below all floors.
        elif included.parts[0] == room and (root / included).exists():
            if floor_of(included) not in order[:order.index(floor_of(file)) + 1]:
                yield match.start(), f"{included} lies above {file.parent}/"


def stray_names(rule: dict[str, Any], file: PurePosixPath, text: str) -> Iterator[tuple[int, str]]:
    if file.parts[0] in rule["within"] and not any(file.is_relative_to(place) for place in rule["only"]):
        for match in re.finditer(rule["pattern"], text):
            yield match.start(), f"'{match[0]}' is {rule['what']}, and belongs only in {' or '.join(rule['only'])}"


def breaches(root: Path) -> Iterator[str]:
    folders = {*RULES["floors"], *(folder for rule in RULES["confined"] for folder in rule["within"])}
    for path in sorted(path for folder in folders for path in (root / folder).rglob("*")):
        if path.suffix not in (".cpp", ".h"):
            continue
        file, text = PurePosixPath(path.relative_to(root)), path.read_text(encoding="utf-8")
        found = list(upward_includes(root, file, text))
        for rule in RULES["confined"]:
            found += stray_names(rule, file, text)
        for offset, message in sorted(found):
            line = text.count("\n", 0, offset) + 1
            yield f"{file}:{line}: error: {message} (see cmake/floors.toml)"


if __name__ == "__main__":
    sys.exit("\n".join(breaches(Path(sys.argv[1]))) or None)
