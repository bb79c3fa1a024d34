"""From a wrong picture to its cause: `scoria compare`, `inputs` and `step`, on the mistakes in the docs."""

import json

from command_support import MISTAKES, STORED, SUBJECT, CommandTest


class WhyTest(CommandTest):
    def capture(self, *mistakes):
        for mistake in mistakes:
            self.scoria("capture", "-o", mistake, "--", MISTAKES, mistake)

    def difference(self, mistake):
        self.capture("none", mistake)
        return self.json("compare", "none", mistake, code=1)["differences"][0]

    def assertCauses(self, difference, kind, expected):
        causes = [cause for cause in difference["causes"] if cause["kind"] == kind]
        self.assertEqual([(cause["subject"], cause["name"]) for cause in causes], expected)
        return causes


class Compare(WhyTest):
    def test_two_runs_of_one_program_are_the_same_on_any_number_of_threads(self):
        self.capture("none")
        self.scoria("capture", "--threads", "5", "-o", "again", "--", MISTAKES, "none")
        self.assertEqual(self.scoria("compare", "none", "again").stdout,
                         "every command gives the same output in both\n")

    def test_a_wrong_texture_is_named_with_its_draw_and_its_writer(self):
        difference = self.difference("wrong-texture")
        self.assertEqual((difference["second"]["type"], difference["second"]["id"]), ("draw", 2))
        subject = "texture checks (set 0, binding 2)"
        name, texels = self.assertCauses(difference, "input", [(subject, "name"), (subject, "texel 0, 0")])
        self.assertEqual((name["first"], name["second"], texels["differing_texels"]), ("checks", "normal map", 4096))
        self.assertEqual([(read["name"], read["binding"]) for read in difference["reads"]], [("a sample of checks", 2)])
        transfer = self.json("inputs", "wrong-texture", "--transfer", texels["written_by"][1].split()[1])
        self.assertEqual(transfer["writes"][0]["elements"][0]["contents"][0]["width"], 1)

    def test_a_wrong_uniform_is_named_by_its_member(self):
        cause, = self.assertCauses(self.difference("wrong-uniform"), "input",
                                   [("uniform buffer camera (set 0, binding 0)", "view_projection[0]")])
        self.assertEqual((cause["first"][0], cause["second"][0]), (1.40625, 2.5))

    def test_a_wrong_vertex_offset_shows_normals_as_positions(self):
        causes = [cause for cause in self.difference("wrong-vertex-offset")["causes"] if cause["kind"] == "input"]
        self.assertEqual([cause["name"] for cause in causes[:2]],
                         ["local_position of element 0", "local_normal of element 0"])
        self.assertEqual(causes[0]["second"], causes[1]["first"])

    def test_a_wrong_compute_result_comes_before_the_draw_that_shows_it(self):
        difference = self.difference("wrong-compute-result")
        self.assertEqual(difference["first"]["type"], "dispatch")
        self.assertCauses(difference, "shader", [("compute shader", "constant 2")])
        self.assertEqual(difference["causes"][1]["name"], "colors[0]")

    def test_state_parameters_and_clear_values_are_compared(self):
        self.assertCauses(self.difference("wrong-winding"), "state", [("rasterization", "frontFace")])
        self.assertCauses(self.difference("vertex-past-buffer"), "parameter", [("", "vertexOffset")])
        self.assertCauses(self.difference("depth-cleared-to-0"), "state", [("depth", "clear")])

    def test_a_command_that_only_one_run_has_is_named(self):
        for name, frames in (("short", "2-3"), ("long", "1-3")):
            self.scoria("capture", "--frames", frames, "-o", name, "--", SUBJECT, "frames")
        self.assertIn("only the second capture has draw 1 ", self.scoria("compare", "short", "long", code=1).stdout)

    def test_a_capture_without_inputs_or_digests_is_compared_by_its_fragments(self):
        stored = STORED / "version-1.scoria"
        self.assertTrue(self.json("compare", stored, stored)["same"])
        self.scoria("capture", "--", SUBJECT, "frames")
        self.assertFalse(self.json("compare", stored, "scoria-capture", code=1)["same"])
        self.assertIn("earlier release", self.failure("step", stored, "--draw", "1", "--pixel", "3,3", code=4))


class Inputs(WhyTest):
    def test_a_draw_has_its_buffers_by_name_and_its_vertices_before_and_after(self):
        self.capture("none")
        inputs = self.json("inputs", "none", "--draw", "2", "--first", "1", "--count", "2", "--save", "saved")
        self.assertEqual({member["name"]: member["value"] for member in inputs["push_constants"]["members"]},
                         {"palette_size": [64], "light_distance": [6], "stripe_width": [0.125], "tint": [1],
                          "wear": [0]})
        reads = {binding["variable"]: binding["elements"][0] for binding in inputs["reads"]}
        self.assertEqual(reads["palette"]["written_by"], "dispatch 1")
        self.assertEqual([member["name"] for member in reads["palette"]["contents"][0]["members"]],
                         ["colors[1]", "colors[2]"])
        self.assertEqual([level["width"] for level in reads["checks"]["contents"]], [64, 32, 16, 8, 4, 2, 1])
        self.assertEqual(reads["checks"]["sampler"]["minFilter"], "LINEAR")
        self.assertEqual((self.folder / reads["checks"]["contents"][0]["file"]).read_bytes()[1:4], b"PNG")
        row = inputs["vertices"]["rows"][0]
        ports = {port["name"]: port["value"] for port in row["inputs"] + row["outputs"]}
        self.assertEqual((row["index"], ports["uv"], len(ports["Position"])), (1, ports["local_uv"], 4))

    def test_an_attribute_past_its_buffer_has_no_value(self):
        self.capture("vertex-past-buffer")
        self.assertIn("local_position lies past its buffer",
                      self.scoria("inputs", "vertex-past-buffer", "--draw", "2", "--first", "10790").stdout)

    def test_equal_contents_are_stored_once(self):
        self.capture("none")
        contents = self.events("content", "none")
        self.assertEqual(len({content["hash"] for content in contents}), len(contents))
        self.assertEqual([content["image"]["area"][2] for content in contents].count(64), 1)

    def test_a_wrong_command_line_is_one_line(self):
        self.capture("none")
        self.assertIn("has 2 draws", self.failure("inputs", "none", "--draw", "3", code=2))
        for words in (["inputs"], ["inputs", "--draw", "1", "--dispatch", "1"], ["step"], ["step", "--pixel", "3"],
                      ["step", "--draw", "2", "--pixel", "0,0"], ["step", "--draw", "2", "--stage", "geom"]):
            self.failure(words[0], "none", *words[1:], code=2)


class Step(WhyTest):
    def test_a_fragment_ends_in_the_colour_of_its_history(self):
        self.capture("none")
        trace = self.json("step", "none", "--pixel", "330,110")
        drawn = self.json("pixel", "none", 330, 110)["passes"][0]["history"][-1]
        self.assertEqual((trace["draw"], trace["primitive"]), (drawn["draw"], drawn["primitive"]))
        self.assertEqual(trace["outputs"][0]["value"], drawn["attachments"]["color0"]["output"])
        self.assertEqual(trace["lines"][-1]["source"], "result = vec4(albedo * light, 1);")

    def test_a_vertex_goes_through_the_file_that_its_shader_includes(self):
        self.capture("none")
        lines = self.json("step", "none", "--draw", "2", "--vertex", "7")["lines"]
        self.assertTrue(any(line["file"].endswith("camera.glsl") and "cross(" in line["source"] for line in lines))

    def test_a_nan_leads_straight_to_the_instruction_that_made_it(self):
        self.capture("nan-mid-shader", "none")
        self.assertRegex(self.scoria("step", "nan-mid-shader", "--nan").stdout,
                         r"made here:\n.*surface.frag\n +\d+  float paint = sqrt.*\n.*-> +-0.*\n.* Sqrt .*-> +nan\n")
        self.failure("step", "none", "--nan", code=1)

    def test_an_invocation_reads_by_a_device_address(self):
        self.scoria("capture", "--", SUBJECT, "layers")
        written = self.json("step", "scoria-capture", "--dispatch", "1", "--invocation", "2,1")["lines"][-1]["samples"]
        self.assertEqual((written[0]["coordinates"], written[0]["value"]), ([2, 1], [0.6] * 4))


class Suppressions(CommandTest):
    def test_one_command_writes_the_file_that_lets_a_run_pass_until_it_has_a_new_finding(self):
        self.scoria("run", "--write-suppressions", "known.txt", "--", MISTAKES, "buffer-overrun")
        text = (self.folder / "known.txt").read_text()
        self.assertRegex(text, r"\Aversion 1\nbuffer-bounds stage=fragment file=\S*surface.frag variable=palette\n\Z")
        checked = ["run", "--check", "--suppressions", "known.txt", "--", MISTAKES]
        self.assertEqual(self.scoria(*checked, "buffer-overrun").stderr, "")
        self.scoria(*checked, "nan-color", code=3)
        self.scoria("run", "--write-suppressions", "known.txt", "--findings", "found", "--", MISTAKES, "nan-color")
        finding = json.loads((self.folder / "found").read_text().splitlines()[0])
        self.assertEqual((self.folder / "known.txt").read_text(), text + finding["suppression"] + "\n")

    def test_a_wrong_or_missing_file_stops_the_run_and_is_left_alone(self):
        self.failure("run", "--check", "--suppressions", "known.txt", "--", "true", code=4)
        (self.folder / "known.txt").write_text("buffer-bounds stge=x")
        for option in (["--check", "--suppressions"], ["--write-suppressions"]):
            self.assertIn("line 1", self.failure("run", *option, "known.txt", "--", "true", code=4))
        self.assertEqual((self.folder / "known.txt").read_text(), "buffer-bounds stge=x")
