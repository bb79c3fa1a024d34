"""Runs each scene on Scoria and on its peers in turn, checks that the pictures agree, and reports the ratios."""

from __future__ import annotations

import argparse
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

FORMAT_VERSION = 1
SCORIA = "scoria"
CACHES_OFF = {"SCORIA_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true"}
# The peers that are used when none is given, where they are installed.
INSTALLED_PEERS = {
    "lavapipe": "usr/share/vulkan/icd.d/lvp_icd*.json",
    "swiftshader": "usr/lib/chromium/vk_swiftshader_icd.json",
}
# For each ratio, the measurement that it compares, and that measurement's title and digits in the table.
MEASURES = {
    "frame_rate": ("frame_ms", "frame, ms", 1),
    "first_image": ("first_image_ms", "first image, ms", 0),
    "memory": ("peak_mib", "peak memory, MiB", 0),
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


def run_scene(program: Path, driver: Driver, scene: str, png: Path, options: argparse.Namespace) -> Json:
    """Measures one scene on one driver, in a process of its own. A crash or a hang is a result too."""
    environment = {**os.environ, **CACHES_OFF}
    if driver.manifest:
        environment["VK_ICD_FILENAMES"] = environment["VK_DRIVER_FILES"] = str(driver.manifest)
    command = [*driver.wrapper, str(program), "run", scene, f"--scale={options.scale}", f"--png={png}"]
    command.append(f"--frames={options.frames}" if options.frames is not None else f"--seconds={options.seconds}")
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=options.timeout, check=False
        )
        if done.returncode != 0:
            return {"status": "failed", "error": f"exit status {done.returncode}: {done.stderr.strip()[-500:]}"}
        result: Json = json.loads(done.stdout)
    except (OSError, subprocess.TimeoutExpired, json.JSONDecodeError) as error:
        return {"status": "failed", "error": str(error)}
    return {key: value for key, value in result.items() if key not in ("version", "scene")}


def compare_pictures(program: Path, scene: str, first: Path, second: Path) -> Json:
    """How far two pictures of a scene differ, and whether that is within the scene's tolerance."""
    done = subprocess.run([program, "diff", scene, first, second], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        return {"agree": False, "error": done.stderr.strip()}
    return {key: value for key, value in json.loads(done.stdout).items() if key != "version"}


def ratios(results: dict[str, Json]) -> dict[str, float]:
    """The best peer's figure over Scoria's, for each measure: above 1, Scoria is ahead."""
    peers = [result for name, result in results.items() if name != SCORIA and result["status"] == "ok"]
    if not peers or results[SCORIA]["status"] != "ok":
        return {}
    return {ratio: min(peer[key] for peer in peers) / results[SCORIA][key] for ratio, (key, _, _) in MEASURES.items()}


def measure_scene(program: Path, drivers: list[Driver], scene: str, folder: Path, options: argparse.Namespace) -> Json:
    """One scene on every driver. Scoria's picture is compared with each peer's."""
    pictures = {driver.name: folder / f"{scene}.{driver.name}.png" for driver in drivers}
    results = {driver.name: run_scene(program, driver, scene, pictures[driver.name], options) for driver in drivers}
    differences = {
        name: compare_pictures(program, scene, pictures[SCORIA], pictures[name])
        for name, result in results.items()
        if name != SCORIA and result["status"] == results[SCORIA]["status"] == "ok"
    }
    return {"name": scene, "results": results, "differences": differences, "ratios": ratios(results)}


def geometric_means(scenes: list[Json]) -> dict[str, float]:
    """Over the scenes that Scoria and at least one peer drew."""
    compared = [scene["ratios"] for scene in scenes if scene["ratios"]]
    return {ratio: statistics.geometric_mean(row[ratio] for row in compared) for ratio in MEASURES if compared}


def problems(scenes: list[Json]) -> list[str]:
    """One line for each run that failed and each pair of pictures that disagree."""
    lines = []
    for scene in scenes:
        for name, result in scene["results"].items():
            if result["status"] == "failed":
                lines.append(f"{scene['name']} failed on {name}: {result['error']}")
        for name, difference in scene["differences"].items():
            if not difference["agree"]:
                lines.append(f"{scene['name']} differs from {name}'s picture: {json.dumps(difference)}")
    return lines


class Table:
    """Prints the results a row at a time."""

    def __init__(self, drivers: list[Driver]) -> None:
        self.names = [driver.name for driver in drivers]
        self.widths = [max(len(name), 7) for name in self.names] + [6]

    def _line(self, label: str, groups: list[list[str]], last: str = "") -> None:
        cells = [" ".join(cell.rjust(width) for cell, width in zip(group, self.widths)) for group in groups]
        print(" | ".join([label.ljust(14), *cells, last]).rstrip(), flush=True)

    def header(self) -> None:
        """The titles."""
        width = sum(self.widths) + len(self.names)
        self._line("", [[title.ljust(width)] for _, title, _ in MEASURES.values()])
        self._line("scene", [[*self.names, "ratio"]] * len(MEASURES), "pictures")

    def row(self, scene: Json) -> None:
        """The figures of one scene."""
        groups = []
        for ratio, (key, _, digits) in MEASURES.items():
            results = [scene["results"][name] for name in self.names]
            words = {"unsupported": "-", "failed": "FAILED"}
            cells = [words.get(result["status"]) or f"{result[key]:.{digits}f}" for result in results]
            groups.append([*cells, f"{scene['ratios'][ratio]:.2f}x" if scene["ratios"] else "-"])
        verdicts = [difference["agree"] for difference in scene["differences"].values()]
        self._line(scene["name"], groups, "-" if not verdicts else "agree" if all(verdicts) else "DIFFER")

    def footer(self, means: dict[str, float]) -> None:
        """The geometric means."""
        if means:
            self._line("geometric mean", [[""] * len(self.names) + [f"{mean:.2f}x"] for mean in means.values()])
            print("A ratio is the best peer's figure over Scoria's: above 1, Scoria is ahead.")


def machine() -> Json:
    """What the figures were measured on."""
    model = re.search(r"^model name\s*: (.*)$", Path("/proc/cpuinfo").read_text(encoding="utf-8"), re.MULTILINE)
    settings = {name: value for name, value in os.environ.items() if name in ("SCORIA_THREADS", "SCORIA_ISA")}
    return {"cpu": model[1] if model else "unknown", "cores": len(os.sched_getaffinity(0)), "settings": settings}


def make_parser() -> argparse.ArgumentParser:
    """The command line."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    add = parser.add_argument
    add("scenes", nargs="*", metavar="SCENE", help="the scenes to run (default: all)")
    add(
        "--peer",
        action="append",
        type=parse_driver,
        default=[],
        metavar="NAME=HOW",
        help="a driver to compare with: its manifest (*.json), or a command that runs a program on it "
        "(default: the installed lavapipe and SwiftShader)",
    )
    add("--no-peers", action="store_true", help="measure Scoria alone")
    add("--scoria", metavar="HOW", help="Scoria's manifest or wrapper command (default: the one in the build folder)")
    add("--build", type=Path, default=Path(__file__).resolve().parents[1] / "build", help="the build folder")
    add("--frames", type=int, help="time exactly this many frames of each scene")
    add("--seconds", type=float, default=1, help="otherwise time frames for this long, and at least three (default: 1)")
    add("--scale", type=float, default=1, help="multiply the layers, instances, patches or draws (default: 1)")
    add("--timeout", type=float, default=300, help="seconds after which one run counts as failed (default: 300)")
    add("--png", type=Path, metavar="FOLDER", help="keep the pictures, as FOLDER/SCENE.DRIVER.png")
    add("--json", type=Path, metavar="FILE", help="where the results go (default: bench.json in the build folder)")
    return parser


def choose_drivers(parser: argparse.ArgumentParser, options: argparse.Namespace) -> list[Driver]:
    """Scoria, then the peers."""
    try:
        drivers = [parse_driver(f"{SCORIA}={options.scoria or options.build / 'scoria_icd.json'}")]
    except argparse.ArgumentTypeError as error:
        parser.error(str(error))
    if not options.no_peers:
        drivers += options.peer or installed_peers()
        if len(drivers) == 1:
            parser.error("no peer is installed: name one with --peer, or pass --no-peers")
    if len({driver.name for driver in drivers}) != len(drivers):
        parser.error("two drivers have the same name")
    return drivers


def main() -> int:
    """Returns 1 if a run failed or pictures disagree."""
    parser = make_parser()
    options = parser.parse_args()
    program = options.build.resolve() / "bin" / "scoria-bench"
    if not program.is_file():
        parser.error(f"{program} does not exist: run scripts/demo, or build it with CMake")
    listing = json.loads(subprocess.run([program, "list"], capture_output=True, check=True).stdout)
    known = [scene["name"] for scene in listing["scenes"]]
    if unknown := [scene for scene in options.scenes if scene not in known]:
        parser.error(f"no scene is named {unknown[0]}; the scenes are {', '.join(known)}")
    drivers = choose_drivers(parser, options)
    path = options.json or options.build / "bench.json"
    path.parent.mkdir(parents=True, exist_ok=True)

    table = Table(drivers)
    table.header()
    scenes = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.png or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for scene in options.scenes or known:
            scenes.append(measure_scene(program, drivers, scene, folder, options))
            table.row(scenes[-1])
    means = geometric_means(scenes)
    table.footer(means)

    report = {
        "version": FORMAT_VERSION,
        "machine": machine(),
        "width": listing["width"],
        "height": listing["height"],
        "scale": options.scale,
        "scenes": scenes,
        "geometric_means": means,
    }
    path.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")
    print(f"The results are in {path}")
    lines = problems(scenes)
    for line in lines:
        print(line, file=sys.stderr)
    return 1 if lines else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as failure:
        print(f"scripts/bench: {failure}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
