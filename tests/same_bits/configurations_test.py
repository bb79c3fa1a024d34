"""Generated shaders give the same bits on every instruction set, interpreted or compiled, cold or cached."""

import os
import subprocess
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/same-bits"


class Configurations(unittest.TestCase):
    def test_generated_shaders_give_the_same_bits(self):
        done = subprocess.run([SCRIPT, os.environ["SCORIA_BUILD_FOLDER"], "--parts=shaders", "--shaders=30",
                               "--threads", "1", "7"], text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn("shaders: 30 results are the same", done.stdout)
