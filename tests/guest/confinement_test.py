"""The process has less than usual: no executable memory, no home, a small container, an old CPU."""

import os
import platform
import signal
import subprocess
import unittest

from host_support import PROGRAMS, HostTest

MIB = 1 << 20
on_x86 = unittest.skipUnless(platform.machine() == "x86_64", "it is about CPUs without AVX")


class ExecutableMemory(HostTest):
    def compiled(self, *scenarios):
        return self.usage(*scenarios, SCORIA_COMPILE="always")

    def test_no_page_is_ever_writable_and_executable(self):
        self.assertEqual(self.compiled("forbid-writable-code")["writable_code"], 0)

    def test_code_comes_from_a_file_where_written_pages_cannot_become_executable(self):
        self.assertGreater(self.compiled("forbid-writable-code", "forbid-making-code")["code_in_files"], 0)

    def test_code_comes_from_a_file_under_the_kernels_own_policy(self):
        self.assertGreater(self.compiled("forbid-making-code-in-kernel")["code_in_files"], 0)

    def test_shaders_are_interpreted_where_no_code_can_be_made(self):
        if "sse4" in self.host("draw"):
            self.skipTest("the interpreter needs AVX2")
        done = self.launch("forbid-making-code", "forbid-memory-files", "draw", "draw")
        self.assertDraws(2, done.stdout)
        self.assertRegex(done.stderr, r"\Ascoria: warn: the system forbids executable memory.*\n\Z")

    @on_x86
    def test_the_device_is_lost_with_a_reason_where_they_cannot_be_interpreted_either(self):
        done = self.launch("forbid-making-code", "forbid-memory-files", "draw", SCORIA_ISA="sse4")
        self.assertEqual(done.returncode, 1)
        self.assertIn("the system gives no executable memory", done.stderr)
        self.assertIn("VkResult -4", done.stderr)


class Home(HostTest):
    def draw(self, home):
        self.assertDraws(1, self.host("drop-capabilities", "draw", HOME=home, XDG_CACHE_HOME=None, SCORIA_CACHE=None))

    def test_a_writable_one_gets_the_cache(self):
        home = self.folder()
        self.draw(home)
        self.assertTrue(any(home.glob(".cache/scoria/code/*")))

    def test_a_read_only_one_stays_empty(self):
        home = self.folder()
        home.chmod(0o555)
        self.draw(home)
        self.assertEqual(list(home.iterdir()), [])

    def test_a_missing_one_is_not_created(self):
        home = self.folder() / "missing"
        self.draw(home)
        self.assertFalse(home.exists())

    def test_none_is_needed(self):
        self.draw(None)
        self.draw("/dev/null")


class Container(HostTest):
    def mounting(self, mounts):
        """A command that runs its arguments in a mount namespace of their own, with folders bound over others."""
        return self.in_a_namespace("".join(f"mount --bind '{folder}' {target} && " for target, folder in mounts.items())
                                   + 'exec "$@"')

    def in_a_namespace(self, script):
        command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
        trial = subprocess.run([*command, "true"], capture_output=True, text=True)
        if trial.returncode != 0:
            self.skipTest(f"no mount namespace can be made: {trial.stderr.strip()}")
        return command

    def limited_to(self, cpus, memory):
        """The files of both versions of cgroups state the limits, and the kernel enforces the one on memory."""
        root = self.folder()
        quota = round(cpus * 100000)
        files = {"cpu.max": f"{quota} 100000", "memory.max": memory, "memory/memory.limit_in_bytes": memory}
        for name in ("cpu", "cpu,cpuacct"):
            files |= {f"{name}/cpu.cfs_quota_us": quota, f"{name}/cpu.cfs_period_us": 100000}
        for name, text in files.items():
            (root / name).parent.mkdir(exist_ok=True)
            (root / name).write_text(f"{text}\n")
        return [*self.mounting({"/sys/fs/cgroup": root}), "prlimit", f"--data={memory}"]

    def test_half_a_cpu_and_128_mib_are_enough(self):
        usage = self.usage(under=self.limited_to(0.5, 128 * MIB), SCORIA_THREADS=None)
        self.assertEqual(usage["threads"], 1)
        self.assertLess(usage["heap"], 128 * MIB)
        self.assertLess(usage["peak"], 128 * MIB)

    def test_a_quota_is_rounded_up_to_whole_threads(self):
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("there is only one CPU")
        self.assertEqual(self.usage(under=self.limited_to(1.5, 512 * MIB), SCORIA_THREADS=None)["threads"], 2)

    def test_a_full_disk_leaves_no_file_in_the_cache(self):
        disk = self.folder()
        script = (f"mount -t tmpfs -o size=4k none '{disk}' && head -c 4096 /dev/zero >'{disk}/filler' && \"$@\" && "
                  f"find '{disk}' -mindepth 1 -printf %y")
        output = self.host("draw", under=self.in_a_namespace(script), SCORIA_CACHE=disk / "cache")
        self.assertDraws(1, output)
        kinds = output.splitlines()[-1]
        self.assertEqual(kinds.count("f"), 1)
        self.assertGreater(kinds.count("d"), 1)

    def test_proc_and_sys_are_not_needed(self):
        empty = self.folder()
        self.assertDraws(1, self.host("draw", under=self.mounting({"/sys": empty, "/proc": empty}),
                                      SCORIA_THREADS=None, SCORIA_CACHE=self.folder()))

    def test_the_command_finds_its_driver_without_proc(self):
        done = self.launch("run", "--", PROGRAMS / "guest-host", "draw", program="scoria", VK_ICD_FILENAMES=None,
                           under=self.mounting({"/proc": self.folder()}))
        self.assertDraws(1, done.stdout)


@on_x86
class OldCpu(HostTest):
    def emulating(self, cpu):
        return [self.tool("qemu-x86_64"), "-cpu", cpu]

    def test_one_without_avx_draws(self):
        self.assertEqual(self.host("draw", under=self.emulating("Nehalem")), "drew on Scoria (sse4)\n")

    def test_avx_is_really_missing_there(self):
        done = self.launch("use-avx", under=["prlimit", "--core=0", *self.emulating("Nehalem")])
        self.assertEqual(done.returncode, -signal.SIGILL)

    def test_one_without_sse4_gets_an_error_and_no_device(self):
        done = self.launch("draw", under=self.emulating("Conroe"))
        self.assertEqual(done.returncode, 1)
        self.assertIn("this CPU lacks SSE4.2", done.stderr)
