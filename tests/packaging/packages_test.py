"""The .deb, the tarball, the CMake package and the GitHub Action's steps, used as their users would."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"])
SOURCE = Path(__file__).resolve().parents[2]
MANIFEST = "share/vulkan/icd.d/scoria_icd.json"
SYSTEM_LIBRARIES = {"libc.so.6", "libm.so.6", "ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1", "libpthread.so.0",
                    "libdl.so.2"}


def run(*command, **environment):
    return subprocess.run(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env={**os.environ, "VK_ICD_FILENAMES": "/no/driver.json", **environment})


def output(*command, **environment):
    done = run(*command, **environment)
    assert done.returncode == 0, done.stdout
    return done.stdout


def needed_by(file):
    return set(re.findall(r"\(NEEDED\).*\[(.*)\]", output("readelf", "--dynamic", file)))


@unittest.skipUnless((BUILD / "CPackConfig.cmake").exists(), "this configuration makes no packages")
class Packages(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory())).resolve()
        output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", cls.folder)
        [cls.deb], [cls.tarball] = cls.folder.glob("*.deb"), cls.folder.glob("*.tar.gz")
        cls.prefix = cls.folder / "any place"
        cls.prefix.mkdir()
        output("tar", "-xf", cls.tarball, "-C", cls.prefix, "--strip-components=1")

    def binaries(self):
        found = [*self.prefix.glob("lib/**/*.so*"), *(self.prefix / "bin").iterdir()]
        self.assertEqual(len(found), 4)
        return found

    def test_the_tarball_needs_only_the_c_library(self):
        for program in self.binaries():
            self.assertLessEqual(needed_by(program), SYSTEM_LIBRARIES | {"libvulkan.so.1"}, program)
            paths = re.findall(r"R(?:UN)?PATH.*\[(.*)\]", output("readelf", "--dynamic", program))
            self.assertLessEqual(set(paths), {"$ORIGIN/../lib/scoria"})

    @unittest.skipUnless(os.confstr("CS_GNU_LIBC_VERSION") == "glibc 2.36", "the packages are built on Debian 12")
    def test_that_may_be_glibc_2_28(self):
        for program in self.binaries():
            symbols = output("readelf", "--dyn-syms", "--wide", program)
            self.assertLessEqual(max(map(int, re.findall(r"@GLIBC_2\.(\d+)", symbols))), 28, program)
            if re.search(r" (dlopen|pthread_create)@", symbols):
                self.assertLessEqual({"libpthread.so.0", "libdl.so.2"}, needed_by(program), program)

    def test_the_tarball_brings_a_loader_for_vulkan_1_4(self):
        command = self.prefix / "bin/scoria"
        self.assertRegex(output(command, "run", "--", command, "doctor", LD_LIBRARY_PATH=""), r"is version 1\.[4-9]")
        self.assertIn(b"vkCreateWaylandSurfaceKHR", (self.prefix / "lib/scoria/libvulkan.so.1").read_bytes())

    def test_the_tarball_holds_the_licences(self):
        folder = self.prefix / "share/doc/scoria"
        self.assertIn("Apache License", (folder / "LICENSE").read_text())
        for library in ["LLVM", "zlib", "zstd", "libpng", "Highway", "xxHash", "CLI11", "nlohmann-json",
                        "GCC-runtime", "Vulkan-Loader"]:
            self.assertIn("Copyright", (folder / "notices" / library).read_text())

    def test_the_deb_names_what_it_needs_and_draws(self):
        depends = output("dpkg-deb", "--field", self.deb, "Depends")
        self.assertEqual({entry.split()[0] for entry in depends.split(",")}, {"libc6", "libvulkan1"})
        recommends = output("dpkg-deb", "--field", self.deb, "Recommends")
        driver = (BUILD / "libvulkan_scoria.so").read_bytes()
        opened = re.findall(rb"\0(lib(?:xcb|X11|wayland)[\w-]*)\.so\.(\d)\0", driver)
        self.assertEqual({b"".join(name).decode().lower() for name in opened}, set(re.findall(r"[\w-]+", recommends)))
        root = self.folder / "root"
        output("dpkg-deb", "--extract", self.deb, root)
        output(root / "usr/bin/scoria-gallery", root, "topologies", VK_ICD_FILENAMES=str(root / "usr" / MANIFEST))
        self.assertEqual((root / "topologies.png").read_bytes()[:4], b"\x89PNG")

    def configure(self, name, body):
        project = self.folder / name
        project.mkdir()
        (project / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.16)\nproject(user NONE)\nfind_package(Scoria 0.1 REQUIRED)\n"
            "enable_testing()\n" + body)
        return run("cmake", "-S", project, "-B", project / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")

    def test_the_cmake_helper_runs_tests_on_scoria_and_fails_them_on_a_finding(self):
        done = self.configure("tests", f"""
            add_executable(mistakes IMPORTED)
            set_target_properties(mistakes PROPERTIES IMPORTED_LOCATION "{BUILD}/bin/scoria-mistakes")
            scoria_add_test(NAME unchecked COMMAND mistakes index-past-buffer)
            scoria_add_test(NAME checked OPTIONS --check COMMAND mistakes index-past-buffer)
            scoria_add_test(NAME words OPTIONS --threads 3 WORKING_DIRECTORY /
                            COMMAND sh -c [[echo "$PWD|$SCORIA_THREADS|$VK_ICD_FILENAMES|$0"]] NAME)
            message(STATUS "manifest ${{SCORIA_MANIFEST}}")""")
        self.assertIn(f"manifest {self.prefix / MANIFEST}", done.stdout)
        results = run("ctest", "--test-dir", self.folder / "tests/build", "--verbose").stdout
        self.assertRegex(results, r" unchecked \.+ +Passed")
        self.assertRegex(results, r" checked \.+\*+Failed")
        self.assertIn(f"/|3|{self.prefix / MANIFEST}|NAME", results)

    def test_the_cmake_helper_passes_every_argument_as_it_is(self):
        self.configure("words",
                       r"""scoria_add_test(NAME words COMMAND printf "<%s>" "" "a;b" [=[${c}\"[]=] COMMAND "")""")
        results = run("ctest", "--test-dir", self.folder / "words/build", "--verbose").stdout
        self.assertIn(r'<><a;b><${c}\"[><COMMAND><>', results)

    def test_the_cmake_helper_explains_a_wrong_call(self):
        for index, arguments in enumerate(["NAME a", "NAME a COMMAND", "COMMAND true", "NAME a CHEK COMMAND true"]):
            done = self.configure(f"wrong{index}", f"scoria_add_test({arguments})")
            self.assertNotEqual(done.returncode, 0)
            self.assertIn("usage: scoria_add_test", done.stdout)

    def action(self, name, *arguments):
        runner = self.folder / name
        runner.mkdir()
        files = {variable: str(runner / variable) for variable in ["GITHUB_ENV", "GITHUB_PATH", "GITHUB_OUTPUT"]}
        return runner, run(SOURCE / "packaging/action.sh", *arguments, RUNNER_TEMP=str(runner), **files)

    def test_the_action_makes_scoria_the_driver_of_later_steps(self):
        runner, done = self.action("runner", "install", self.tarball)
        self.assertEqual(done.returncode, 0, done.stdout)
        exported = dict(line.split("=", 1) for line in (runner / "GITHUB_ENV").read_text().splitlines())
        programs = Path((runner / "GITHUB_PATH").read_text().strip())
        self.assertIn("Drawing on Scoria", output(programs / "scoria-gallery", runner, "topologies", **exported))
        self.assertTrue(exported["LD_LIBRARY_PATH"].endswith(f"{runner}/scoria/lib/scoria"))

    def test_the_action_names_a_missing_tarball(self):
        _, done = self.action("no-tarball", "install", "absent.tar.gz")
        self.assertEqual((done.returncode, done.stdout), (1, "::error::there is no Scoria tarball at absent.tar.gz\n"))
