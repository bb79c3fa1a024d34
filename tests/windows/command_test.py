"""What the scoria command does differently on Windows."""

import json

from windows_support import BUILD, PROGRAMS, SCORIA, WindowsTest, spelt_for_windows

ECHO = PROGRAMS / "guest-echo.exe"


class Run(WindowsTest):
    def test_the_program_gets_each_argument_as_it_is(self):
        words = ["", "a b", 'say "x"', "back\\", "with space\\", 'a\\"b', "\\\\host\\x", "tab\t", "*", "%PATH%", "a&b",
                 "--help", "--", "\u00e9t\u00e9 \u4eac"]
        self.assertEqual(self.wine(SCORIA, "run", "--", ECHO, "0", *words).stdout, "".join(f"<{w}>" for w in words))

    def test_all_of_the_exit_code_is_passed_on(self):
        self.wine(SCORIA, "run", "--check", "--", ECHO, "42", code=42)
        (self.folder / "code.bat").write_text(f"@{spelt_for_windows(SCORIA)} run -- {ECHO} 0xC0000005\r\n"
                                              "@echo %ERRORLEVEL%\r\n@exit 0\r\n")
        self.assertEqual(int(self.wine("cmd", "/c", "code.bat").stdout) % 2 ** 32, 0xC0000005)

    def test_a_program_that_cannot_be_run_is_named(self):
        self.assertIn("cannot run absent", self.wine(SCORIA, "run", "--", "absent", code=127).stderr)
        (self.folder / "text.exe").write_text("text")
        self.assertIn("text.exe", self.wine(SCORIA, "run", "--", "text", code=126).stderr)

    def test_a_batch_file_is_found_on_the_path_and_gets_the_settings(self):
        (self.folder / "tools").mkdir()
        script = f"@{spelt_for_windows(ECHO)} 0 %SCORIA_THREADS% %1 %2\r\n@exit 7\r\n"
        (self.folder / "tools/say.cmd").write_text(script)
        path = {"WINEPATH": spelt_for_windows(self.folder / "tools")}
        self.assertEqual(self.wine(SCORIA, "run", "--threads", "3", "say", "a b", "c&d", code=7, **path).stdout,
                         "<3><a b><c&d>")
        self.assertIn("percent sign", self.wine(SCORIA, "run", "say", "%PATH%", code=126, **path).stderr)

    def test_a_device_can_be_required(self):
        self.assertIn("no device", self.wine(SCORIA, "run", "--require-device", "--", ECHO, "0", code=6).stderr)
        self.assertEqual(self.wine(SCORIA, "run", "--require-device", "--", PROGRAMS / "guest-host", "draw").stderr, "")


class Registration(WindowsTest):
    """Under Wine, as on GitHub's runners, every process is elevated."""

    def problems(self, *options):
        checks = json.loads(self.wine(SCORIA, "doctor", "--json", *options, code=1).stdout)["checks"]
        return [check for check in checks if check["status"] == "problem"]

    def test_the_loader_finds_the_driver_only_while_it_is_registered(self):
        manifest = spelt_for_windows(BUILD / "scoria_icd.json")
        self.assertEqual(json.loads(self.wine(SCORIA, "unregister", "--json").stdout), {"removed": [manifest]})
        self.assertIn("was not registered", self.wine(SCORIA, "unregister").stdout)
        self.wine(PROGRAMS / "guest-host.exe", "draw", code=1, VK_ICD_FILENAMES=manifest)
        [problem] = self.problems()
        self.assertIn("is elevated", problem["text"])
        self.assertIn("scoria register", problem["remedy"])
        self.assertIn("scoria register", self.wine(SCORIA, "run", "--", ECHO, "0", code=5).stderr)

        for _ in range(2):
            self.assertEqual(json.loads(self.wine(SCORIA, "register", "--json").stdout)["manifest"], manifest)
        self.assertIn("lists Scoria", self.wine(SCORIA, "doctor").stdout)
        self.assertIn("drew on Scoria", self.wine(PROGRAMS / "guest-host.exe", "draw").stdout)

    def test_other_drivers_stay_registered(self):
        key, other = r"HKLM\SOFTWARE\Khronos\Vulkan\Drivers", r"C:\other_icd.json"
        self.wine("reg", "add", key, "/v", other, "/t", "REG_DWORD", "/d", "0", "/f")
        for command in ("unregister", "register"):
            self.wine(SCORIA, command)
        self.wine("reg", "delete", key, "/v", other, "/f")

    def test_the_doctor_says_what_opengl_lacks(self):
        [problem] = self.problems("--opengl")
        self.assertIn("opengl32.dll", problem["remedy"])
