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
from pathlib import Path

import chart
import studies
import tables
from drivers import SCORIA, Driver, Json, Runner, installed_peers, parse_driver

FORMAT_VERSION = 1
# For each ratio, the measurement that it compares, and that measurement's title and digits in the table.
MEASURES = {
    "frame_rate": ("frame_ms", "frame, ms", 1),
    "first_image": ("first_image_ms", "first image, ms", 0),
    "memory": ("peak_mib", "peak memory, MiB", 0),
}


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


def measure_scene(runner: Runner, drivers: list[Driver], scene: str, folder: Path) -> Json:
    """One scene on every driver. Scoria's picture is compared with each peer's."""
    pictures = {driver.name: folder / f"{scene}.{driver.name}.png" for driver in drivers}
    results = {driver.name: runner.scene(driver, scene, png=pictures[driver.name]) for driver in drivers}
    differences = {
        name: compare_pictures(runner.program, scene, pictures[SCORIA], pictures[name])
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
    add("--rounds", type=int, default=1, help="repeat the threads and tenfold studies, and keep each best (default: 1)")
    add("--scale", type=float, default=1, help="multiply the layers, instances, patches or draws (default: 1)")
    add("--timeout", type=float, default=300, help="seconds after which one run counts as failed (default: 300)")
    add("--png", type=Path, metavar="FOLDER", help="keep the pictures, as FOLDER/SCENE.DRIVER.png")
    add("--json", type=Path, metavar="FILE", help="where the results go (default: bench.json in the build folder)")
    add("--study", action="append", choices=[*studies.STUDIES, "all"], default=[],
        help="a further measurement, after the scenes; may be repeated")
    for client in studies.CLIENTS:
        add(f"--{client}", type=shlex.split, metavar="COMMAND", help=f"also score this {client} command line")
    add("--chart", type=Path, metavar="FILE", help="draw the frame-rate ratios as an SVG chart")
    add("--update", type=Path, metavar="PAGE", help="replace the marked tables of a Markdown page with those measured")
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
    if options.update and not options.update.is_file():
        parser.error(f"the page {options.update} does not exist")
    runner = Runner(program, options)

    table = Table(drivers)
    table.header()
    scenes = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.png or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for scene in options.scenes or known:
            scenes.append(measure_scene(runner, drivers, scene, folder))
            table.row(scenes[-1])
        means = geometric_means(scenes)
        table.footer(means)
        session = studies.Studies(runner, drivers, scenes, folder, Path(scratch))
        results = {}
        for name, result in session.run():
            results[name] = result
            print(f"\n{name}:\n{tables.STUDY_TABLES[name](result)}", flush=True)

    report = {
        "version": FORMAT_VERSION,
        "machine": machine(),
        "width": listing["width"],
        "height": listing["height"],
        "scale": options.scale,
        "scenes": scenes,
        "geometric_means": means,
        "studies": results,
    }
    path.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")
    print(f"The results are in {path}")
    if options.chart:
        options.chart.write_text(chart.draw(report), encoding="utf-8")
    if options.update:
        options.update.write_text(tables.update(options.update.read_text(encoding="utf-8"), report), encoding="utf-8")
    lines = problems(scenes) + session.problems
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
