"""SCORIA_TRACE, and the projection that the benchmark makes from it."""

from __future__ import annotations

import collections
import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from unittest import mock

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SCORIA_BUILD_FOLDER", ROOT / "build"))
MADE = ("translate", "compile")
sys.path.insert(0, str(ROOT / "bench"))
projection = importlib.import_module("projection")


def span(category: str, start: float, duration: float) -> dict[str, Any]:
    return {"cat": category, "ts": start, "dur": duration}


def shader_ids(spans: list[dict[str, Any]]) -> dict[str, str]:
    """By stage, from names such as vertex_5c1e07ab-90d3f1c2."""
    return dict(event["name"].partition("-")[0].split("_") for event in spans if event["cat"] in MADE)


class Trace(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_scene(self, scene: str, trace: str, cache: str = "off", threads: int = 3) -> str:
        settings = {"SCORIA_TRACE": trace, "SCORIA_CACHE": cache, "SCORIA_THREADS": str(threads),
                    "SCORIA_COMPILE": "hot", "VK_ICD_FILENAMES": str(BUILD / "scoria_icd.json")}
        command = [str(BUILD / "bin/scoria-bench"), "run", scene, "--frames=1", "--scale=0.25"]
        return subprocess.run(command, env={**os.environ, **settings}, cwd=self.folder, capture_output=True, text=True,
                              check=True).stderr

    def spans(self, scene: str, threads: int = 3) -> list[dict[str, Any]]:
        self.assertEqual(self.run_scene(scene, "trace-%p.json", threads=threads), "")
        (path,) = self.folder.iterdir()
        trace = json.loads(path.read_text(encoding="utf-8"))
        self.assertEqual(trace["otherData"]["version"], 1)
        self.assertEqual(path.name, f"trace-{trace['traceEvents'][0]['pid']}.json")
        return [event for event in trace["traceEvents"] if event["ph"] == "X"]

    def test_two_frames_show_their_passes_draws_compiles_and_tiles(self) -> None:
        spans = self.spans("fill")
        passes = [event for event in spans if event["cat"] == "pass"]
        self.assertEqual([event["args"] for event in passes], [{"width": 1920, "height": 1080}] * 2)
        for outer in passes:
            inside = [event for event in spans if 0 <= event["ts"] - outer["ts"] <= outer["dur"] - event["dur"]]
            self.assertEqual([event["args"] for event in inside if event["cat"] == "draw"],
                             [{"count": 3, "instances": 1, **shader_ids(spans)}] * 2)
            tasks = collections.Counter(event["name"] for event in inside if event["cat"] == "task")
            self.assertEqual(tasks["tile"], 30 * 17)

    def test_dispatches_show_their_workgroups(self) -> None:
        counts = [event["args"]["workgroups"] for event in self.spans("reduce") if event["cat"] == "dispatch"]
        self.assertEqual(counts, [8192, 16, 1] * 2)

    def test_a_shader_has_one_id_with_and_without_checks(self) -> None:
        plain = self.spans("matrix")
        next(self.folder.iterdir()).unlink()
        with mock.patch.dict(os.environ, {"SCORIA_CHECK": "on"}):
            checked = self.spans("matrix")
        for spans in (plain, checked):
            self.assertEqual({event["args"]["compute"] for event in spans if event["cat"] == "dispatch"},
                             {shader_ids(plain)["compute"]})

    def test_each_compile_logs_one_line_and_dumps_its_listings(self) -> None:
        with mock.patch.dict(os.environ, {"SCORIA_LOG": "info", "SCORIA_DUMP": "dump"}):
            log = self.run_scene("fill", "off")
        names = re.findall(r"compiled (\w+-\w+): \d+ bytes in [\d.]+ ms$", log, re.MULTILINE)
        self.assertEqual(len(names), 2, log)
        listings = {name + ending for name in names for ending in (".ll", ".s")}
        self.assertEqual({path.name for path in (self.folder / "dump").iterdir()},
                         listings | {name.partition("-")[0] + ".ir" for name in names})

    def test_only_routines_that_do_much_are_compiled(self) -> None:
        # With more threads, a compile in the background may outlast the trace.
        for scene, busy in [("fill", "fragment"), ("matrix", "compute")]:
            spans = self.spans(scene, threads=1)
            self.assertEqual([event["name"].partition("_")[0] for event in spans if event["cat"] == "compile"], [busy])
            self.assertEqual([event["cat"] for event in spans if event["name"].startswith(busy + "_")],
                             ["translate", "compile"])
            next(self.folder.iterdir()).unlink()

    def test_a_warm_cache_makes_no_routine(self) -> None:
        made = []
        for _ in range(2):
            self.run_scene("generated", "trace.json", cache=str(self.folder / "cache"), threads=1)
            events = json.loads((self.folder / "trace.json").read_text(encoding="utf-8"))["traceEvents"]
            made.append([event["cat"] for event in events if event.get("cat") in ("compile", "translate")])
        self.assertEqual(made[0].count("translate"), 3)
        self.assertIn("compile", made[0])
        self.assertEqual(made[1], [])

    def test_off_writes_nothing(self) -> None:
        self.run_scene("fill", "off")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_file_that_cannot_be_written_costs_one_line(self) -> None:
        self.assertRegex(self.run_scene("fill", "missing/trace.json"), r"^.*cannot create missing/trace.json.*\n$")


class Projection(unittest.TestCase):
    def test_the_longest_task_and_the_serial_part_bound_the_speedup(self) -> None:
        nested = [span("loop", 21, 8), span("task", 22, 5)]
        tasks = [span("task", 10, 10), span("task", 20, 10), span("task", 30, 20), span("task", 50, 40)]
        frames = projection.frames_of([*nested, *tasks, span("loop", 9, 82), span("commands", 0, 95)])
        result = projection.project(frames, 5)
        self.assertEqual((result["serial_share"], result["tasks"]), (0.2, 4))
        self.assertEqual(result["speedup"], {"2": 100 / 70, "16": 100 / 60, "64": 100 / 60})
        self.assertEqual(result["balance"]["2"], 0.8)

    def test_a_program_is_judged_by_its_later_command_buffers_together(self) -> None:
        events = [span("commands", 100 * number, 50) for number in range(4)]
        events += [span("loop", 200, 41), span("task", 200, 40), span("loop", 300, 36), span("task", 300, 35)]
        self.assertEqual(projection.project_later_half(events)["serial_share"], 0.25)
        self.assertRaises(ValueError, projection.project_later_half, [])
