"""Runs the programs of tests/support/host."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAMS = Path(os.environ["SCORIA_BUILD_FOLDER"]) / "bin"
SKIPPED = 77


class HostTest(unittest.TestCase):
    def skipTest(self, reason):
        print(f"\n{self.id()} is skipped: {reason}", file=sys.stderr)
        super().skipTest(reason)

    def tool(self, name):
        self.assertIsNotNone(shutil.which(name), f"{name} is missing; scripts/setup installs it")
        return name

    def folder(self):
        return Path(self.enterContext(tempfile.TemporaryDirectory()))

    def launch(self, *scenarios, program="guest-host", under=(), **variables):
        """A variable that is None is unset."""
        environment = {**os.environ, "SCORIA_THREADS": 3, **variables}
        done = subprocess.run([*under, PROGRAMS / program, *scenarios], capture_output=True, text=True, timeout=800,
                              env={name: str(value) for name, value in environment.items() if value is not None})
        if done.returncode == SKIPPED:
            self.skipTest(done.stderr.strip())
        return done

    def host(self, *scenarios, **options):
        """The output of a run that succeeds, with nothing on standard error."""
        done = self.launch(*scenarios, **options)
        self.assertEqual((done.returncode, done.stderr), (0, ""), done.stderr + done.stdout)
        return done.stdout

    def usage(self, *scenarios, **options):
        return json.loads(self.host(*scenarios, "show-usage", **options))

    def assertDraws(self, times, output):
        self.assertEqual(output.count("drew on Scoria"), times, output)
