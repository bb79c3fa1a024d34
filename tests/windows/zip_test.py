"""The zip file, the CMake package and the GitHub Action's step, used as their users would."""

import json
import re
import shutil
import subprocess
import zipfile

from windows_support import BUILD, PROGRAMS, SOURCE, WindowsTest

SYSTEM_LIBRARIES = {"advapi32", "api-ms-win-core-synch-l1-2-0", "cfgmgr32", "gdi32", "kernel32", "msvcrt", "ntdll",
                    "ole32", "shell32", "user32"}


class Zip(WindowsTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        subprocess.run(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", cls.folder.parent], check=True,
                       capture_output=True)
        [cls.zip] = cls.folder.parent.glob("*.zip")
        with zipfile.ZipFile(cls.zip) as archive:
            archive.extractall(cls.folder)
        cls.prefix = cls.folder / cls.zip.stem
        cls.scoria, cls.mistakes = cls.prefix / "bin/scoria.exe", cls.prefix / "bin/scoria-mistakes.exe"

    def setUp(self):
        self.wine(self.scoria, "register")

    def headers(self, file):
        return self.native("llvm-objdump-22", "--private-headers", file).stdout

    def test_it_needs_only_the_systems_libraries(self):
        files = list((self.prefix / "bin").iterdir())
        self.assertEqual(len(files), 5)
        for file in files:
            needed = set(re.findall(r"dll name: (\S+)\.dll", self.headers(file).lower().split("export table")[0]))
            self.assertIn("kernel32", needed)
            self.assertLessEqual(needed - {"vulkan-1"}, SYSTEM_LIBRARIES, file)

    def test_the_driver_exports_only_the_loaders_entry_points(self):
        exports = self.headers(self.prefix / "bin/vulkan_scoria.dll").split("Export Table")[-1]
        self.assertEqual([name[:6] for name in re.findall(r"0x\w+ +(\S+)", exports)], ["vk_icd"] * 3)

    def test_it_holds_the_licences(self):
        folder = self.prefix / "share/doc/scoria"
        self.assertIn("Apache License", (folder / "LICENSE").read_text())
        for library in ["LLVM", "zlib", "libpng", "MinGW-w64", "GCC-runtime", "Vulkan-Loader"]:
            self.assertIn("Copyright", (folder / "notices" / library).read_text())

    def test_its_loader_offers_vulkan_1_4_and_finds_its_driver(self):
        self.assertRegex(self.wine(self.scoria, "doctor").stdout, r"the loader is version 1\.[4-9]")
        self.assertIn(self.folder.name, json.loads(self.wine(self.scoria, "info", "--json").stdout)["library"])

    def test_a_program_with_a_legacy_code_page_and_no_loader_runs_on_it(self):
        host = shutil.copy(PROGRAMS / "guest-host.exe", self.folder)
        self.assertIn("drew on Scoria", self.wine(self.scoria, "run", "--", host, "draw").stdout)

    def test_the_command_of_another_copy_does_not_take_this_driver_for_its_own(self):
        self.assertIn("another copy", self.wine(PROGRAMS / "scoria.exe", "doctor", code=1).stdout)
        self.wine(PROGRAMS / "scoria.exe", "run", "--", self.mistakes, "none", code=5)

    def test_a_mistake_is_checked(self):
        self.wine(self.scoria, "run", "--check", "--", self.mistakes, "none", "n\u0153ud.png")
        self.assertEqual((self.folder / "n\u0153ud.png").read_bytes()[:4], b"\x89PNG")
        done = self.wine(self.scoria, "run", "--check", "--", self.mistakes, "buffer-overrun", code=3)
        self.assertIn("buffer-bounds", done.stderr)

    def test_a_mistake_is_captured_and_reported(self):
        done = self.wine(self.scoria, "capture", "-o", "d\u00e9j\u00e0 vu", "--report", "r\u00e9sum\u00e9 1.html", "--",
                         self.mistakes, "wrong-winding", "out.png")
        self.assertIn("wrote r\u00e9sum\u00e9 1.html", done.stderr)
        self.assertIn("<noscript>", (self.folder / "r\u00e9sum\u00e9 1.html").read_text())
        self.assertIn("inside-out", self.wine(self.scoria, "report", "d\u00e9j\u00e0 vu", "--json").stdout)

    def test_the_cmake_helper_fails_a_test_on_a_finding(self):
        (self.folder / "CMakeLists.txt").write_text(f"""
            cmake_minimum_required(VERSION 3.16)
            project(user NONE)
            find_package(Scoria 0.1 REQUIRED)
            enable_testing()
            scoria_add_test(NAME unchecked COMMAND "{self.mistakes}" index-past-buffer)
            scoria_add_test(NAME checked OPTIONS --check COMMAND "{self.mistakes}" index-past-buffer)""")
        self.native("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}", "-DCMAKE_SYSTEM_NAME=Windows",
                    f"-DCMAKE_CROSSCOMPILING_EMULATOR={BUILD}/wine.sh")
        results = self.native("ctest", "--test-dir", "build", code=8).stdout
        self.assertRegex(results, r" unchecked \.+ +Passed")
        self.assertRegex(results, r" checked \.+\*+Failed")

    def test_the_action_registers_the_driver_for_later_steps(self):
        runner = self.folder / "runner"
        (runner / "scoria/bin").mkdir(parents=True)
        # The runner's shell would find scoria.exe by itself.
        (runner / "scoria/bin/scoria").write_text(f'#!/bin/sh\nexec "{BUILD}/wine.sh" "$0.exe" "$@"\n')
        (runner / "scoria/bin/scoria").chmod(0o755)
        variables = {name: str(runner / name) for name in ["GITHUB_ENV", "GITHUB_PATH", "GITHUB_OUTPUT"]}
        variables |= {"RUNNER_TEMP": str(runner), "RUNNER_OS": "Windows"}
        action = SOURCE / "packaging/action.sh"
        self.assertIn("must name Scoria's zip file", self.native(action, "install", "", code=1, **variables).stdout)
        self.wine(self.scoria, "unregister")
        self.native(action, "install", self.zip, **variables)
        programs = (runner / "GITHUB_PATH").read_text().strip()
        self.assertIn("Drawing on Scoria", self.wine(f"{programs}/scoria-gallery.exe", "out", "topologies").stdout)
