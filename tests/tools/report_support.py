"""Opens reports in one browser for each module of tests."""

import unittest

from browser import Browser
from command_support import SUBJECT, CommandTest

BLUE, RED, GREEN, YELLOW = [0, 0, 255], [255, 0, 0], [0, 255, 0], [255, 255, 0]


class ReportTest(CommandTest):
    browser = None

    @classmethod
    def setUpClass(cls):
        if ReportTest.browser is None:
            ReportTest.browser = Browser()
            unittest.addModuleCleanup(cls.close_browser)

    @staticmethod
    def close_browser():
        ReportTest.browser.close()
        ReportTest.browser = None

    def show(self, capture, fragment="", *options):
        self.scoria("report", capture, *options, "-o", "page.html")
        self.browser.open(self.folder / "page.html", fragment)

    def show_scene(self, scene, *options):
        self.scoria("capture", *options, "--", SUBJECT, scene)
        self.show("scoria-capture")

    def tearDown(self):
        self.assertEqual(self.browser.complaints(), [])

    def color(self, x, y, canvas="picture"):
        return self.browser.value(f"[...{canvas}.getContext('2d').getImageData({x}, {y}, 1, 1).data].slice(0, 3)")

    def choose(self, kind, number):
        self.browser.click(f'.row.{kind}[data-id="{number}"]')

    def pick(self, x, y):
        width, height = self.browser.value("[picture.width, picture.height]")
        self.browser.click("#picture", (x + 0.5) / width, (y + 0.5) / height)

    def set_control(self, name, value):
        self.browser.value(f"{{ const node = document.getElementById('{name}'); node.value = '{value}';"
                           "node.dispatchEvent(new Event('change')) }")
        self.browser.settle()

    def follow(self, text):
        """Clicks the first link or fold in sight whose text starts so."""
        self.browser.value(f"""{{
            document.querySelector('[data-wanted]')?.removeAttribute('data-wanted');
            const node = [...document.querySelectorAll('a, summary')].find(
                (other) => other.checkVisibility() && other.innerText.startsWith({text!r}));
            node.dataset.wanted = '';
            node.scrollIntoView({{block: 'center'}});
        }}""")
        self.browser.click("[data-wanted]", 0.1)

    def wait_for(self, expression):
        self.browser.value(f"new Promise(function wait(done) {{ {expression} ? done() : setTimeout(wait, 10, done) }})")
        self.browser.settle()

    def text(self, selector):
        return " ".join(self.browser.texts(selector))
