"""What the build promises: the rooms' order, the library's exports, and an installation that works anywhere."""

import ctypes
import json
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"])
SOURCE = Path(__file__).resolve().parents[2]
LIBRARY = BUILD / "libvulkan_scoria.so"


def output(*command):
    return subprocess.check_output(command, text=True)


def can_include(room, header):
    """Asks the compiler, with the flags of one of the room's source files."""
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    entry = next(entry for entry in entries if (SOURCE / room) in Path(entry["file"]).resolve().parents
                 and Path(entry["file"]).parent.name != "windows")
    command = shlex.split(entry["command"])
    probe = f"#if __has_include({header})\nvisible\n#endif\n"
    return "visible" in subprocess.check_output(command[:command.index("-o")] + ["-E", "-P", "-x", "c++", "-"],
                                                input=probe, text=True, cwd=entry["directory"])


class Rooms(unittest.TestCase):
    def test_a_room_sees_only_itself_and_the_rooms_below(self):
        rooms = ["core", "shader_jit", "ray_tracing", "rasterizer", "pipeline", "mesh", "capture", "icd"]
        for level, room in enumerate(rooms):
            if any((SOURCE / room).rglob("*.cpp")):
                visible = [other for other in rooms if can_include(room, f'"{other}/CMakeLists.txt"')]
                self.assertEqual(visible, rooms[:level + 1])


class Library(unittest.TestCase):
    def test_only_the_loader_interface_is_exported(self):
        symbols = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", LIBRARY).split()
        self.assertIn("vk_icdGetInstanceProcAddr", symbols)
        self.assertEqual([name for name in symbols if not name.startswith("vk_icd")], [])

    def test_no_shared_llvm_or_window_system_is_needed(self):
        needed = [line for line in output("readelf", "--dynamic", LIBRARY).splitlines() if "(NEEDED)" in line]
        self.assertIn("libc.so", " ".join(needed))
        self.assertNotRegex(" ".join(needed), "libLLVM|libz3|libtbb|libwayland|libxcb|libX11|libvulkan")


class Installation(unittest.TestCase):
    def test_the_loader_finds_a_device_in_a_prefix_that_was_moved(self):
        with tempfile.TemporaryDirectory() as folder:
            output("cmake", "--install", BUILD, "--prefix", f"{folder}/first")
            prefix = Path(folder, "first").resolve().rename(Path(folder, "second place").resolve())
            with mock.patch.dict(os.environ, VK_ICD_FILENAMES=str(prefix / "share/vulkan/icd.d/scoria_icd.json")):
                loader = ctypes.CDLL("libvulkan.so.1")
                # A VkInstanceCreateInfo that is all zero but for its sType.
                create_info = (ctypes.c_uint32 * 16)(1)
                instance, devices = ctypes.c_void_p(), ctypes.c_uint32()
                self.assertEqual(loader.vkCreateInstance(create_info, None, ctypes.byref(instance)), 0)
                self.assertEqual(loader.vkEnumeratePhysicalDevices(instance, ctypes.byref(devices), None), 0)
                self.assertEqual(devices.value, 1)
                self.assertIn(str(prefix), Path("/proc/self/maps").read_text())
                loader.vkDestroyInstance(instance, None)
