"""The drivers that are compared, and running a program on one of them."""

from __future__ import annotations

import argparse
import json
import os
import re
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

SCORIA = "scoria"
CACHES_OFF = {"SCORIA_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true"}
# The peers that are used when none is given, where they are installed.
INSTALLED_PEERS = {
    "lavapipe": "usr/share/vulkan/icd.d/lvp_icd*.json",
    "swiftshader": "usr/lib/chromium/vk_swiftshader_icd.json",
}


@dataclass(frozen=True)
class Driver:
    """A driver, and the manifest or the wrapper command that selects it."""

    name: str
    manifest: Path | None = None
    wrapper: tuple[str, ...] = ()


def parse_driver(text: str) -> Driver:
    """Reads NAME=MANIFEST.json or NAME=COMMAND."""
    name, _, how = text.partition("=")
    if not re.fullmatch(r"[\w.-]+", name) or not how.strip():
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=MANIFEST.json or NAME=COMMAND")
    if not how.endswith(".json"):
        return Driver(name, wrapper=tuple(shlex.split(how)))
    manifest = Path(how).expanduser().resolve()
    if not manifest.is_file():
        raise argparse.ArgumentTypeError(f"the manifest {how} does not exist")
    return Driver(name, manifest=manifest)


def installed_peers() -> list[Driver]:
    """The peers whose manifests are in their usual places."""
    found = {name: sorted(Path("/").glob(pattern)) for name, pattern in INSTALLED_PEERS.items()}
    return [Driver(name, manifest=paths[-1]) for name, paths in found.items() if paths]


class RunFailed(Exception):
    """A program crashed, hung or could not be started."""


@dataclass(frozen=True)
class Runner:
    """Runs programs, each in a process of its own, with the shader caches off unless `settings` say otherwise."""

    program: Path
    options: argparse.Namespace

    def output(self, driver: Driver, command: Sequence[str], settings: Mapping[str, str] | None = None) -> str:
        """What `command` prints."""
        environment = {**os.environ, **CACHES_OFF, **(settings or {})}
        if driver.manifest:
            environment["VK_ICD_FILENAMES"] = environment["VK_DRIVER_FILES"] = str(driver.manifest)
        try:
            done = subprocess.run([*driver.wrapper, *command], env=environment, capture_output=True, text=True,
                                  timeout=self.options.timeout, check=False)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise RunFailed(str(error)) from error
        if done.returncode != 0:
            raise RunFailed(f"exit status {done.returncode}: {done.stderr.strip()[-500:]}")
        return done.stdout

    def result(self, driver: Driver, arguments: Sequence[str], settings: Mapping[str, str] | None = None) -> Json:
        """The answer of scoria-bench. A crash or a hang is a result too."""
        try:
            result: Json = json.loads(self.output(driver, [str(self.program), *arguments], settings))
        except (RunFailed, json.JSONDecodeError) as error:
            return {"status": "failed", "error": str(error)}
        return {key: value for key, value in result.items() if key not in ("version", "scene")}

    def scene(self, driver: Driver, name: str, settings: Mapping[str, str] | None = None, *, png: Path | None = None,
              frames: int | None = None, scale: float = 1) -> Json:
        """Measures one scene. `scale` multiplies that of the command line."""
        frames = self.options.frames if frames is None else frames
        arguments = ["run", name, f"--scale={self.options.scale * scale}", *([f"--png={png}"] if png else [])]
        arguments.append(f"--frames={frames}" if frames is not None else f"--seconds={self.options.seconds}")
        return self.result(driver, arguments, settings)
