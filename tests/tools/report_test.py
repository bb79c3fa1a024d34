"""The report, in headless Chromium, with real clicks."""

import unittest

from browser import Browser
from command_support import STORED, SUBJECT, CommandTest

BLUE, RED, GREEN, YELLOW = [0, 0, 255], [255, 0, 0], [0, 255, 0], [255, 255, 0]
browser = None


def setUpModule():
    global browser
    browser = Browser()
    unittest.addModuleCleanup(browser.close)


class ReportTest(CommandTest):
    def show(self, capture, fragment=""):
        self.scoria("report", capture, "-o", "page.html")
        browser.open(self.folder / "page.html", fragment)

    def show_scene(self, scene, *options):
        self.scoria("capture", *options, "--", SUBJECT, scene)
        self.show("scoria-capture")

    def tearDown(self):
        self.assertEqual(browser.complaints(), [])

    def color(self, x, y, canvas="picture"):
        return browser.value(f"[...{canvas}.getContext('2d').getImageData({x}, {y}, 1, 1).data].slice(0, 3)")

    def choose(self, kind, number):
        browser.click(f'.row.{kind}[data-id="{number}"]')

    def pick(self, x, y):
        width, height = browser.value("[picture.width, picture.height]")
        browser.click("#picture", (x + 0.5) / width, (y + 0.5) / height)


class StoredCapture(ReportTest):
    def setUp(self):
        super().setUp()
        self.show(STORED / "version-1.scoria")

    def test_it_opens_on_the_first_draw_that_left_no_mark(self):
        self.assertEqual(browser.texts(".diagnosis"),
                         ["This draw left no mark Both triangles face the camera, and cullMode is FRONT."])
        self.assertEqual(browser.texts("#totals"), ["1 frame · 2 passes · 6 draws"])

    def test_each_step_shows_the_attachment_after_it(self):
        for kind, number, colors in (("draw", 2, [RED, GREEN, RED]), ("draw", 1, [RED, BLUE, RED]),
                                     ("draw", 3, [RED, [64, 255, 64], [255, 64, 64]]),
                                     ("pass", 1, [YELLOW, [64, 255, 64], [255, 64, 64]])):
            self.choose(kind, number)
            self.assertEqual([self.color(3, 3), self.color(16, 7), self.color(11, 7)], colors, (kind, number))
        for row in (".row.clear", ".row.present"):
            browser.click(row)
            self.assertEqual([self.color(3, 3), self.color(4, 3)], [YELLOW, RED])

    def test_depth_is_stretched_and_samples_are_averaged(self):
        self.choose("draw", 3)
        browser.value("attachment.value = 'depth'; attachment.dispatchEvent(new Event('change'))")
        browser.settle()
        self.assertEqual([self.color(x, y)[0] for x, y in ((11, 7), (3, 3), (16, 12))], [0, 128, 255])
        self.choose("draw", 6)
        self.assertEqual([self.color(x, 7) for x in (10, 11, 12)], [[255, 128, 0], [255, 64, 0], [0, 0, 0]])

    def test_a_draw_has_its_funnel_time_and_state(self):
        self.choose("draw", 2)
        self.assertRegex(browser.texts(".funnel")[0],
                         "indices 6 primitives 2 clipped 0 culled 0 no coverage 0 rasterized 2 "
                         "fragments 96 failed stencil 0 failed depth 36 discarded 0 written 60")
        self.assertRegex(browser.texts("#details")[0], r"time [\d.]+ [µm]s")
        browser.click("#details details summary")
        self.assertIn("topology TRIANGLE_LIST", browser.texts("#details details")[0])

    def test_the_other_views_show_fates_overdraw_and_culled_edges(self):
        self.choose("draw", 2)
        browser.click('[data-view="fates"]')
        self.assertEqual(browser.texts("#legend > span"), ["written", "failed depth"])
        failed, written = self.color(11, 7), self.color(16, 7)
        self.assertTrue(failed[0] > failed[1] and written[1] > written[0], (failed, written))

        browser.click('[data-view="overdraw"]')
        self.choose("pass", 1)
        swatches = browser.value("[...legend.querySelectorAll('.swatch')].map((node) => node.style.backgroundColor)")
        self.assertEqual([f"rgb{tuple(self.color(x, 7))}" for x in (0, 3, 9, 11)], [swatches[n] for n in (0, 1, 2, 4)])

        browser.click('[data-view="wireframe"]')
        self.choose("draw", 4)
        grain = browser.value("overlay.width / picture.width")
        self.assertGreater(self.color(grain, 8 * grain, "overlay")[0], 200)
        self.assertEqual(self.color(3 * grain, 8 * grain, "overlay"), [0, 0, 0])

    def test_a_click_gives_the_history_that_the_command_prints(self):
        def spell(values):
            text = ", ".join(f"{value:.3g}" for value in values)
            return text if len(values) == 1 else f"({text})"

        for drawn in self.json("pixel", STORED / "version-1.scoria", 11, 7)["passes"]:
            self.choose("pass", drawn["pass"])
            self.pick(11, 7)
            self.assertEqual(browser.texts("#history h2"), ["Pixel 11, 7"])
            cards = browser.texts(".entry.fragment")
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
        browser.click(".entry.fragment a")
        self.assertEqual(browser.value("location.hash"), "#draw=1&pixel=11,7")
        browser.open(self.folder / "page.html", "#draw=2&pixel=16,7")
        self.assertRegex(browser.texts('[aria-selected="true"]')[0], "^2 ")
        self.assertEqual(browser.texts(".fate"), ["written", "written"])

    def test_the_wheel_zooms_about_the_pointer(self):
        point = browser.point_in("#picture", 11.5 / 24, 7.5 / 16)
        width = browser.value("sheet.clientWidth")
        browser.call("Input.dispatchMouseEvent", type="mouseWheel", deltaX=0, deltaY=-100, **point)
        browser.settle()
        self.assertGreater(browser.value("sheet.clientWidth"), width)
        self.assertAlmostEqual(browser.point_in("#picture", 11.5 / 24, 7.5 / 16)["x"], point["x"], delta=2)

    def test_the_list_filters_and_follows_the_keys(self):
        browser.click("#only-flagged")
        self.assertEqual(browser.texts(".row.draw .number"), ["4", "5"])
        browser.press("ArrowDown")
        self.assertIn("discarded by the fragment shader", browser.texts(".diagnosis")[0])
        browser.click("#only-flagged")
        browser.click("#filter")
        browser.call("Input.insertText", text="dispatch")
        browser.click(".row.dispatch")
        self.assertEqual(browser.texts(".row.draw"), [])
        self.assertIn("groupCountY 3", browser.texts("#details")[0])

    def test_names_and_source_text_stay_text(self):
        self.choose("draw", 5)
        browser.value("document.querySelectorAll('details').forEach((node) => (node.open = true))")
        details = browser.texts("#details")[0]
        for text in ("</script><img src=x onerror=", "<b>.frag", "</pre><img src=x> discard;"):
            self.assertIn(text, details)
        self.pick(11, 7)
        self.assertIn("<img src=x", browser.texts("#attachment option")[0])
        self.assertEqual(browser.value("document.querySelectorAll('img, b').length"), 0)
        self.assertNotIn("<img", (self.folder / "page.html").read_text())


class FreshCaptures(ReportTest):
    def test_twenty_thousand_draws_can_be_stepped_through(self):
        self.show_scene("many")
        self.assertEqual(browser.texts("#totals"), ["1 frame · 1 pass · 20,000 draws"])
        self.assertLess(len(browser.texts(".row")), 100)
        self.assertLess((self.folder / "page.html").stat().st_size, 8 << 20)
        browser.value("location.hash = '#draw=12346&pixel=1164,492'")
        browser.settle()
        self.assertEqual([self.color(1164, 492), self.color(1172, 492)], [[145, 61, 128], [0, 0, 0]])
        self.assertRegex(browser.texts(".entry.fragment")[0], "^Draw 12346 ")
        self.assertRegex(browser.texts('[aria-selected="true"]')[0], "^12346 ")

    def test_the_page_says_what_the_size_limit_left_out(self):
        self.show_scene("noise", "--max-mb", "1")
        self.assertIn("size limit", browser.texts("#notes")[0])
        self.choose("draw", 12)
        self.assertIn("size limit", browser.texts("#stage-message")[0])
        self.pick(5, 5)
        self.assertIn("left its fragments out", browser.texts("#history")[0])
