"""The driver and the process come and go, and the driver leaves the process as it found it."""

from host_support import HostTest


class Unloading(HostTest):
    def test_the_driver_is_unloaded_and_reloaded_and_leaves_no_thread_or_descriptor(self):
        self.assertDraws(3, self.host("reload"))


class Exit(HostTest):
    def test_with_an_idle_device(self):
        self.assertDraws(1, self.host("draw", "exit-idle"))

    def test_while_the_queue_compiles(self):
        for _ in range(3):
            self.assertEqual(self.host("exit-busy"), "")

    def test_an_exit_handler_finishes_the_work_and_draws_again(self):
        self.assertDraws(1, self.host("draw-in-exit-handler"))


class Fork(HostTest):
    def test_a_program_that_is_executed_while_work_runs_inherits_nothing(self):
        folder = self.folder()
        lines = self.host("show-inheritance", "fork-while-busy", SCORIA_CACHE=folder / "cache",
                          SCORIA_TRACE=folder / "trace.json").splitlines()
        self.assertGreater(len(lines), 1)
        self.assertEqual(set(lines), {lines[0]})

    def test_the_child_of_an_idle_parent_draws_on_a_device_of_its_own(self):
        self.assertDraws(1, self.host("draw-in-child"))


class SharedState(HostTest):
    def test_signals_handlers_and_the_environment_are_left_alone(self):
        self.assertEqual(self.host("watch-shared-state"), "")
        self.assertEqual(self.host("watch-shared-state", SCORIA_CHECK=1, SCORIA_TIMEOUT=1000), "")
