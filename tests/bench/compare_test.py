"""scripts/bench, run on stand-in drivers whose figures and pictures are known."""

from __future__ import annotations

import json
import os
import shlex
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SCORIA_BUILD_FOLDER", ROOT / "build"))

# A wrapper command that answers in place of the program. Its arguments: the picture, then a time for each scene.
STAND_IN = """
import json, shutil, sys
picture, times, _, _, scene, *options = sys.argv[1:]
time = json.loads(times)[scene]
if time == "crash":
    sys.exit("it broke")
shutil.copy(picture, next(option for option in options if option.startswith("--png="))[6:])
figures = {"status": "ok", "frame_ms": time, "first_image_ms": 100, "peak_mib": 50}
print(json.dumps({"status": time} if time == "unsupported" else figures))
"""


def grey_png(level: int) -> bytes:
    """One grey pixel."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(bytes([0, level]))) + chunk(b"IEND")


class Compare(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def driver(self, grey: int = 100, **times: float | str) -> str:
        picture = self.folder / f"{grey}.png"
        picture.write_bytes(grey_png(grey))
        return shlex.join([sys.executable, "-c", STAND_IN, str(picture), json.dumps(times)])

    def bench(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        command = [str(ROOT / "scripts/bench"), f"--build={BUILD}", f"--json={self.folder}/out.json", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def report(self) -> Any:
        return json.loads((self.folder / "out.json").read_text(encoding="utf-8"))

    def test_ratios_are_to_the_faster_peer_that_has_the_scene(self) -> None:
        done = self.bench(
            "fill",
            "mesh",
            f"--scoria={self.driver(fill=10, mesh=5)}",
            f"--peer=a={self.driver(fill=90, mesh=40)}",
            f"--peer=b={self.driver(fill=20, mesh='unsupported')}",
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual([scene["ratios"]["frame_rate"] for scene in self.report()["scenes"]], [2, 8])
        self.assertAlmostEqual(self.report()["geometric_means"]["frame_rate"], 4)

    def test_pictures_that_differ_fail_the_run(self) -> None:
        done = self.bench("fill", f"--scoria={self.driver(fill=1)}", f"--peer=a={self.driver(104, fill=1)}")
        self.assertEqual(done.returncode, 1)
        self.assertIn("fill differs from a's picture", done.stderr)

    def test_a_crash_costs_one_scene_and_fails_the_run(self) -> None:
        done = self.bench("fill", "mesh", f"--scoria={self.driver(fill='crash', mesh=5)}", "--no-peers")
        self.assertEqual(done.returncode, 1)
        self.assertIn("it broke", done.stderr)
        self.assertEqual([scene["results"]["scoria"]["status"] for scene in self.report()["scenes"]], ["failed", "ok"])

    def test_the_chart_and_the_page_show_what_was_measured(self) -> None:
        page = self.folder / "page.md"
        page.write_text("<!-- table: frame -->\n\n| old |\n| --- |\n\ntext\n<!-- table: warm -->\n| kept |\n")
        done = self.bench("fill", f"--scoria={self.driver(fill=10)}", f"--peer=a={self.driver(fill=35)}",
                          "--study=avx2", f"--update={page}", f"--chart={self.folder}/chart.svg")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(page.read_text(), r"(?s)^<!-- table: frame -->\n\n\| scene.*10.0 \| 35.0 \| 3.5x.*\n\ntext\n")
        self.assertNotIn("old", page.read_text())
        self.assertIn("| kept |", page.read_text())
        labels = [element.text for element in ElementTree.parse(self.folder / "chart.svg").iter()]
        self.assertEqual(labels.count("3.5"), 4)

    def test_a_picture_that_depends_on_the_threads_fails_the_run(self) -> None:
        usual, other = self.driver(fill=1), self.driver(101, fill=1)
        choice = f'if [ "$SCORIA_THREADS" = 2 ]; then {other} "$@"; else {usual} "$@"; fi'
        done = self.bench("fill", f"--scoria={shlex.join(['sh', '-c', choice, 'sh'])}", "--no-peers", "--study=threads")
        self.assertEqual(done.returncode, 1)
        self.assertEqual(done.stderr, "fill with SCORIA_THREADS=2 gives another picture\n")

    def test_rounds_keep_the_best_time_of_each_thread_count(self) -> None:
        # The first run is the scene's own; then one and more threads take turns.
        counts = (max(len(os.sched_getaffinity(0)), 2) - 1).bit_length() + 1
        times = [1] + [30] + [9] * (counts - 1) + [18] + [12] * (counts - 1)
        cases = " ".join(f'{index + 1}) {self.driver(fill=time)} "$@";;' for index, time in enumerate(times))
        choice = f"echo >>{self.folder}/runs; case $(wc -l <{self.folder}/runs) in {cases} esac"
        done = self.bench("fill", f"--scoria={shlex.join(['sh', '-c', choice, 'sh'])}", "--no-peers", "--study=threads",
                          "--rounds=2")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(self.report()["studies"]["threads"]["scenes"]["fill"]["speedup"]["2"], 2)

    def test_bad_arguments_are_named(self) -> None:
        for argument, message in [("cube", "no scene is named cube"), ("--peer=a=none.json", "does not exist")]:
            done = self.bench(argument)
            self.assertEqual(done.returncode, 2)
            self.assertIn(message, done.stderr)
