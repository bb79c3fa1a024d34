"""The commands as a user runs them, on a fake deqp-vk."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
PREFIX = "dEQP-VK."


class CommandTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write("driver.so", "first build")
        self.write("icd.json", '{"ICD": {"library_path": "./driver.so"}}')
        self.write("trace.txt", "")
        self.environment = dict(os.environ, DEQP_VK=str(HERE / "fake_deqp.py"), XDG_CACHE_HOME=scratch.name,
                                FAKE_SUITE=str(self.folder / "suite.json"),
                                PATH=f"{Path(sys.executable).parent}:{os.environ['PATH']}")

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def read(self, name):
        return (self.folder / name).read_text()

    def suite(self, **actions):
        """A keyword such as api_a is the case dEQP-VK.api.a."""
        self.write("suite.json", json.dumps({PREFIX + name.replace("_", "."): actions[name] for name in actions}))

    def start(self, *arguments):
        return subprocess.Popen([HERE.parents[1] / "scripts" / "cts", *arguments], cwd=self.folder, text=True,
                                env=self.environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def cts(self, code, *arguments):
        process = self.start(*arguments)
        output, self.errors = process.communicate()
        self.assertEqual(process.returncode, code, output + self.errors)
        self.assertNotIn("Traceback", self.errors)
        return output

    def run_cases(self, code, *arguments, out="run"):
        return self.cts(code, "run", "--manifest=icd.json", "-j1", "-o", out, *arguments)

    def results(self, field="status", out="run"):
        lines = map(json.loads, self.read(f"{out}/results.jsonl").splitlines())
        return {line["name"].removeprefix(PREFIX): line.get(field) for line in lines}

    def trace(self):
        return self.read("trace.txt").replace(PREFIX, "").split()


class Run(CommandTest):
    def test_a_crash_exit_or_lost_device_costs_one_case(self):
        self.suite(api_a="Pass", api_b="crash", api_c="Pass", api_d="exit", api_e="DeviceLost", api_f="crash_after",
                   api_g="Pass")
        self.run_cases(1, "api")
        self.assertEqual(self.results(), {"api.a": "Pass", "api.b": "Crash", "api.c": "Pass", "api.d": "Crash",
                                          "api.e": "DeviceLost", "api.f": "Crash", "api.g": "Pass"})
        self.assertCountEqual(self.trace(), ["list", *self.results()])
        self.assertEqual(self.results("message")["api.b"], "SIGSEGV")
        self.assertIn("driver: bad", self.results("output")["api.b"])

    def test_a_hang_costs_one_case_even_while_it_prints(self):
        self.suite(api_a="Pass", api_b="hang", api_c="Pass", api_d="noisy_hang")
        self.run_cases(1, "api", "--timeout=2", "-j2")
        self.assertEqual(self.results(), {"api.a": "Pass", "api.b": "Timeout", "api.c": "Pass", "api.d": "Timeout"})

    def test_a_failure_keeps_its_message_and_log_and_can_be_run_again(self):
        self.suite(api_a="Pass", api_b="Fail (wrong\npixel (1, 2))", api_c="Pass")
        self.run_cases(1, "api")
        self.assertEqual(self.results("message")["api.b"], "wrong pixel (1, 2)")
        self.assertEqual(os.listdir(self.folder / "run/logs"), ["dEQP-VK.api.b.qpa"])
        self.assertEqual(self.read("run/logs/dEQP-VK.api.b.qpa").count("log of"), 1)
        self.run_cases(1, "--cases=run/failures.txt", out="again")
        self.assertEqual(self.results(out="again"), {"api.b": "Fail"})
        self.cts(0, "report", "run", "--expect=run/failures.txt")

    def test_a_listed_case_that_does_not_exist_is_a_failure(self):
        self.suite(api_a="Pass")
        self.write("list.txt", "api.a\napi.typo")
        self.run_cases(1, "--cases=list.txt")
        self.assertEqual(self.results(), {"api.a": "Pass", "api.typo": "Missing"})

    def test_a_driver_that_does_not_start_is_an_error_and_no_result(self):
        self.suite(api_a="no_start", api_b="no_start")
        self.run_cases(2, "api")
        self.assertIn("no Vulkan device", self.errors)
        self.assertEqual(self.results(), {})

    def test_a_batch_that_cannot_start_leaves_the_others_running(self):
        self.suite(api_a="Pass", api_b="no_start", api_c="Pass")
        self.assertIn("Incomplete: 1 ", self.run_cases(2, "api", "--batch-size=1"))
        self.assertEqual(self.results(), {"api.a": "Pass", "api.c": "Pass"})

    def test_deqp_runs_in_its_folder_with_the_manifest_wrapper_and_options(self):
        self.suite(api_a="environment")
        self.run_cases(1, "api", "--wrapper=env 'WRAPPED=a b'", "--deqp-arg=--deqp-log-images=enable")
        self.assertEqual(self.results("message")["api.a"], f"{self.folder.resolve() / 'icd.json'} a b {HERE}")

    def test_a_group_is_listed_once_and_serves_its_subgroups(self):
        self.suite(api_x_a="Pass", api_y_a="Pass", draw_a="Pass")
        self.assertEqual(self.cts(0, "list", "api").split(), ["dEQP-VK.api.x.a", "dEQP-VK.api.y.a"])
        self.assertEqual(self.cts(0, "list", "api.y").split(), ["dEQP-VK.api.y.a"])
        self.assertEqual(self.trace(), ["list"])

    def test_bad_input_is_named(self):
        self.suite(api_a="Pass")
        for arguments, message in [(["nothing"], "no case matches nothing"), ([], "name some groups"),
                                   (["api", "--shard=0/2"], "from 1 to N"), (["--cases=absent"], "absent: No such"),
                                   (["api", "--deqp=."], "not an executable"), (["api", "-o."], "not empty"),
                                   (["api", "--manifest=suite.json"], "not a Vulkan driver manifest")]:
            with self.subTest(arguments):
                self.run_cases(2, *arguments)
                self.assertIn(message, self.errors)


class Resume(CommandTest):
    def test_an_interrupted_run_repeats_only_the_case_it_was_in(self):
        self.suite(api_a="Pass", api_b="hang", api_c="Pass")
        process = self.start("run", "--manifest=icd.json", "-j1", "-orun", "api")
        while "api.b" not in self.trace() and process.poll() is None:
            time.sleep(0.02)
        self.run_cases(2, "api")
        self.assertIn("another runner", self.errors)
        process.send_signal(signal.SIGTERM)
        process.communicate()
        self.assertEqual(process.returncode, 130)
        self.assertIn("Incomplete: 2 ", self.cts(1, "report", "run"))

        self.write("run/results.jsonl", self.read("run/results.jsonl") + '{"name": "dEQP-VK.ap')
        self.suite(api_a="Pass", api_b="Pass", api_c="Pass")
        self.run_cases(0, "api")
        self.assertEqual(self.trace(), ["list", "api.c", "api.b", "api.b", "api.a"])
        self.assertEqual(self.results(), {"api.a": "Pass", "api.b": "Pass", "api.c": "Pass"})

    def test_results_of_another_build_or_selection_are_not_reused(self):
        self.suite(api_a="Fail", api_b="Pass")
        self.run_cases(1, "api")
        self.run_cases(2, "api.a")
        self.assertIn("other cases", self.errors)
        self.write("driver.so", "second build")
        self.suite(api_a="Pass", api_b="Pass")
        self.run_cases(2, "api")
        self.assertIn("another build", self.errors)
        self.run_cases(0, "api", "--fresh")
        self.assertFalse((self.folder / "run/logs").exists())

    def test_another_format_version_is_refused(self):
        self.write("run.json", '{"version": 2}')
        self.cts(2, "report", ".")
        self.assertIn("format version 2", self.errors)


class Reports(CommandTest):
    def test_the_summary_and_junit_count_each_group(self):
        self.suite(api_a="Pass", api_b="QualityWarning", api_c="NotSupported", api_d="Fail", draw_a="crash",
                   draw_b="Fail")
        self.write("expected.txt", "# known\ndraw.b,Fail")
        rows = self.run_cases(1, "--all", "--expect=expected.txt").replace("|", " ").splitlines()
        self.assertIn("api 4 2 1 0 0 1 66.66%".split(), [row.split() for row in rows])
        self.assertEqual(json.loads(self.read("run/summary.json"))["groups"]["draw"], {"Crash": 1, "Fail": 1})
        suites = ElementTree.parse(self.folder / "run/junit.xml").getroot()
        keys = ("name", "tests", "failures", "errors", "skipped")
        self.assertEqual([" ".join(map(suite.get, keys)) for suite in suites], ["api 4 1 0 1", "draw 2 0 1 1"])
        self.assertIn("<thing>", suites.find(".//error").text)

    def test_an_expected_failure_must_fail_in_the_listed_way(self):
        self.suite(api_a="Fail", api_b="Pass")
        self.run_cases(1, "api")
        for code, text in [(0, "api.a,Fail\nnot.run,Fail"), (1, "api.a,Crash"), (1, "api.a,Fail\napi.b,Fail")]:
            with self.subTest(text):
                self.write("expected.txt", text)
                self.cts(code, "report", "run", "--expect=expected.txt")

    def test_merged_shards_equal_the_whole_run(self):
        self.suite(api_a="Pass", api_b="Fail", api_c="NotSupported", draw_a="Pass", draw_b="crash")
        whole = self.run_cases(1, "--all")
        self.run_cases(1, "--all", "--shard=1/2", out="one")
        self.run_cases(1, "--all", "--shard=2/2", out="two")
        self.assertEqual(self.cts(1, "merge", "-o", "merged", "two", "one"), whole)
        self.assertEqual(len(os.listdir(self.folder / "merged/logs")), 2)
        for shards, message in [(["one"], "missing: 2/2"), (["one", "one"], "both shard 1/2"),
                                (["one", "run"], "not shards of one run")]:
            self.cts(2, "merge", "-o", "bad", *shards)
            self.assertIn(message, self.errors)

    def test_a_comparison_fails_on_new_failures_and_lost_passes_only(self):
        self.suite(api_a="Pass", api_b="Pass", api_c="Fail", api_d="NotSupported", api_e="Fail")
        self.run_cases(1, "api", out="old")
        self.suite(api_a="crash", api_b="NotSupported", api_c="Pass", api_d="Fail", api_e="Fail")
        self.run_cases(1, "api", out="new")
        changes = json.loads(self.cts(1, "compare", "old", "new", "--json").replace(PREFIX, ""))
        self.assertEqual([changes[key] for key in ("new_failures", "lost_support", "new_passes")],
                         [{"api.a": "Crash", "api.d": "Fail"}, ["api.b"], ["api.c"]])
        self.assertIn("passes 2 of the 2", self.cts(0, "compare", "old", "old"))
