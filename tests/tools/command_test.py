"""The subcommands that have nothing to do with captures, and what all have in common."""

import json
import re
import shutil
import signal
import struct
import subprocess
import unittest
import zlib

from command_support import BUILD, IS_EMULATED, MISTAKES, SCORIA, SOURCE, CommandTest, on_linux

COMMANDS = "run capture report pixel diff info doctor register unregister shader cache completion manual".split()
NO_DRIVER = {"VK_ICD_FILENAMES": None, "VK_DRIVER_FILES": None}
FOR_ARM = "AArch64" in subprocess.getoutput(f"readelf -h '{BUILD}/libvulkan_scoria.so'")
LEAST_ISA, MULTIPLICATION = ("armv8", r" fmul ") if FOR_ARM else ("sse4", r" mul[ps]s ")
not_emulated = unittest.skipIf(IS_EMULATED, "it starts a copy of the command, which has no script for the emulator")


class Usage(CommandTest):
    def options_of(self, command):
        return set(re.findall(r"(?m)^  (?:-\w,)?(--[a-z-]+)", self.scoria(command, "--help").stdout)) - {"--help"}

    def test_help_and_the_manual_page_list_every_command_and_setting(self):
        settings = re.findall(r"(?m)^\| `(SCORIA_\w+)`", (SOURCE / "docs/settings.md").read_text())
        self.assertIn("SCORIA_THREADS", settings)
        for text in (self.scoria("--help").stdout, self.scoria("manual").stdout):
            for name in COMMANDS + settings:
                self.assertIn(name, text)
        self.assertRegex(self.scoria("--version").stdout, r"\Ascoria \d+\.\d+\.\d+\n\Z")

    def test_the_manual_page_formats_without_a_warning(self):
        (self.folder / "scoria.1").write_text(self.scoria("manual").stdout)
        done = self.run_program("groff", "-man", "-Tascii", "-P-cbou", "-ww", "scoria.1")
        self.assertEqual(done.stderr, "")
        self.assertIn("--heat-map FILE", done.stdout)

    def test_the_documentation_names_every_option_that_is_not_a_setting(self):
        page = (SOURCE / "docs/command.md").read_text()
        options = set.union(*map(self.options_of, COMMANDS)) - self.options_of("run")
        self.assertIn("--heat-map", options)
        self.assertEqual([option for option in options if option not in page], [])

    def test_a_bad_command_line_gets_one_line_and_code_2(self):
        for words in (["paint"], ["run"], ["run", "--chek", "--", "true"], ["run", "--threads", "0", "--", "true"],
                      ["capture", "--frames", "3-2", "--", "true"], ["pixel", "x", "1"], ["pixel", "x", "1", "1.5"],
                      ["diff", "a", "b", "--tolerance", "nan"], ["cache", "empty"], ["completion", "csh"]):
            with self.subTest(words):
                self.failure(*words, code=2)
        self.assertIn("Usage", self.scoria(code=2).stderr)

    @on_linux
    def test_output_that_cannot_be_written_is_a_failure(self):
        self.run_program("sh", "-c", '"$0" info >/dev/full', SCORIA, code=4)

    def test_bash_completes_commands_options_and_choices(self):
        (self.folder / "script").write_text(self.scoria("completion", "bash").stdout)

        def complete(*words):
            call = '. ./script; COMP_WORDS=(scoria "$@"); COMP_CWORD=$#; _scoria; echo "${COMPREPLY[*]}"'
            return self.run_program("bash", "-c", call, "bash", *words).stdout.split()

        self.assertEqual(complete("ca"), ["capture", "cache"])
        self.assertEqual(complete("diff", "--max"), ["--max-pixels", "--max-percent"])
        self.assertEqual(complete("shader", "--emit", ""), ["spirv", "ir", "llvm", "asm"])
        self.assertEqual(complete("report", "scr"), ["script"])
        self.assertIn("true", complete("run", "--check", "--", "tru"))
        for shell in ("zsh", "fish"):
            self.assertIn("heat-map", self.scoria("completion", shell).stdout)

    @not_emulated
    def test_an_installed_command_uses_the_driver_of_its_own_prefix(self):
        self.run_program("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "second place")
        info = json.loads(self.run_program(prefix / "bin/scoria", "info", "--json").stdout)
        self.assertTrue(info["library"].startswith(str(prefix)), info["library"])
        self.assertIn(".TH SCORIA 1", (prefix / "share/man/man1/scoria.1").read_text())
        self.assertIn("complete", (prefix / "share/bash-completion/completions/scoria").read_text())


@on_linux
class Run(CommandTest):
    WAYS = (["run"], ["run", "--check"])

    def test_the_program_gets_the_driver_the_settings_and_its_own_arguments(self):
        script = 'echo "$VK_DRIVER_FILES|$SCORIA_THREADS|$VK_LOADER_DRIVERS_DISABLE|$*"'
        for way in self.WAYS:
            done = self.scoria(*way, "--threads", "3", "--", "sh", "-c", script, "sh", "--help", "--", "[a,b]",
                               VK_DRIVER_FILES="other.json", VK_LOADER_DRIVERS_DISABLE="*")
            self.assertEqual(done.stdout, f"{BUILD.resolve()}/scoria_icd.json|3||--help -- [a,b]\n")
        self.assertEqual(self.scoria("run", "echo", "--threads", "--", "x").stdout, "--threads -- x\n")

    def test_the_exit_status_and_a_fatal_signal_are_passed_on(self):
        for way in self.WAYS:
            self.scoria(*way, "--", "sh", "-c", "exit 42", code=42)
            self.scoria(*way, "--", "sh", "-c", "kill -USR1 $$", code=-signal.SIGUSR1)
            self.failure(*way, "--", "./absent", code=127)
            self.failure(*way, "--", self.folder, code=126)

    def test_a_signal_to_the_command_reaches_the_program(self):
        script = "trap 'exit 7' TERM; echo ready; while :; do sleep 0.05; done"
        for way in self.WAYS:
            with subprocess.Popen([SCORIA, *way, "--", "sh", "-c", script], stdout=subprocess.PIPE) as process:
                process.stdout.readline()
                process.terminate()
                self.assertEqual(process.wait(), 7)

    def test_findings_fail_a_program_that_succeeds(self):
        self.scoria("run", "--check", "--", MISTAKES, "none", "out.png", **NO_DRIVER)
        self.scoria("run", "--", MISTAKES, "buffer-overrun", "out.png")
        done = self.scoria("run", "--check", "--findings", "found", "--", MISTAKES, "buffer-overrun", "out.png", code=3)
        self.assertIn("the checks made 1 finding", done.stderr)
        self.scoria("run", "--check", "--findings", "found", "--", "true")
        self.failure("run", "--check", "--findings", "absent/found", "--", "true", code=4)


@on_linux
class WhatTheProgramUsed(CommandTest):
    INSTANCE_ONLY = [SCORIA, "info"]
    DRAWS = [MISTAKES, "none", "out.png"]

    def test_a_device_gives_no_warning(self):
        self.assertEqual(self.scoria("run", "--require-device", "--", *self.DRAWS).stderr, "")

    def test_a_device_counts_for_the_commands_around_it(self):
        self.assertEqual(self.scoria("run", "--require-device", "--", SCORIA, "run", "--", *self.DRAWS).stderr, "")

    def test_a_program_without_vulkan_is_pointed_to_opengl(self):
        self.assertRegex(self.scoria("run", "--", "true").stderr, "warning: .*no device on Scoria.*--opengl")

    def test_a_program_that_passes_the_driver_over_is_pointed_to_the_version_once(self):
        self.assertIn("--conformance-version", self.scoria("run", "--", *self.INSTANCE_ONLY).stderr)
        done = self.scoria("run", "--conformance-version", "1.4", "--", *self.INSTANCE_ONLY)
        self.assertIn("passed it over", done.stderr)
        self.assertNotIn("--conformance-version", done.stderr)

    def test_a_refusal_is_repeated(self):
        script = 'echo "refused it asks too much" >>"$SCORIA_USAGE"'
        self.assertIn("refused one, as it asks too much", self.scoria("run", "--", "sh", "-c", script).stderr)

    def test_a_device_can_be_required_of_a_program_that_succeeds(self):
        self.failure("run", "--require-device", "--", "true", code=6)
        self.scoria("run", "--require-device", "--", "false", code=1)

    def test_a_temporary_folder_is_needed_only_for_that(self):
        self.scoria("run", "--", "true", TMPDIR="/absent")
        self.failure("run", "--require-device", "--", "true", code=4, TMPDIR="/absent")

    def test_the_program_gets_a_loader_for_vulkan_1_4(self):
        done = self.scoria("run", "--", SCORIA, "doctor", LD_LIBRARY_PATH=None)
        self.assertRegex(done.stdout, r"the loader is version 1\.[4-9]")


@unittest.skipIf(IS_EMULATED or not (BUILD / "bin/guest-host").exists(),
                 "Mesa cannot load a driver that has a sanitizer, or one for another machine")
class OpenGl(CommandTest):
    HEADLESS = {"DISPLAY": None, "WAYLAND_DISPLAY": None, "MESA_SHADER_CACHE_DISABLE": "true"}

    def renderer(self, *prefix, scenario):
        return self.run_program(*prefix, SCORIA, "run", "--opengl", "--require-device", "--", BUILD / "bin/guest-host",
                                scenario, **self.HEADLESS).stdout

    def test_egl_draws_without_a_display(self):
        for scenario in ("egl-default", "egl-surfaceless", "egl-device"):
            with self.subTest(scenario):
                self.assertRegex(self.renderer(scenario=scenario), "zink.*Scoria")

    def test_egl_draws_with_a_display(self):
        self.assertRegex(self.renderer("xvfb-run", "-a", scenario="egl-default"), "zink.*Scoria")

    def test_the_doctor_tries_it(self):
        self.assertRegex(self.scoria("doctor", "--opengl", **self.HEADLESS).stdout, "ok +opengl .*zink.*Scoria")
        done = self.scoria("doctor", "--opengl", code=1, __EGL_VENDOR_LIBRARY_FILENAMES="/absent.json")
        self.assertRegex(done.stdout, "problem +opengl")


class Device(CommandTest):
    def problems(self, program=SCORIA, **variables):
        done = self.run_program(program, "doctor", "--json", code=1, **variables)
        return " ".join(check["text"] for check in json.loads(done.stdout)["checks"] if check["status"] != "ok")

    def manifest(self, library):
        text = json.dumps({"file_format_version": "1.0.1", "ICD": {"library_path": library, "api_version": "1.4.0"}})
        (self.folder / "scoria_icd.json").write_text(text)
        return self.folder / "scoria_icd.json"

    def test_info_describes_the_device_as_the_settings_make_it(self):
        info = self.json("info", SCORIA_THREADS=5, SCORIA_ISA=LEAST_ISA, SCORIA_SUBGROUP_SIZE=8, **NO_DRIVER)
        self.assertEqual([info["threads"], info["instruction_set"], info["subgroup_size"]], [5, LEAST_ISA, 8])
        self.assertIn("VK_EXT_mesh_shader", info["device_extensions"])
        self.assertIs(info["features"]["dynamicRendering"], True)
        self.assertRegex(self.scoria("info", "--all").stdout, r"maxImageDimension2D +16384\n")

    def test_the_doctor_passes_a_working_set_up(self):
        self.assertIs(self.json("doctor")["healthy"], True)

    @on_linux
    def test_the_doctor_says_why_the_loader_does_not_find_the_driver(self):
        self.assertIn("absent.json, which does not exist", self.problems(VK_DRIVER_FILES="absent.json"))
        self.assertIn("shuts out", self.problems(VK_LOADER_DRIVERS_DISABLE="*scoria*"))
        self.assertIn("shuts out", self.problems(VK_LOADER_DRIVERS_SELECT="lvp*"))
        nowhere = {f"XDG_{name}": self.folder for name in ("CONFIG_HOME", "CONFIG_DIRS", "DATA_HOME", "DATA_DIRS")}
        self.assertIn("no manifest of Scoria is in a folder", self.problems(**NO_DRIVER, **nowhere))

    @on_linux
    def test_the_doctor_says_why_the_driver_does_not_load(self):
        self.assertRegex(self.problems(VK_DRIVER_FILES=self.manifest("./gone.so")), "gone.so.*No such file")
        self.assertIn("is not a Vulkan library", self.problems(VK_DRIVER_FILES=self.manifest("libm.so.6")))
        self.manifest("").write_text("{")
        self.assertIn("is not valid JSON", self.problems(VK_DRIVER_FILES=self.folder / "scoria_icd.json"))

    @on_linux
    def test_a_registered_driver_needs_no_variable(self):
        home = {f"XDG_{name}": self.folder for name in ("CONFIG_HOME", "CONFIG_DIRS", "DATA_HOME", "DATA_DIRS")}
        place = self.json("register", **home)["place"]
        self.assertIs(self.json("doctor", **NO_DRIVER, **home)["healthy"], True)
        self.assertEqual(self.json("unregister", **home), {"removed": [place]})
        self.assertEqual(self.json("unregister", **home), {"removed": []})
        self.assertIn("no manifest of Scoria", self.problems(**NO_DRIVER, **home))
        self.failure("register", code=4, XDG_DATA_HOME="/dev/null")

    def test_the_doctor_names_bad_and_misspelt_settings(self):
        problems = self.problems(SCORIA_THREADS="many", SCORIA_CHEK=1)
        self.assertIn("SCORIA_THREADS=many is ignored", problems)
        self.assertIn("SCORIA_CHEK is not a setting", problems)

    @not_emulated
    def test_a_command_without_its_driver_says_so(self):
        (self.folder / "bin").mkdir()
        lone = shutil.copy(SCORIA, self.folder / "bin")
        self.assertIn("manifest", self.run_program(lone, "run", "--", "true", code=5).stderr)
        self.assertIn("manifest is neither", self.problems(lone))


class Diff(CommandTest):
    def png(self, name, rows, depth=8, color_type=0):
        """`rows` are lists of channel values."""
        def chunk(kind, body):
            return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

        width = len(rows[0]) // {0: 1, 2: 3, 6: 4}[color_type]
        data = b"".join(b"\0" + struct.pack(f">{len(row)}{'B' if depth == 8 else 'H'}", *row) for row in rows)
        head = struct.pack(">IIBBBBB", width, len(rows), depth, color_type, 0, 0, 0)
        chunks = chunk(b"IHDR", head) + chunk(b"IDAT", zlib.compress(data)) + chunk(b"IEND", b"")
        (self.folder / name).write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)
        return name

    def test_tolerances_and_allowances_are_inclusive(self):
        pair = self.png("a.png", [[10, 10], [10, 10]]), self.png("b.png", [[10, 12], [5, 10]])
        result = self.json("diff", *pair, code=1)
        self.assertEqual(result["differing_pixels"], 2)
        self.assertEqual((result["largest_difference"], result["largest_at"]), (5, [0, 1]))
        for options, code in (("--tolerance 5", 0), ("--tolerance 4", 1), ("--max-pixels 2", 0), ("--max-pixels 1", 1),
                              ("--tolerance 2 --max-percent 25", 0), ("--max-percent 49", 1)):
            self.scoria("diff", *pair, *options.split(), code=code)

    def test_values_count_and_not_how_they_are_stored(self):
        grey = self.png("grey.png", [[7]])
        self.assertIn("are equal", self.scoria("diff", grey, self.png("rgb.png", [[7, 7, 7]], 8, 2)).stdout)
        self.scoria("diff", grey, self.png("deep.png", [[7 * 257]], 16))
        self.scoria("diff", grey, self.png("off.png", [[7 * 257 + 1]], 16), code=1)
        self.scoria("diff", grey, self.png("clear.png", [[7, 7, 7, 0]], 8, 6), code=1)
        self.scoria("diff", grey, "clear.png", "--ignore-alpha")
        self.assertIn("1 x 1 and 2 x 1", self.scoria("diff", grey, self.png("wide.png", [[7, 7]]), code=1).stdout)

    def test_the_heat_map_tells_equal_tolerated_and_different_pixels_apart(self):
        pair = self.png("a.png", [[0, 0, 0, 0]]), self.png("b.png", [[0, 1, 51, 255]])
        self.scoria("diff", *pair, "--tolerance", "1", "--heat-map", "heat.png", code=1)
        self.scoria("diff", "heat.png", self.png("want.png", [[0, 0, 0, 48, 96, 255, 255, 51, 0, 255, 255, 0]], 8, 2))
        self.failure("diff", *pair, "--heat-map", "./a.png", code=2)

    def test_a_bad_image_is_named(self):
        good = self.png("a.png", [[1, 2, 3]])
        (self.folder / "cut.png").write_bytes((self.folder / good).read_bytes()[:-20])
        (self.folder / "text.png").write_text("text")
        for name, complaint in (("cut.png", "truncated"), ("text.png", "not a PNG"), ("absent.png", "No such file")):
            self.assertRegex(self.failure("diff", good, name, code=4), f"{name}.*{complaint}")


class Shaders(CommandTest):
    MESH = "#extension GL_EXT_mesh_shader : require\n"
    SOURCES = {
        "vert": "layout(location = 0) in vec4 p; void main() { gl_Position = p * 3; }",
        "tesc": "layout(vertices = 3) out; void main() { gl_TessLevelOuter[0] = gl_in[0].gl_Position.x * 3; }",
        "tese": "layout(triangles) in; void main() { gl_Position = gl_in[1].gl_Position * 3; }",
        "geom": "layout(points) in; layout(points, max_vertices = 1) out;"
                "void main() { gl_Position = gl_in[0].gl_Position * 3; EmitVertex(); }",
        "task": MESH + "layout(binding = 0) uniform U { float f; };"
                       "void main() { EmitMeshTasksEXT(uint(f * 3), 1, 1); }",
        "mesh": MESH + "layout(points, max_vertices = 1, max_primitives = 1) out;"
                       "void main() { SetMeshOutputsEXT(1, 1);"
                       "gl_MeshVerticesEXT[0].gl_Position = vec4(gl_WorkGroupID, 1) * 3; }",
        "frag": "layout(set = 1, binding = 2) uniform sampler2D s; layout(location = 0) in vec2 uv;"
                "layout(location = 0) out vec4 c; void main() { c = texture(s, uv) * 3; }",
        "comp": "layout(binding = 0) buffer B { float f[]; }; void main() { f[gl_GlobalInvocationID.x] *= 3; }",
    }

    def compile(self, stage):
        (self.folder / f"s.{stage}").write_text("#version 460\n" + self.SOURCES[stage])
        self.run_program("glslangValidator", "-V", "--target-env", "vulkan1.2", "-o", f"{stage}.spv", f"s.{stage}")
        return f"{stage}.spv"

    def test_every_stage_is_listed_in_every_form(self):
        for stage in self.SOURCES:
            module = self.compile(stage)
            with self.subTest(stage):
                self.assertRegex(self.scoria("shader", module).stdout, "(?i)mul")
                self.assertIn("fmul", self.json("shader", module, "--emit", "llvm")["text"])
                assembly = self.scoria("shader", module, "--emit", "asm", SCORIA_ISA=LEAST_ISA).stdout
                self.assertRegex(assembly, MULTIPLICATION)

    def test_a_bad_module_or_entry_point_is_named(self):
        words = (self.folder / self.compile("frag")).read_bytes()
        self.assertIn("main (frag)", self.failure("shader", "frag.spv", "--entry", "other", code=2))
        self.assertIn("not a SPIR-V module", self.failure("shader", "s.frag", code=4))
        (self.folder / "cut.spv").write_bytes(words[:-40])
        self.assertIn("cut.spv", self.failure("shader", "cut.spv", code=4))

    def test_clearing_the_cache_removes_only_its_own_files(self):
        cache = self.folder / "cache"
        self.assertEqual(self.json("cache", SCORIA_CACHE=cache)["routines"], 0)
        self.scoria("run", "--cache", cache, "--", MISTAKES, "none", "out.png")
        files = [file for file in cache.rglob("*") if file.is_file()]
        size = self.json("cache", "size", SCORIA_CACHE=cache)
        self.assertGreater(size["routines"], 1)
        self.assertEqual(size["bytes"], sum(file.stat().st_size for file in files))
        own = files[0].parent / "code-notes.txt"
        own.write_text("mine")
        self.scoria("cache", "clear", SCORIA_CACHE=cache)
        self.assertEqual([file for file in cache.rglob("*") if file.is_file()], [own])
        self.assertIsNone(self.json("cache", "clear", SCORIA_CACHE="off")["folder"])
