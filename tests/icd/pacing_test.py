"""Which X servers get their presents paced."""

import os
import subprocess
import unittest
from pathlib import Path

HOST = Path(os.environ["SCORIA_BUILD_FOLDER"]) / "bin/guest-host"
MONITOR = ("xrandr --newmode real 25 640 656 752 800 480 490 492 625 && xrandr --addmode screen real && "
           "xrandr --output screen --mode real && ")


@unittest.skipUnless(HOST.exists() and not (HOST.parents[1] / "emulated").exists(), "there is no guest-host for X11")
class Pacing(unittest.TestCase):
    def log(self, prelude="", **variables):
        server = ["xvfb-run", "-a", "-s", "-screen 0 640x480x24 -noreset"]
        done = subprocess.run([*server, "sh", "-c", prelude + '"$0" make-swapchain', HOST],
                              env={**os.environ, "SCORIA_LOG": "info", **variables},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def test_xvfb_runs_at_full_speed_unless_a_rate_is_set(self):
        self.assertNotIn("paced", self.log())
        self.assertIn("paced at 30 Hz", self.log(SCORIA_REFRESH_RATE="30"))

    def test_a_monitor_sets_the_rate_unless_that_is_turned_off(self):
        self.assertIn("paced at 50 Hz", self.log(MONITOR))
        self.assertNotIn("paced", self.log(MONITOR, SCORIA_REFRESH_RATE="off"))
