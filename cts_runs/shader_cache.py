"""Shares deqp-vk's cache of GLSL compiled to SPIR-V between processes and runs. It holds nothing of the driver's."""

import contextlib
import fcntl
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

# Every process copies the cache, so past this size it starts again from empty.
_LARGEST_BYTES = 256 << 20


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[BinaryIO]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield file


def _whole_records(data: bytes) -> int:
    """The bytes that complete records take. Each begins with its own size, as a 32-bit number."""
    end = 0
    while 8 <= (size := int.from_bytes(data[end:end + 4], "little")) <= len(data) - end:
        end += size
    return end


@contextlib.contextmanager
def private_copy(shared: Path, private: Path) -> Iterator[None]:
    """deqp-vk appends without a lock and can be killed in mid-record, so it never writes to the shared file itself."""
    with _locked(shared) as file:
        if file.tell() > _LARGEST_BYTES:
            file.truncate(0)
        size = shutil.copyfile(shared, private).stat().st_size
    yield
    with private.open("rb") as file:
        file.seek(size)
        added = file.read()
    with _locked(shared) as file:
        file.write(added[:_whole_records(added)])
