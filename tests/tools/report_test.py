"""The report, in headless Chromium, with real clicks."""

from command_support import STORED, SUBJECT
from report_support import BLUE, GREEN, RED, YELLOW, ReportTest


class StoredCapture(ReportTest):
    def setUp(self):
        super().setUp()
        self.show(STORED / "version-1.scoria")

    def test_it_opens_on_the_first_draw_that_left_no_mark(self):
        self.assertEqual(self.browser.texts(".diagnosis"),
                         ["This draw left no mark Both triangles face the camera, and cullMode is FRONT."])
        self.assertEqual(self.browser.texts("#totals"), ["1 frame · 2 passes · 6 draws"])

    def test_each_step_shows_the_attachment_after_it(self):
        for kind, number, colors in (("draw", 2, [RED, GREEN, RED]), ("draw", 1, [RED, BLUE, RED]),
                                     ("draw", 3, [RED, [64, 255, 64], [255, 64, 64]]),
                                     ("pass", 1, [YELLOW, [64, 255, 64], [255, 64, 64]])):
            self.choose(kind, number)
            self.assertEqual([self.color(3, 3), self.color(16, 7), self.color(11, 7)], colors, (kind, number))
        for row in (".row.clear", ".row.present"):
            self.browser.click(row)
            self.assertEqual([self.color(3, 3), self.color(4, 3)], [YELLOW, RED])

    def test_depth_is_stretched_and_samples_are_averaged(self):
        self.choose("draw", 3)
        self.set_control("attachment", "depth")
        self.assertEqual([self.color(x, y)[0] for x, y in ((11, 7), (3, 3), (16, 12))], [0, 128, 255])
        self.choose("draw", 6)
        self.assertEqual([self.color(x, 7) for x in (10, 11, 12)], [[255, 128, 0], [255, 64, 0], [0, 0, 0]])

    def test_a_draw_has_its_funnel_time_and_state(self):
        self.choose("draw", 2)
        self.assertRegex(self.browser.texts(".funnel")[0],
                         "indices 6 primitives 2 clipped 0 culled 0 no coverage 0 rasterized 2 "
                         "fragments 96 failed stencil 0 failed depth 36 discarded 0 written 60")
        self.assertRegex(self.browser.texts("#details")[0], r"time [\d.]+ [µm]s")
        self.follow("inputAssembly")
        self.assertIn("topology TRIANGLE_LIST", self.browser.texts("#details details")[0])

    def test_the_other_views_show_fates_overdraw_and_culled_edges(self):
        self.choose("draw", 2)
        self.browser.click('[data-view="fates"]')
        self.assertEqual(self.browser.texts("#legend > span"), ["written", "failed depth"])
        failed, written = self.color(11, 7), self.color(16, 7)
        self.assertTrue(failed[0] > failed[1] and written[1] > written[0], (failed, written))

        self.browser.click('[data-view="overdraw"]')
        self.choose("pass", 1)
        swatches = self.browser.value(
            "[...legend.querySelectorAll('.swatch')].map((node) => node.style.backgroundColor)")
        self.assertEqual([f"rgb{tuple(self.color(x, 7))}" for x in (0, 3, 9, 11)], [swatches[n] for n in (0, 1, 2, 4)])

        self.browser.click('[data-view="wireframe"]')
        self.choose("draw", 4)
        grain = self.browser.value("overlay.width / picture.width")
        self.assertGreater(self.color(grain, 8 * grain, "overlay")[0], 200)
        self.assertEqual(self.color(3 * grain, 8 * grain, "overlay"), [0, 0, 0])

    def test_an_edge_that_is_both_kept_and_culled_has_its_own_colour_and_each_kind_can_be_shown_alone(self):
        self.choose("pass", 1)
        self.browser.click('[data-view="wireframe"]')
        count = """(rgb) => overlay.getContext('2d').getImageData(0, 0, overlay.width, overlay.height).data
                   .filter((red, i, all) => i % 4 === 0 && String([red, all[i + 1], all[i + 2]]) === rgb).length"""
        kept, culled, both = (f"({count})('{rgb}')" for rgb in ("120,220,255", "226,76,92", "255,235,150"))
        at_first = [self.browser.value(kind) for kind in (culled, both)]
        self.assertGreater(at_first[1], 0)
        self.set_control("edges", "culled")
        self.assertEqual([self.browser.value(kind) for kind in (culled, kept)], [sum(at_first), 0])

    def test_a_click_gives_the_history_that_the_command_prints(self):
        def spell(values):
            text = ", ".join(f"{value:.3g}" for value in values)
            return text if len(values) == 1 else f"({text})"

        for drawn in self.json("pixel", STORED / "version-1.scoria", 11, 7)["passes"]:
            self.choose("pass", drawn["pass"])
            self.pick(11, 7)
            self.assertEqual(self.browser.texts("#history h2"), ["Pixel 11, 7"])
            cards = self.browser.texts(".entry.fragment")
            self.assertEqual(len(cards), len(drawn["history"]))
            for card, entry in zip(cards, drawn["history"]):
                self.assertRegex(card, f"^Draw {entry['draw']} .* {entry['fate']} primitive {entry['primitive']}")
                self.assertIn(f"its depth {entry['depth']:.6g}", card)
                for test, result in entry["tests"].items():
                    self.assertIn(f"{test} {result}", card)
                for values in entry["attachments"].values():
                    self.assertIn(spell(values["after"]), card)
                    self.assertIn(f"output {spell(values['output'])}" if values.get("output") else "", card)
        self.assertIn("samples 0, 2", cards[0])

    def test_the_history_links_to_its_draws_and_the_address_keeps_the_choice(self):
        self.pick(11, 7)
        self.browser.click(".entry.fragment a")
        self.assertEqual(self.browser.value("location.hash"), "#draw=1&pixel=11,7")
        self.browser.open(self.folder / "page.html", "#draw=2&pixel=16,7")
        self.assertRegex(self.browser.texts('[aria-selected="true"]')[0], "^2 ")
        self.assertEqual(self.browser.texts(".fate"), ["written", "written"])

    def test_the_wheel_zooms_about_the_pointer(self):
        point = self.browser.point_in("#picture", 11.5 / 24, 7.5 / 16)
        width = self.browser.value("sheet.clientWidth")
        self.browser.call("Input.dispatchMouseEvent", type="mouseWheel", deltaX=0, deltaY=-100, **point)
        self.browser.settle()
        self.assertGreater(self.browser.value("sheet.clientWidth"), width)
        self.assertAlmostEqual(self.browser.point_in("#picture", 11.5 / 24, 7.5 / 16)["x"], point["x"], delta=2)

    def test_the_list_filters_and_follows_the_keys(self):
        self.browser.click("#only-flagged")
        self.assertEqual(self.browser.texts(".row.draw .number"), ["4", "5"])
        self.browser.press("ArrowDown")
        self.assertIn("discarded by the fragment shader", self.browser.texts(".diagnosis")[0])
        self.browser.click("#only-flagged")
        self.browser.click("#filter")
        self.browser.call("Input.insertText", text="dispatch")
        self.browser.click(".row.dispatch")
        self.assertEqual(self.browser.texts(".row.draw"), [])
        self.assertIn("groupCountY 3", self.browser.texts("#details")[0])

    def test_names_and_source_text_stay_text(self):
        self.choose("draw", 5)
        self.browser.value("document.querySelectorAll('details').forEach((node) => (node.open = true))")
        details = self.browser.texts("#details")[0]
        for text in ("</script><img src=x onerror=", "<b>.frag"):
            self.assertIn(text, details)
        self.follow("<b>.frag")
        self.assertEqual(self.text("#text"), "1</pre><img src=x> discard;")
        self.browser.click('[data-view="picture"]')
        self.pick(11, 7)
        self.assertIn("<img src=x", self.browser.texts("#attachment option")[0])
        self.assertEqual(self.browser.value("document.querySelectorAll('img, b').length"), 0)
        self.assertNotIn("<img", (self.folder / "page.html").read_text())


class FreshCaptures(ReportTest):
    def test_twenty_thousand_draws_can_be_stepped_through(self):
        self.show_scene("many")
        self.assertEqual(self.browser.texts("#totals"), ["1 frame · 1 pass · 20,000 draws"])
        self.assertLess(len(self.browser.texts(".row")), 100)
        self.assertLess((self.folder / "page.html").stat().st_size, 8 << 20)
        self.browser.value("location.hash = '#draw=12346&pixel=1164,492'")
        self.browser.settle()
        self.assertEqual([self.color(1164, 492), self.color(1172, 492)], [[145, 61, 128], [0, 0, 0]])
        self.assertRegex(self.browser.texts(".entry.fragment")[0], "^Draw 12346 ")
        self.assertRegex(self.browser.texts('[aria-selected="true"]')[0], "^12346 ")

    def test_the_page_says_what_the_size_limit_left_out(self):
        self.show_scene("noise", "--max-mb", "1")
        self.assertRegex(self.text("#notes"), "size limit.*--max-mb")
        self.choose("draw", 12)
        self.assertIn("size limit", self.browser.texts("#stage-message")[0])
        self.pick(5, 5)
        self.assertIn("left its fragments out", self.text("#history"))
        self.assertNotIn("0 fragments", self.text("#history"))

    def test_a_report_stays_within_its_own_limit_and_gives_up_shader_outputs_first(self):
        self.scoria("capture", "--", SUBJECT, "noise")
        self.show("scoria-capture", "#pass=12&pixel=5,5", "--max-mb", "2")
        self.assertLessEqual((self.folder / "page.html").stat().st_size, 2 << 20)
        self.assertRegex(self.text("#notes"), r"leaves out: shader outputs of draws \(\d+\)\. .*--max-mb")
        after = self.json("pixel", "scoria-capture", 5, 5, "--pass", 12)["passes"][0]["attachments"][0]["after"][0]
        self.assertIn(f"color0 after ({after[0]:.3g}, ", self.text(".entry.fragment"))
        self.assertIn("scoria pixel scoria-capture/capture-1.scoria 5 5 --pass 12", self.text("#history"))

    def test_each_frame_has_its_present_whose_history_is_that_of_its_pass(self):
        self.show_scene("frames", "--frames", "2-4")
        self.assertEqual(self.browser.texts(".row.frame .name"), ["FRAME 2", "FRAME 3", "FRAME 4"])
        for number in (1, 2, 3):
            self.choose("present", number)
            self.assertEqual([self.color(x, 0)[0] for x in (number, number + 1)], [255, 0])
        self.pick(3, 0)
        self.assertRegex(self.text(".entry.fragment"), "^Draw 3 ")
        self.choose("present", 2)
        self.assertIn("Pass 2: 0 fragments", self.text("#history"))

    def test_each_layer_has_its_own_picture_stencil_and_history(self):
        self.show_scene("layers")
        self.choose("draw", 1)
        for layer, color in enumerate((RED, GREEN, BLUE)):
            self.set_control("layer", layer)
            self.assertEqual([self.color(20, 12), self.color(2, 2)], [color, [0, 0, 0]])
        self.set_control("attachment", "stencil")
        self.assertEqual(self.browser.texts("#legend > span"), ["3", "4"])
        self.assertEqual([self.color(20, 12)[0], self.color(2, 2)[0]], [255, 0])
        self.pick(20, 12)
        self.assertEqual(self.browser.texts(".fate"), ["written"])
        self.assertIn("stencil after 3 → 4", self.text(".entry.fragment"))
        self.set_control("layer", 1)
        self.assertEqual(self.browser.texts(".fate"), ["written", "failed stencil"])

    def test_a_dispatch_shows_the_image_that_it_wrote(self):
        self.show_scene("layers")
        self.choose("dispatch", 1)
        self.assertEqual([self.color(x, 1)[0] for x in range(4)], [51, 102, 153, 204])
