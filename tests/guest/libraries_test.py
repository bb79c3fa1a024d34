"""The host has libraries of its own that a driver might also want."""

import platform
import re
from pathlib import Path

from host_support import HostTest

DRIVERS_LLVM = 22


class OwnLlvm(HostTest):
    def setUp(self):
        found = [path for folder in (f"/usr/lib/{platform.machine()}-linux-gnu", "/usr/lib64", "/usr/lib")
                 for path in Path(folder).glob("libLLVM*.so*")]
        versions = {int(match[0]): path for path in found if (match := re.search(r"\d\d", path.name))}
        versions.pop(DRIVERS_LLVM, None)
        if not versions:
            self.skipTest("no shared LLVM of another version is installed")
        self.llvm = versions[min(versions)]

    def test_that_was_loaded_first_shares_no_options_or_state(self):
        output = self.host("load-llvm", "use-llvm", "draw", "use-llvm", "make-llvm-verbose", "draw", "shut-down-llvm",
                           "draw", OTHER_LLVM=self.llvm, LD_PRELOAD=self.llvm, SCORIA_COMPILE="always")
        self.assertDraws(3, output)
        self.assertEqual(output.count("compiled"), 2)

    def test_that_is_loaded_after_the_driver_has_compiled_keeps_its_own_options(self):
        done = self.launch("draw", "load-llvm", "draw", "make-llvm-verbose", "use-llvm", OTHER_LLVM=self.llvm,
                           SCORIA_COMPILE="always")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertDraws(2, done.stdout)
        # The driver switches this pass off in its own copy.
        self.assertIn("Constant Hoisting", done.stderr)


class OwnTbb(HostTest):
    def test_its_tasks_draw_and_its_scheduler_can_be_shut_down(self):
        self.assertEqual(self.host("draw-in-tbb", SCORIA_THREADS=7), "")

    def test_its_limit_does_not_bind_the_drivers_threads(self):
        self.assertEqual(self.usage("limit-tbb", SCORIA_THREADS=2)["threads"], 2)
