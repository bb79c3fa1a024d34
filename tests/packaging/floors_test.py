"""The rules of cmake/floors.toml, on trees that break them on purpose."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"])


def check(files):
    with tempfile.TemporaryDirectory() as root:
        for name, text in files.items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        return subprocess.run([sys.executable, "-B", SOURCE / "cmake/check_floors.py", root],
                              capture_output=True, text=True)


class Floors(unittest.TestCase):
    def assert_refused(self, files, message):
        done = check(files)
        self.assertEqual(done.returncode, 1)
        self.assertIn(message, done.stderr)

    def assert_accepted(self, files):
        done = check(files)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_an_include_may_run_down_and_not_up(self):
        for low, high in [("icd/base/a.h", "icd/observers/checks/b.h"), ("core/os/a.h", "core/base/b.h"),
                          ("shader_jit/ir/a.h", "shader_jit/b.h")]:
            with self.subTest(low):
                self.assert_accepted({low: "", high: f'#include "{low}"\n'})
                self.assert_refused({low: f'\n#include "{high}"\n', high: ""}, f"{low}:2: error: {high} lies above")

    def test_a_relative_path_is_no_way_round(self):
        self.assert_refused({"icd/base/a.h": '#include "../queue/b.h"\n'}, "is not named from the root")

    def test_a_new_folder_needs_its_place(self):
        self.assert_refused({"core/misc/a.cpp": ""}, "core/misc/ is not a floor of core/")

    def test_confined_names_are_found_outside_their_folders(self):
        for line, home, elsewhere in [
            ("#include <sys/mman.h>", "core/os/linux/a.cpp", "core/os/a.h"),
            ("#include <unistd.h>", "icd/wsi/linux/a.cpp", "capture/a.cpp"),
            ('#include "core/os/windows/system.h"', "tools/os/windows/a.cpp", "tools/launch/a.cpp"),
            ("#ifdef _WIN32", "core/os/windows/a.cpp", "icd/base/a.h"),
            ("if (isa != Isa::Sse4) return;", "core/cpu/a.cpp", "shader_jit/emit/a.cpp"),
            ('intrinsic("llvm.x86.avx2.permd");', "shader_jit/codegen/x86/a.cpp", "shader_jit/codegen/a.cpp"),
            ("_mm_pause();", "core/cpu/a.h", "rasterizer/a.cpp"),
            ("if (settings().check) return;", "shader_jit/cache/a.cpp", "shader_jit/emit/a.cpp"),
            ('#include "capture/recorder.h"', "icd/observers/a.cpp", "icd/recording/a.cpp"),
        ]:
            with self.subTest(line):
                self.assert_accepted({home: line})
                self.assert_refused({elsewhere: line}, f"{elsewhere}:1: error: ")

    def test_the_driver_is_not_built_without_the_check(self):
        if not (BUILD / "build.ninja").exists():
            self.skipTest("only Ninja can list the commands of a target")
        commands = subprocess.check_output(["ninja", "-C", BUILD, "-t", "commands", "vulkan_scoria"], text=True)
        self.assertIn("check_floors.py", commands)
