"""The Vulkan driver under test: how a process is pointed at it, and how to tell that it has changed."""

import hashlib
import json
import os
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from .errors import CtsError
from .files import cache_folder, digest

BUILD_MANIFEST = Path(__file__).resolve().parent.parent / "build" / "scoria_icd.json"
SCORIA = "libvulkan_scoria.so"


@dataclass(frozen=True)
class Driver:
    name: str
    identity: str
    wrapper: list[str]
    environment: dict[str, str]


def _library(manifest: Path) -> tuple[str, str]:
    """The file name and the content hash of the library that a manifest names."""
    if not manifest.is_file():
        raise CtsError(f"{manifest} does not exist; build the driver, or choose one with --manifest or --wrapper")
    try:
        name = os.fspath(json.loads(manifest.read_bytes())["ICD"]["library_path"])
    except (ValueError, KeyError, TypeError):
        raise CtsError(f"{manifest} is not a Vulkan driver manifest: it has no ICD.library_path") from None
    if "/" not in name:
        return name, ""  # The dynamic linker searches for a bare name.
    library = manifest.parent / name
    if not library.is_file():
        raise CtsError(f"{manifest} names {library}, which does not exist; build the driver first")
    return library.name, hashlib.sha256(library.read_bytes()).hexdigest()


def _wrapper_command(text: str) -> list[str]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise CtsError(f"--wrapper {text!r}: {error}") from None
    if not words:
        return []
    program = shutil.which(words[0])
    if program is None:
        raise CtsError(f"--wrapper: there is no program {words[0]}")
    # The command runs in deqp-vk's folder.
    return [os.path.abspath(program), *words[1:]]


def find_driver(manifest: Optional[Path], wrapper_text: str) -> Driver:
    """With neither a manifest nor a wrapper, the driver is the one in the build tree."""
    wrapper = _wrapper_command(wrapper_text)
    environment = dict(os.environ)
    environment.setdefault("SCORIA_CACHE", "off")
    loader_folder = cache_folder() / "deps" / "lib"
    if loader_folder.is_dir():
        folders = [environment.get("LD_LIBRARY_PATH"), str(loader_folder)]
        environment["LD_LIBRARY_PATH"] = ":".join(filter(None, folders))

    if wrapper and manifest is None:
        name, content = shlex.join([Path(wrapper[0]).name, *wrapper[1:]]), environment.get("VK_ICD_FILENAMES", "")
    else:
        manifest = (manifest or BUILD_MANIFEST).absolute()
        name, content = _library(manifest)
        environment["VK_ICD_FILENAMES"] = str(manifest)
        environment.pop("VK_DRIVER_FILES", None)
    return Driver(name, digest([name, content, *wrapper[1:]]), wrapper, environment)
