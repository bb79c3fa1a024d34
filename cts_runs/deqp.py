"""The deqp-vk program: its command lines, and its case names, which are slow to list and so are cached."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .errors import CtsError
from .files import cache_folder, digest, write_lines
from .lists import PACKAGE

_CACHE_VERSION = 1
_RUN_OPTIONS = {
    "--deqp-shadercache-truncate": "disable",
    "--deqp-log-images": "disable",
    "--deqp-log-shader-sources": "disable",
    "--deqp-log-decompiled-spirv": "disable",
}


class Deqp:
    def __init__(self, program: Path, arguments: Sequence[str] = ()) -> None:
        if not program.is_file() or not os.access(program, os.X_OK):
            raise CtsError(f"{program} is not an executable file; --deqp wants the deqp-vk program")
        self.program = program.resolve()
        # deqp-vk finds its data files relative to the working folder.
        self.folder = self.program.parent
        self._arguments = list(arguments)
        file = self.program.stat()
        identity = digest(map(str, [_CACHE_VERSION, self.program, file.st_size, file.st_mtime_ns]))
        self.cache = cache_folder() / "cts" / identity

    def run_command(self, case_list: Path, log: Path, shader_cache: Path) -> list[str]:
        options = {"--deqp-caselist-file": str(case_list), "--deqp-log-filename": str(log),
                   "--deqp-shadercache-filename": str(shader_cache), **_RUN_OPTIONS}
        overridden = {argument.partition("=")[0] for argument in self._arguments}
        defaults = [f"{name}={value}" for name, value in options.items() if name not in overridden]
        return [str(self.program), *defaults, *self._arguments]

    def cases_under(self, group: str) -> list[str]:
        """The cases of a group such as `api.smoke`, or the one case of that name. The empty group has every case."""
        path = (PACKAGE + group).rstrip(".")
        parts = path.split(".")
        for depth in range(len(parts), 0, -1):
            listing = self.cache / (digest(parts[:depth]) + ".txt")
            if listing.exists():
                return [name for name in listing.read_text().split() if name.startswith(path + ".") or name == path]
        names = self._list(path)
        if names:
            self.cache.mkdir(parents=True, exist_ok=True)
            write_lines(self.cache / (digest(parts) + ".txt"), names)
        return names

    def _list(self, path: str) -> list[str]:
        print(f"Listing {path}, once for this deqp-vk", file=sys.stderr, flush=True)
        with tempfile.TemporaryDirectory(prefix="scoria-cts-") as scratch:
            command = [str(self.program), "--deqp-runmode=stdout-caselist", f"--deqp-case={path},{path}.*",
                       f"--deqp-log-filename={scratch}/log.qpa"]
            done = subprocess.run(command, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                                  errors="replace")
        if done.returncode != 0:
            raise CtsError(f"{self.program.name} could not list {path}; it ended with status {done.returncode}:\n"
                           + (done.stderr or done.stdout)[-2000:].strip())
        return [line.removeprefix("TEST: ") for line in done.stdout.splitlines() if line.startswith("TEST: ")]
