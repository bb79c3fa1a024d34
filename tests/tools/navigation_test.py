"""Finding one's way in the report: the address, the filter, the keys and the pointer."""

from command_support import MISTAKES, STORED
from report_support import ReportTest


class Navigation(ReportTest):
    def setUp(self):
        super().setUp()
        self.show(STORED / "version-1.scoria")

    def selected(self):
        return self.text('[aria-selected="true"]')

    def wheel(self, distance, point):
        width = self.browser.value("sheet.getBoundingClientRect().width")
        self.browser.call("Input.dispatchMouseEvent", type="mouseWheel", deltaX=0, deltaY=distance, **point)
        self.wait_for(f"sheet.getBoundingClientRect().width !== {width}")
        return self.browser.value("sheet.getBoundingClientRect().width") / width

    def type_filter(self, text):
        self.browser.value(f"filter.value = {text!r}; filter.dispatchEvent(new Event('input'))")

    def test_the_address_brings_back_the_attachment_the_channel_and_the_camera(self):
        self.choose("draw", 3)
        self.set_control("channels", 1)
        self.set_control("attachment", "depth")
        self.wheel(-300, self.browser.point_in("#picture", 0.2, 0.3))
        place = self.browser.point_in("#picture", 0.9, 0.9)
        self.browser.open(self.folder / "page.html", self.browser.value("location.hash"))
        self.assertEqual(self.browser.value("[attachment.value, channels.value]"), ["depth", "1"])
        for axis, value in self.browser.point_in("#picture", 0.9, 0.9).items():
            self.assertAlmostEqual(value, place[axis], delta=1)

    def test_an_address_that_is_pasted_replaces_the_whole_view(self):
        self.browser.click('[data-view="overdraw"]')
        self.pick(11, 7)
        self.browser.value("location.hash = '#dispatch=1'")
        self.wait_for("details.innerText.includes('groupCountY')")
        self.browser.value("location.hash = '#draw=2&view=nonsense&camera=1,1,0'")
        self.wait_for("location.hash === '#draw=2'")
        self.assertEqual(self.browser.texts('#views [aria-pressed="true"], #tabs [aria-pressed="true"]'),
                         ["Picture", "Details"])

    def test_back_undoes_a_click_and_all_the_keys_that_followed_it(self):
        self.choose("pass", 2)
        self.choose("draw", 1)
        self.browser.press("ArrowDown")
        self.assertRegex(self.selected(), "^2 ")
        self.browser.value("history.back()")
        self.wait_for("location.hash === '#pass=2'")
        self.assertRegex(self.selected(), "^Pass 2")

    def test_the_filter_matches_what_a_row_shows_and_says_when_nothing_does(self):
        self.type_filter("1 primitive")
        self.assertIn("6", self.browser.texts(".row.draw .number"))
        self.type_filter("no mark")
        self.assertEqual(self.browser.texts(".row.draw .number"), ["4", "5"])
        self.assertFalse(self.browser.value("document.getElementById('no-match').checkVisibility()"))
        self.type_filter("zebra")
        self.assertTrue(self.browser.value("document.getElementById('no-match').checkVisibility()"))

    def test_the_selection_is_in_sight_when_the_filter_is_cleared(self):
        self.show_scene("many")
        self.type_filter("12346")
        self.choose("draw", 12346)
        self.type_filter("")
        self.assertRegex(self.selected(), "^12346 ")

    def test_a_frame_can_be_ranked_by_time(self):
        self.browser.click("#by-time")
        draws = sorted(self.events("draw", STORED / "version-1.scoria"), key=lambda draw: -draw["time_ns"])
        self.assertEqual(self.browser.texts(".row.draw .number"), [str(draw["id"]) for draw in draws])

    def test_likely_mistakes_are_told_from_ordinary_draws(self):
        self.browser.click("#only-likely")
        self.assertEqual(self.browser.texts(".row.draw .number"), ["4"])

    def test_the_value_under_the_pointer_follows_a_step_by_key(self):
        self.choose("draw", 1)
        self.browser.call("Input.dispatchMouseEvent", type="mouseMoved",
                          **self.browser.point_in("#picture", 16.5 / 24, 7.5 / 16))
        self.wait_for("hover.innerText === '16, 7: (0, 0, 1, 1)'")
        self.browser.press("ArrowDown")
        self.assertEqual(self.text("#hover"), "16, 7: (0, 1, 0, 1)")

    def test_the_zoom_goes_by_how_far_the_wheel_moves(self):
        point = self.browser.point_in("#picture")
        self.assertAlmostEqual(self.wheel(20, point) ** 10, self.wheel(200, point), places=2)

    def test_a_picked_pixel_can_be_cleared(self):
        for clear in (lambda: self.browser.click("#clear-pixel"), lambda: self.browser.press("Escape")):
            self.pick(11, 7)
            clear()
            self.assertNotIn("pixel", self.browser.value("location.hash"))
            self.assertTrue(self.browser.value("marker.hidden"))

    def test_the_source_is_wide_and_keeps_its_keys(self):
        self.scoria("capture", "--", MISTAKES, "none")
        self.show("scoria-capture", "#draw=2&view=source")
        self.assertGreater(self.browser.value("source.clientWidth"), 700)
        self.browser.click("#source")
        self.browser.press("PageUp")
        self.assertRegex(self.selected(), "^2 ")

    def test_a_report_that_is_cut_short_says_so_wherever_it_ends(self):
        page = self.folder / "page.html"
        whole = page.read_text()
        for mark in ("class Capture", 'id="index"', 'id="pack-0"', "<template id"):
            page.write_text(whole[:whole.index(mark) + (0 if "template" in mark else 40)])
            self.browser.load(page)
            self.browser.value("new Promise(function wait(done) {"
                               "document.body.innerText.includes('Opening') ? setTimeout(wait, 10, done) : done() })")
            self.assertIn("cut short", self.browser.value("document.body.innerText"), mark)
        self.browser.events.clear()


class Walks(ReportTest):
    """Those of docs/debugging.md."""

    def show_mistake(self, mistake, fragment=""):
        self.scoria("capture", "--", MISTAKES, mistake)
        self.show("scoria-capture", fragment)

    def unfold(self, name, text):
        self.follow(name)
        self.wait_for(f"inputs.innerText.includes({text!r})")

    def test_a_wrong_texture_is_shown_with_its_levels_and_leads_to_its_writer(self):
        self.show_mistake("wrong-texture", "#draw=2&tab=inputs")
        self.assertIn("checksnormal map · 64 × 64, R8G8B8A8_UNORM", self.text("#inputs"))
        self.follow("show")
        self.assertEqual(self.color(4, 8), [100, 104, 255])
        self.set_control("level", 6)
        self.assertEqual(self.browser.value("picture.width"), 1)
        self.unfold("checks", "minFilter")
        self.follow("transfer")
        self.assertRegex(self.text('[aria-selected="true"]'), r"^Transfer \d+ · copy")

    def test_a_wrong_uniform_is_decoded_with_the_shaders_names(self):
        self.show_mistake("wrong-uniform", "#draw=2&tab=inputs")
        self.unfold("camera", "view_projection")
        self.assertIn("view_projection[0] (2.5, 0, 0, 0)", self.text("#inputs"))
        self.assertIn("light_distance 6", self.text("#inputs"))

    def test_a_wrong_vertex_offset_shows_in_the_vertices(self):
        self.show_mistake("wrong-vertex-offset", "#draw=2&tab=inputs")
        self.unfold("vertices", "local_position")
        self.assertRegex(self.browser.texts(".vertex")[0],
                         r"^0: index 0, vertex 0 in local_position \(0.999996, .* out Position \(")

    def test_a_nan_leads_from_the_diagnosis_to_its_line(self):
        self.show_mistake("nan-mid-shader")
        self.assertIn("has NaN in", self.text("#details .diagnosis.likely"))
        self.follow("Go to where")
        self.assertRegex(self.text("#steps .diagnosis"), "The NaN is made here .* Sqrt .* → nan")
        self.assertIn("float paint = sqrt(", self.text("#text .current"))
        self.browser.click("#steps h2")
        self.browser.press("ArrowUp")
        self.assertIn("texture(checks", self.text("#text .current"))
        self.assertRegex(self.text("#steps .current"), r'"checks" at \(.*, level (\d)[\d.]*: .* level \1: \d+, \d+ \(')

    def test_a_wrong_compute_result_leads_from_the_draw_to_the_steps_of_its_dispatch(self):
        self.scoria("capture", "--", MISTAKES, "wrong-compute-result")
        self.show("scoria-capture", "#draw=2&tab=inputs")
        self.unfold("palette", "colors[63]")
        self.follow("dispatch 1")
        self.assertRegex(self.text('[aria-selected="true"]'), "^Dispatch 1")
        self.scoria("step", "scoria-capture", "--dispatch", "1", "--invocation", "5", "--report", "steps.html")
        self.browser.open(self.folder / "steps.html")
        self.assertRegex(self.text("#steps"), r"^Compute invocation 5, 0, 0 .* float turn = .* turn 0 ")

    def test_the_history_links_to_steps_that_the_report_holds_and_offers_the_command_for_others(self):
        self.scoria("capture", "--", MISTAKES, "none")
        self.show("scoria-capture", "#draw=2&pixel=331,110", "--pixel", "330,110")
        self.follow("Step through")
        self.assertIn("scoria step scoria-capture/capture-1.scoria --draw 2 --pixel 331,110 --primitive",
                      self.text("#history"))
        self.browser.open(self.folder / "page.html", "#draw=2&pixel=330,110")
        self.follow("Step through")
        self.assertIn("result (0.14983", self.text("#steps .outputs"))

    def test_a_shader_has_the_files_that_it_includes_and_its_spirv(self):
        self.show_mistake("none", "#draw=2&tab=steps")
        self.follow("vertex 0")
        self.assertEqual(sorted(self.browser.texts("#file option")), ["SPIR-V", "camera.glsl", "model.vert"])
        self.set_control("file", 2)
        self.assertIn("OpCapability Shader", self.text("#text"))
