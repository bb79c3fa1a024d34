"""Runs programs under Wine, in a folder whose name has spaces and accents."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"]).resolve()
SOURCE = Path(__file__).resolve().parents[2]
PROGRAMS = BUILD / "emulated"
SCORIA = PROGRAMS / "scoria.exe"


def spelt_for_windows(path):
    return "Z:" + str(path).replace("/", "\\")


class WindowsTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory())).resolve() / "l'été à 京都"
        cls.folder.mkdir()
        cls.addClassCleanup(subprocess.run, [BUILD / "wine.sh", SCORIA, "register"], check=True, capture_output=True)

    def native(self, *words, code=0, **variables):
        done = subprocess.run(words, cwd=self.folder, env={**os.environ, **variables}, capture_output=True, timeout=800,
                              encoding="utf-8", errors="backslashreplace")
        self.assertEqual(done.returncode, code, done.stdout + done.stderr)
        return done

    def wine(self, *words, **options):
        return self.native(BUILD / "wine.sh", *words, **options)
