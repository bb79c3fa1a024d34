"""The driver in a program that is not ours: with a small stack, a legacy code page, and DLLs of its own."""

import json

from windows_support import PROGRAMS, WindowsTest, spelt_for_windows


class Guest(WindowsTest):
    def host(self, *scenarios, **variables):
        done = self.wine(PROGRAMS / "guest-host.exe", *scenarios, SCORIA_THREADS="3", **variables)
        self.assertEqual(done.stderr, "")
        return done.stdout

    def test_a_device_is_destroyed_under_the_loader_lock(self):
        self.assertEqual(self.host("free-plugin", "draw").splitlines()[0], "destroyed")

    def test_a_device_is_destroyed_after_exit_has_ended_its_threads(self):
        for scenario in ("leave-plugin-idle", "leave-plugin-busy"):
            with self.subTest(scenario):
                self.assertEqual(self.host(scenario), "destroyed\n")

    def test_devices_that_come_and_go_leave_nothing_of_their_threads(self):
        _, before, after = self.host("rounds", SCORIA_COMPILE="always").splitlines()[-1].split()
        self.assertLess(int(after), int(before) + 20)

    def test_the_program_may_run_in_a_fiber(self):
        self.assertIn("drew on Scoria", self.host("draw-in-a-fiber"))

    def test_settings_name_files_outside_the_code_page(self):
        names = {"SCORIA_CACHE": "cache", "SCORIA_CAPTURE": "capture", "SCORIA_DUMP": "dump", "SCORIA_TRACE": "trace"}
        (self.folder / "dump").mkdir()
        for variable, name in names.items():
            self.host("draw", **{variable: spelt_for_windows(self.folder / name)})
        for pattern in ("cache/*/code-*", "capture/capture-1.scoria", "dump/*.s"):
            self.assertTrue(list(self.folder.glob(pattern)), pattern)
        self.assertTrue(json.loads((self.folder / "trace").read_text()))

    def test_compiled_code_is_kept_under_local_app_data(self):
        script = f"set LOCALAPPDATA=%CD%&& set SCORIA_CACHE=&& {spelt_for_windows(PROGRAMS)}\\guest-host.exe draw"
        first, second = (self.wine("cmd", "/c", script, SCORIA_LOG="info", SCORIA_COMPILE="always") for _ in range(2))
        self.assertTrue(list(self.folder.glob("scoria/code/*/code-*")))
        self.assertIn("compiled", first.stderr)
        self.assertNotIn("compiled", second.stderr)
