"""The host runs under a checker, with no suppressions. It reports the host's mistakes, and nothing of the driver's."""

from host_support import HostTest


class AddressSanitizer(HostTest):
    OPTIONS = {"program": "guest-host-asan", "ASAN_OPTIONS": "strict_string_checks=1", "LSAN_OPTIONS": None}

    def test_reports_nothing(self):
        self.assertDraws(3, self.host("reload", **self.OPTIONS))

    def test_reports_nothing_at_an_exit_with_a_device_alive(self):
        for scenario in ("exit-idle", "exit-busy"):
            self.assertEqual(self.host(scenario, **self.OPTIONS), "")

    def test_still_reports_the_hosts_leak(self):
        self.assertIn("detected memory leaks", self.launch("draw", "leak", **self.OPTIONS).stderr)


class ThreadSanitizer(HostTest):
    OPTIONS = {"program": "guest-host-tsan", "TSAN_OPTIONS": None}

    def test_reports_nothing_when_many_threads_use_the_driver(self):
        self.assertIn("[  PASSED  ]", self.host(program="guest-threads-tsan", TSAN_OPTIONS=None))

    def test_reports_nothing_at_an_exit_with_a_device_alive(self):
        self.assertDraws(1, self.host("draw", "exit-busy", SCORIA_CACHE=self.folder(), SCORIA_TIMEOUT=1000,
                                      **self.OPTIONS))

    def test_still_reports_the_hosts_race(self):
        report = self.launch("race", **self.OPTIONS).stderr
        self.assertEqual(report.count("WARNING: ThreadSanitizer: data race"), 1, report)
        self.assertIn("contested", report)


class Valgrind(HostTest):
    def test_reports_only_the_hosts_leak(self):
        done = self.launch("draw", "leak", under=[self.tool("valgrind"), "--leak-check=full", "--track-fds=yes"],
                           SCORIA_CACHE=self.folder())
        self.assertDraws(1, done.stdout)
        self.assertIn("ERROR SUMMARY: 1 errors from 1 contexts (suppressed: 0 from 0)", done.stderr)
        self.assertRegex(done.stderr, r"definitely lost: [34],\d00 bytes")
        self.assertIn("FILE DESCRIPTORS: 3 open", done.stderr)
        self.assertNotRegex(done.stderr, r"(?i)warning|unhandled")
