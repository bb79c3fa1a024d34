"""The application ends threads, pins them and runs short of room, and the driver makes none of it worse."""

import os
import shutil
from pathlib import Path

from host_support import HostTest

GIB = 1 << 30


class Threads(HostTest):
    def test_one_that_is_ended_in_any_wait_leaves_the_device_working(self):
        self.host("end-waiting-threads")

    def test_a_first_call_without_any_memory_gets_a_result(self):
        self.host("first-call-without-memory")

    def test_an_exception_from_a_callback_becomes_a_result(self):
        self.host("throwing-allocator")


class Affinity(HostTest):
    def setUp(self):
        self.cpus = len(os.sched_getaffinity(0))
        if self.cpus < 2:
            self.skipTest("there is only one CPU")

    def cpus_of_threads(self, scenario, **variables):
        return set(map(int, self.host(scenario, **variables).split()))

    def test_the_drivers_threads_do_not_inherit_a_pin(self):
        self.assertEqual(self.cpus_of_threads("pin-after-creation"), {self.cpus})
        self.assertEqual(self.cpus_of_threads("pin-beside-another-thread"), {self.cpus})

    def test_they_use_all_of_openmps_places(self):
        self.assertEqual(self.cpus_of_threads("pin-by-openmp", OMP_PROC_BIND="true"), {self.cpus})

    def test_they_stay_where_the_whole_process_was_put(self):
        self.assertEqual(self.cpus_of_threads("pin-process"), {1})


class Room(HostTest):
    def test_the_workers_leave_most_of_a_limited_address_space(self):
        used = int(self.host("show-address-space", under=["prlimit", f"--as={2 * GIB}"], SCORIA_THREADS=64))
        self.assertLess(used, 1.25 * GIB)

    def test_freeing_every_other_allocation_takes_few_mappings(self):
        self.host("free-every-other")


class Surfaces(HostTest):
    def test_a_missing_library_fails_the_queries_and_not_the_creation(self):
        folder = self.folder()
        libm = next(line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines() if "/libm." in line)
        shutil.copy(libm, folder / "libX11-xcb.so.1")
        done = self.launch("xlib-without-library", LD_LIBRARY_PATH=f"{folder}:{os.environ['LD_LIBRARY_PATH']}")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("needs libX11-xcb.so.1", done.stderr)


class CacheOfOthers(HostTest):
    def compiles(self, folder, **variables):
        done = self.launch("draw", SCORIA_CACHE=folder, SCORIA_LOG="info", SCORIA_COMPILE="always", **variables)
        self.assertDraws(1, done.stdout)
        for file in folder.glob("*/code-*"):
            file.chmod(0o777)
        return "compiled" in done.stderr, done.stderr.count("other users could have written")

    def test_is_refused_with_one_warning_unless_it_is_trusted(self):
        folder = self.folder()
        self.assertEqual(self.compiles(folder), (True, 0))
        self.assertEqual(self.compiles(folder), (True, 1))
        self.assertEqual(self.compiles(folder, SCORIA_TRUST_CACHE=1), (False, 0))
