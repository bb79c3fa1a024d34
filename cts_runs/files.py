"""Reads the text files that people write, and writes the runner's own files whole or not at all."""

import codecs
import hashlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import CtsError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# A no-break space becomes a space; stray marks, zero-width spaces and DOS's end of file go.
_INVISIBLE = str.maketrans("\xa0", " ", "\ufeff\u200b\x1a")


def read_lines(path: Path) -> Iterator[tuple[str, str]]:
    """Yields each line, trimmed, after its position as `path:number`."""
    data = path.read_bytes()
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        number = data[:error.start].decode(encoding, errors="replace").count("\n") + 1
        raise CtsError(f"{path}:{number}: this is not {encoding.upper()} text; save it as UTF-8") from None
    if "\0" in text:
        raise CtsError(f"{path}: this is not UTF-8 text, and it has no byte-order mark; save it as UTF-8")
    for number, line in enumerate(text.translate(_INVISIBLE).splitlines(), 1):
        yield f"{path}:{number}", line.strip()


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Replaces the file in one step, so that neither an interrupt nor a second process can leave half of one."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with partial.open("w", encoding="utf-8") as file:
            file.writelines(line + "\n" for line in lines)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def digest(parts: Iterable[str]) -> str:
    state = hashlib.sha256()
    for part in parts:
        state.update(part.encode(errors="replace") + b"\n")
    return state.hexdigest()[:32]


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "scoria"
