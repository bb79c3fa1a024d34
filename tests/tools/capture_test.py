"""Capturing unchanged programs, and reading their captures on the command line."""

import json
import signal
import struct
import zlib

from command_support import FOR_WINDOWS, GALLERY, MISTAKES, STORED, SUBJECT, CommandTest


class Capturing(CommandTest):
    def test_frames_and_submits_can_be_chosen(self):
        for options, frames in (("", [1, 2, 3]), ("--frames 4", [4]), ("--frames 3-", [3, 4, 5]),
                                ("--frames all", [1, 2, 3, 4, 5]), ("--submits 8-11", [4, 5])):
            with self.subTest(options):
                self.scoria("capture", *options.split(), "--", SUBJECT, "frames")
                # Frame N draws N pixels. Making the image takes the first submit.
                self.assertEqual([draw["counts"]["written"] for draw in self.events("draw")], frames)
                self.assertEqual([event["frame"] for event in self.events("pass")], frames)
                self.assertEqual([event["frame"] for event in self.events("present")], frames)
        self.assertEqual(len(list(self.folder.glob("scoria-capture/capture-*.scoria"))), 5)

    def test_the_variable_alone_is_enough(self):
        self.run_program(SUBJECT, "frames", SCORIA_CAPTURE="a/b", SCORIA_CAPTURE_FRAMES=2)
        self.assertEqual(self.json("pixel", "a/b", 1, 0)["presents"], [{"frame": 2, "value": [1, 1, 1, 1]}])

    def test_a_program_that_is_killed_leaves_what_it_drew(self):
        killed = 137 if FOR_WINDOWS else -signal.SIGKILL
        self.scoria("capture", "--report", "r.html", "--", SUBJECT, "crash", code=killed)
        self.assertEqual([draw["counts"]["written"] for draw in self.events("draw")], [64])
        self.assertTrue((self.folder / "r.html").exists())

    def test_an_empty_range_is_a_failure(self):
        self.assertIn("nothing was captured", self.failure("capture", "--frames", "9", "--", SUBJECT, "frames", code=4))

    def test_a_folder_that_cannot_be_written_does_not_harm_the_program(self):
        (self.folder / "file").touch()
        self.assertIn("cannot write", self.run_program(SUBJECT, "frames", SCORIA_CAPTURE="file/below").stderr)
        self.failure("capture", "-o", "file/below", "--", "true", code=4)

    def test_the_size_limit_keeps_the_counts_of_every_draw(self):
        self.assertIn("SCORIA_CAPTURE_MB", self.scoria("capture", "--max-mb", "1", "--", SUBJECT, "noise").stderr)
        self.assertLessEqual((self.folder / "scoria-capture/capture-1.scoria").stat().st_size, 1 << 20)
        draws = self.events("draw")
        self.assertEqual([draw["counts"]["written"] for draw in draws], [128 * 128] * 12)
        self.assertEqual([draws[0]["left_out"], draws[-1]["left_out"]], [False, True])
        self.assertIn("size limit", self.scoria("pixel", "scoria-capture", 0, 0).stdout)

    def test_pictures_are_the_same_with_capture_on(self):
        self.run_program(GALLERY, "plain")
        self.scoria("capture", "--max-mb", "4096", "--", GALLERY, "captured")
        pictures = list((self.folder / "plain").iterdir())
        self.assertGreaterEqual(len(pictures), 5)
        for picture in pictures:
            captured = self.folder / "captured" / picture.name
            self.assertTrue(picture.read_bytes() == captured.read_bytes(), picture.name)

    def test_builds_and_traces_of_rays_are_listed(self):
        self.scoria("capture", "--", GALLERY, "out", "path_traced")
        *builds, trace = self.events("dispatch")
        self.assertEqual([build["command"] for build in builds], ["vkCmdBuildAccelerationStructuresKHR"] * 4)
        self.assertEqual(builds[0]["parameters"], {"structures": 1, "updates": 0, "primitives": 20480})
        self.assertEqual(trace["command"], "vkCmdTraceRaysKHR")
        self.assertEqual(trace["parameters"], {"width": 960, "height": 540, "depth": 1})
        self.assertIn("closest-hit", [shader["stage"] for shader in self.events("shader")])

    def test_each_classic_mistake_gets_its_true_cause(self):
        for mistake, cause in (("none", None), ("wrong-winding", "inside-out"), ("depth-cleared-to-0", "depth-test"),
                               ("empty-scissor", "empty-scissor"), ("zero-write-mask", "write-mask"),
                               ("behind-camera", "behind-camera"), ("nan-position", "not-finite")):
            with self.subTest(mistake):
                self.scoria("capture", "--", MISTAKES, mistake, "out.png")
                causes = {draw["diagnosis"]["cause"] for draw in self.events("draw") if "diagnosis" in draw}
                self.assertEqual(causes, {cause} - {None})


class Reading(CommandTest):
    CAPTURE = STORED / "version-1.scoria"

    def assert_holds(self, found, stored, path=""):
        """Later releases may add members to objects, but nothing else may change."""
        if isinstance(stored, dict):
            for key, value in stored.items():
                self.assert_holds(found[key], value, f"{path}/{key}")
        elif isinstance(stored, list):
            self.assertEqual(len(found), len(stored), path)
            for index, value in enumerate(stored):
                self.assert_holds(found[index], value, f"{path}/{index}")
        else:
            self.assertEqual(found, stored, path)

    def records(self):
        """Reads the container by docs/capture-format.md alone."""
        file = self.CAPTURE.read_bytes()
        self.assertEqual(struct.unpack_from("<8sIIQ", file), (b"\x89SCORIA\n", 1, zlib.crc32(file[16:24]), len(file)))
        at = 24
        while at < len(file):
            kind, encoding, stored_size, size, checksum = struct.unpack_from("<4sIIII", file, at)
            stored = file[at + 20:at + 20 + stored_size]
            self.assertEqual(zlib.crc32(file[at:at + 16] + stored), checksum)
            payload = zlib.decompress(stored) if encoding == 1 else stored
            self.assertEqual(len(payload), size)
            yield kind, payload
            at += 20 + stored_size

    def test_the_stored_capture_of_version_1_opens_whole(self):
        report = self.json("report", self.CAPTURE, "-o", "page.html")
        stored = [json.loads(payload) for kind, payload in self.records() if kind == b"EVNT"]
        self.assert_holds(report["events"], stored)
        causes = [event["diagnosis"]["cause"] for event in report["events"] if "diagnosis" in event]
        self.assertEqual(causes, ["culled", "discarded"])
        history = json.loads((STORED / "version-1-pixel.json").read_text())
        self.assert_holds(self.json("pixel", self.CAPTURE, 11, 7), history)

    def test_a_pixel_is_printed_with_each_fragment(self):
        text = self.scoria("pixel", self.CAPTURE, 11, 7, "--pass", 1).stdout
        self.assertRegex(text, r"draw 2, primitive \d: failed depth\n +fragment +depth 0.75\n +tests +depth failed\n")
        self.assertIn("shader output (1, 1, 1, 0.25); (1, 0, 0, 1) becomes (1, 0.25098, 0.25098, 0.811765)", text)
        self.assertNotIn("pass 2", text)
        self.assertIn("has the pixel 24, 0", self.failure("pixel", self.CAPTURE, 24, 0, code=2))

    def test_names_from_the_program_stay_text_on_the_terminal(self):
        for words in (["pixel", self.CAPTURE, 11, 7], ["report", self.CAPTURE, "-o", "page.html"]):
            for style in ([], ["--json"]):
                text = self.scoria(*words, *style).stdout
                self.assertIn("<img src=x", text)
                self.assertNotIn("\x1b", text)

    def test_a_damaged_capture_gets_one_clear_line_and_no_report(self):
        whole = self.CAPTURE.read_bytes()
        for contents, complaint in ((whole[:-1], "truncated"), (whole[:900] + b"?" + whole[901:], "damaged"),
                                    (b"", "empty"), (b"<html>", "not a Scoria capture")):
            (self.folder / "capture-1.scoria").write_bytes(contents)
            self.assertRegex(self.failure("report", ".", code=4), f"capture-1.scoria: .*{complaint}")
            self.assertIn(complaint, self.failure("pixel", ".", 0, 0, code=4))
        self.assertFalse((self.folder / "report.html").exists())
        (self.folder / "empty").mkdir()
        self.assertIn("holds no capture", self.failure("report", "empty", code=4))
        self.assertIn("No such file", self.failure("report", "absent", code=4))

    def test_a_report_never_replaces_its_capture(self):
        (self.folder / "copy").write_bytes(self.CAPTURE.read_bytes())
        self.failure("report", "copy", "-o", "./copy", code=2)
        self.failure("report", "copy", "-o", "absent/page.html", code=4)
