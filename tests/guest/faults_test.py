"""An allocation of the driver's fails. The call says so or succeeds, nothing leaks, and the device still draws."""

import json

from host_support import HostTest


class Allocations(HostTest):
    def counts(self, scenario):
        done = self.launch(scenario, program="guest-host-faults", SCORIA_COMPILE="always")
        self.assertEqual(done.returncode, 0, done.stderr[-2000:])
        return json.loads(done.stdout)

    def test_each_fails_in_turn(self):
        counts = self.counts("fail-each-allocation")
        self.assertGreater(counts["reported"], 500)
        # The rest were those of submitted work, which has the reserve.
        self.assertGreater(counts["failed"], counts["reported"])

    def test_some_of_llvms_fail(self):
        self.assertGreater(self.counts("fail-while-compiling")["failed"], 10)
