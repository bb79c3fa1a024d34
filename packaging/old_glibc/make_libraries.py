#!/usr/bin/env python3
"""Fills a folder with libraries that stand in for glibc 2.28 at link time: link with -L FOLDER.

A newer glibc still has every older version of its functions. The stand-ins offer only those, from the libraries that
held them then, so what is linked against them runs on both. A function that 2.28 lacks fails the link, unless
newer_functions.cpp supplies it.
"""

import argparse
import re
import shlex
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

Version = tuple[int, ...]
OLDEST: Version = (2, 28)
# This version took in libpthread, libdl, librt, libutil and others.
MERGER: Version = (2, 34)
SONAMES = {"c": "libc.so.6", "m": "libm.so.6", "pthread": "libpthread.so.0", "dl": "libdl.so.2"}
DYNAMIC_LINKERS = {"x86_64": "ld-linux-x86-64.so.2", "aarch64": "ld-linux-aarch64.so.1"}
HERE = Path(__file__).resolve().parent


class Symbol(NamedTuple):
    version: Version
    name: str
    is_data: bool
    size: int


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def symbols_of(library: str) -> dict[str, list[Symbol]]:
    """All versions of each name."""
    row = re.compile(r"\s*\d+: \w+\s+(\w+) (FUNC|IFUNC|OBJECT)\s.*\s\d+ (\w+)@@?GLIBC_([\d.]+)$", re.M)
    found = defaultdict(list)
    for size, kind, name, version in row.findall(run("readelf", "--dyn-syms", "--wide", library)):
        found[name].append(Symbol(tuple(map(int, version.split("."))), name, kind == "OBJECT", int(size, 0)))
    return found


def old_home(name: str, newest: Version) -> str | None:
    """The library that had a symbol of today's libc. None for those of the libraries that have no stand-in."""
    if name == "pthread_atfork":
        return None  # linked statically
    if re.match(r"_*(pthread|sem)_", name) and name != "pthread_self":
        return "pthread"
    if newest != MERGER or name == "__libc_start_main":
        return "c"
    return "dl" if name.startswith("dl") else None


def write_stand_in(compiler: list[str], folder: Path, soname: str, symbols: list[Symbol]) -> Path:
    code = []
    names = defaultdict(list)
    for symbol in symbols:
        section, kind = (".bss", "object") if symbol.is_data else (".text", "function")
        size = symbol.size if symbol.is_data else 1
        code.append(f"{section}\n.balign 16\n.globl {symbol.name}\n.type {symbol.name}, %{kind}\n"
                    f".size {symbol.name}, {size}\n{symbol.name}: .zero {size}\n")
        names["GLIBC_" + ".".join(map(str, symbol.version))].append(symbol.name + ";")
    source, versions, library = folder / f"{soname}.s", folder / f"{soname}.map", folder / f"stand-in-{soname}"
    source.write_text("".join(code) + '.section .note.GNU-stack, "", %progbits\n')
    versions.write_text("".join(f"{version} {{ {' '.join(listed)} }};\n" for version, listed in names.items()))
    run(*compiler, "-shared", "-nostdlib", source, f"-Wl,-soname,{soname},--version-script,{versions}", "-o", library)
    return library


def write_supplements(compiler: list[str], folder: Path) -> Path:
    archive = folder / "supplements.a"
    archive.unlink(missing_ok=True)
    for source in sorted(HERE.glob("*.cpp")):
        run(*compiler, "-x", "c++", "-std=c++20", "-O2", "-fPIC", "-fno-exceptions", "-c", source,
            "-o", folder / f"{source.stem}.o")
        run("ar", "rcsD", archive, folder / f"{source.stem}.o")
    return archive


def make_libraries(compiler: list[str], folder: Path) -> None:
    def installed(name: str) -> str:
        return run(*compiler, f"-print-file-name={name}").strip()

    homes = defaultdict(list)
    for library in ("c", "m"):
        for name, versions in symbols_of(installed(SONAMES[library])).items():
            home = old_home(name, max(versions).version) if library == "c" else library
            if home and (old := [symbol for symbol in versions if symbol.version <= OLDEST]):
                homes[home].append(max(old))

    linker = DYNAMIC_LINKERS[run(*compiler, "-dumpmachine").split("-")[0]]
    folder.mkdir(parents=True, exist_ok=True)
    made = {home: write_stand_in(compiler, folder, soname, homes[home]) for home, soname in SONAMES.items()}
    (folder / "libm.so").write_text(f'INPUT("{made["m"]}")\n')
    (folder / "libc.so").write_text(
        f'GROUP("{write_supplements(compiler, folder)}" "{made["c"]}" "{installed("libc_nonshared.a")}" '
        f'AS_NEEDED("{made["pthread"]}" "{made["dl"]}" "{installed(linker)}"))\n')


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("compiler", type=shlex.split, help="with any options")
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    make_libraries(arguments.compiler, arguments.folder.resolve())
