"""Runs the scoria command in a temporary folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"])
SOURCE = Path(__file__).resolve().parents[2]
FOR_WINDOWS = (BUILD / "wine.sh").exists()
IS_EMULATED = (BUILD / "emulated").exists()
on_linux = unittest.skipIf(FOR_WINDOWS, "tests/windows has the same for that system")


def program(name):
    return BUILD / "emulated" / f"{name}.exe" if FOR_WINDOWS else BUILD / "bin" / name


SCORIA, SUBJECT, MISTAKES, GALLERY = map(program, ["scoria", "capture-subject", "scoria-mistakes", "scoria-gallery"])
STORED = Path(__file__).resolve().parent / "stored"


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()

    def run_program(self, *words, code=0, **variables):
        """A variable that is None is unset."""
        environment = {name: str(value) for name, value in {**os.environ, **variables}.items() if value is not None}
        emulator = [BUILD / "wine.sh"] if str(words[0]).endswith(".exe") else []
        done = subprocess.run([*emulator, *map(str, words)], cwd=self.folder, env=environment, capture_output=True,
                              text=True, errors="backslashreplace")
        self.assertEqual(done.returncode, code, done.stdout[-2000:] + done.stderr)
        return done

    def scoria(self, *words, **options):
        return self.run_program(SCORIA, *words, **options)

    def json(self, *words, **options):
        return json.loads(self.scoria(*words, "--json", **options).stdout)

    def failure(self, *words, code, **variables):
        """The one line of a command that fails."""
        done = self.scoria(*words, code=code, **variables)
        self.assertEqual(done.stdout, "")
        self.assertRegex(done.stderr, r"\Ascoria: error: .*\n\Z")
        return done.stderr

    def events(self, kind, capture="scoria-capture"):
        return [event for event in self.json("report", capture, "-o", "page.html")["events"] if event["type"] == kind]
