"""The measurements that follow the scenes' first run: other settings, other sizes and other programs."""

from __future__ import annotations

import filecmp
import json
import os
import re
import statistics
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

import projection
from drivers import SCORIA, Driver, Json, RunFailed, Runner

STUDIES = ("avx2", "warm", "threads", "tenfold", "projection", "submits")
# Programs that print a score, and the environment that puts each on Vulkan.
CLIENTS: dict[str, dict[str, str]] = {
    "vkmark": {},
    "glmark2": {"LIBGL_ALWAYS_SOFTWARE": "1", "MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink"},
}
TRACED_FRAMES = 9


def thread_counts() -> list[int]:
    """The powers of two below the number of cores, and that number."""
    cores = max(len(os.sched_getaffinity(0)), 2)
    return [1 << power for power in range((cores - 1).bit_length())] + [cores]


class Studies:
    """Each study gives one JSON object. Runs that fail are left out of it, and noted in `problems`."""

    def __init__(self, runner: Runner, drivers: list[Driver], scenes: list[Json], pictures: Path,
                 scratch: Path) -> None:
        self.runner = runner
        self.drivers = drivers
        self.scenes = {row["name"]: row["results"] for row in scenes if row["results"][SCORIA]["status"] == "ok"}
        self.pictures = pictures
        self.scratch = scratch
        self.rounds: int = max(runner.options.rounds, 1)
        self.problems: list[str] = []

    def run(self) -> Iterator[tuple[str, Json]]:
        """The studies that the command line asks for."""
        options = self.runner.options
        for name in STUDIES:
            if name in options.study or "all" in options.study:
                yield name, getattr(self, name)()
        for name in CLIENTS:
            if command := getattr(options, name):
                yield name, self.client(name, command)

    def _ok(self, what: str, result: Json) -> bool:
        if result["status"] == "failed":
            self.problems.append(f"{what} failed: {result['error']}")
        return bool(result["status"] == "ok")

    def _frame_ms(self, scene: str, settings: dict[str, str]) -> float | None:
        """Scoria's frame time under settings that must not change one bit of the picture."""
        what = f"{scene} with " + " ".join(f"{name}={value}" for name, value in settings.items())
        picture = self.scratch / "again.png"
        result = self.runner.scene(self.drivers[0], scene, settings, png=picture)
        if not self._ok(what, result):
            return None
        filecmp.clear_cache()
        if not filecmp.cmp(picture, self.pictures / f"{scene}.{SCORIA}.png", shallow=False):
            self.problems.append(f"{what} gives another picture")
        return float(result["frame_ms"])

    def avx2(self) -> Json:
        """Scoria capped at AVX2, against the peers' times of the first run."""
        rows = {}
        for scene, results in self.scenes.items():
            if (time := self._frame_ms(scene, {"SCORIA_ISA": "avx2"})) is None:
                continue
            rows[scene] = {"frame_ms": time}
            peers = [result["frame_ms"] for name, result in results.items() if name != SCORIA and "frame_ms" in result]
            if peers:
                rows[scene]["ratio"] = min(peers) / time
        ratios = [row["ratio"] for row in rows.values() if "ratio" in row]
        return {"scenes": rows, **({"geometric_mean": statistics.geometric_mean(ratios)} if ratios else {})}

    def warm(self) -> Json:
        """The first image of a second process, with the caches that a first one left."""
        rows = {}
        for scene, results in self.scenes.items():
            times = {}
            for driver in self.drivers:
                if results[driver.name]["status"] != "ok":
                    continue
                folder = str(self.scratch / f"cache-{driver.name}-{scene}")
                caches = {"SCORIA_CACHE": folder, "MESA_SHADER_CACHE_DIR": folder, "MESA_SHADER_CACHE_DISABLE": "false"}
                runs = [self.runner.scene(driver, scene, caches, frames=1) for _ in range(2)]
                if all(self._ok(f"{scene} with a cache on {driver.name}", run) for run in runs):
                    times[driver.name] = runs[1]["first_image_ms"]
            peers = [time for name, time in times.items() if name != SCORIA]
            ratio = {"ratio": min(peers) / times[SCORIA]} if peers and SCORIA in times else {}
            rows[scene] = {"first_image_ms": times, **ratio}
        return {"drivers": [driver.name for driver in self.drivers], "scenes": rows}

    def threads(self) -> Json:
        """Scoria's frame time on each number of threads."""
        counts = [str(count) for count in thread_counts()]
        rows = {}
        for scene in self.scenes:
            times: dict[str, float] = {}
            for count in counts * self.rounds:
                if time := self._frame_ms(scene, {"SCORIA_THREADS": count}):
                    times[count] = min(time, times.get(count, time))
            if len(times) == len(counts):
                rows[scene] = {"frame_ms": times, "speedup": {count: times["1"] / times[count] for count in counts[1:]}}
        return {"scenes": rows}

    def tenfold(self) -> Json:
        """Scoria's figures for ten times the work, over those of a run just before."""
        rows = {}
        for scene in self.scenes:
            runs = [self.runner.scene(self.drivers[0], scene, scale=scale) for scale in (1, 10) * self.rounds]
            if all(map(self._ok, [scene, f"{scene} at ten times the size"] * self.rounds, runs)):
                small, large = (min(runs[first::2], key=itemgetter("frame_ms")) for first in (0, 1))
                rows[scene] = {"time": large["frame_ms"] / small["frame_ms"],
                               "memory": large["peak_mib"] / small["peak_mib"]}
        return {"scenes": rows}

    def projection(self) -> Json:
        """What the trace of a frame on one thread promises for many."""
        rows = {}
        trace = self.scratch / "trace.json"
        for scene in self.scenes:
            settings = {"SCORIA_THREADS": "1", "SCORIA_TRACE": str(trace)}
            result = self.runner.scene(self.drivers[0], scene, settings, frames=TRACED_FRAMES)
            if self._ok(f"{scene} with a trace", result):
                events = json.loads(trace.read_text(encoding="utf-8"))["traceEvents"]
                frames = projection.frames_of(events)[-TRACED_FRAMES:]
                rows[scene] = projection.project(frames, 1000 * result["record_ms"])
        return {"scenes": rows}

    def submits(self) -> Json:
        """The round trips of tiny submits, and the CPU time of an idle device."""
        arguments = ["submits", f"--seconds={self.runner.options.seconds}"]
        results = {driver.name: self.runner.result(driver, arguments) for driver in self.drivers}
        return {"results": {name: result for name, result in results.items() if self._ok(f"submits on {name}", result)}}

    def client(self, name: str, command: list[str]) -> Json:
        """A program's score on Scoria and on the first peer. Each has a cache of its own, which starts empty."""
        results: Json = {}
        for driver in self.drivers[:2]:
            folder = str(self.scratch / f"cache-{driver.name}-{name}")
            caches = {"SCORIA_CACHE": folder, "MESA_SHADER_CACHE_DIR": folder, "MESA_SHADER_CACHE_DISABLE": "false"}
            try:
                output = self.runner.output(driver, command, {**CLIENTS[name], **caches})
                if not (score := re.search(r"Score: (\d+)", output)):
                    raise RunFailed("it printed no score")
            except RunFailed as error:
                self.problems.append(f"{name} on {driver.name} failed: {error}")
                continue
            rates = [{"name": row, "fps": int(fps)} for row, fps in re.findall(r"^(\[.*): FPS: (\d+)", output, re.M)]
            results[driver.name] = {"score": int(score[1]), "scenes": rates}
        scores = [result["score"] for result in results.values()]
        return {"results": results, **({"ratio": scores[0] / scores[1]} if len(scores) == 2 and scores[1] else {})}
