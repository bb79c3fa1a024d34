"""Case lists, expected failures and sampling."""

import tempfile
import unittest
from pathlib import Path

from cts_runs.commands import EXPECTED_FAILURES
from cts_runs.errors import CtsError
from cts_runs.lists import read_case_list, read_expectations
from cts_runs.runner import make_batches
from cts_runs.selection import Shard, by_group, parse_group, select
from cts_runs.summary import percent

A, B = "dEQP-VK.api.a", "dEQP-VK.api.b"


def parse(reader, text, encoding="utf-8"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "list.txt")
        path.write_bytes(text.encode(encoding))
        return reader(path)


class CaseList(unittest.TestCase):
    def test_every_usual_spelling_gives_the_same_cases(self):
        for text in [f"{A}\n{B}", f"{A}\r\n{B}\r\n", f"{A}\r{B}\r", f" {A}\xa0\n\n\t{B} # why\n", "api.a\napi.b\napi.a",
                     f"GROUP: dEQP-VK.api\nTEST: {A}\nTEST: {B}", f"# cause\n{A},Fail\n{B},Crash", f'"{A}"\n"{B}"']:
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32"):
                with self.subTest(text=text, encoding=encoding):
                    self.assertEqual(parse(read_case_list, text, encoding), {A, B})

    def test_a_bad_line_is_named(self):
        for line in ["two words", "dEQP-VK.api.*", "{dEQP-VK{api}}", "dEQP-GLES2.info.a", f"{A},{B}", "api..a"]:
            with self.subTest(line), self.assertRaisesRegex(CtsError, "list.txt:2: "):
                parse(read_case_list, f"{A}\n{line}\n")

    def test_an_index_names_other_lists_relative_to_itself(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "vk-default").mkdir()
        (folder / "vk-default/api.txt").write_text(f"{A}\nmore.txt\n")
        (folder / "vk-default/more.txt").write_text(f"{B}\n")
        index = folder / "vk-default.txt"
        index.write_text("vk-default/api.txt\r\nvk-default\\more.txt\r\n")
        self.assertEqual(read_case_list(index), {A, B})
        for line, problem in [("vk-default/absent.txt", "there is no list"), ("vk-default.txt", "includes itself")]:
            index.write_text(line)
            with self.subTest(line), self.assertRaisesRegex(CtsError, f"vk-default.txt:1: .*{problem}"):
                read_case_list(index)

    def test_an_empty_list_is_an_error(self):
        with self.assertRaisesRegex(CtsError, "names no case"):
            parse(read_case_list, "# nothing\n")

    def test_an_encoding_that_would_have_to_be_guessed_is_refused(self):
        with self.assertRaisesRegex(CtsError, "save it as UTF-8"):
            parse(read_case_list, A, "utf-16-le")
        with self.assertRaisesRegex(CtsError, "list.txt:2: .*save it as UTF-8"):
            parse(read_case_list, f"{A}\n# caf\xe9", "cp1252")


class Expectations(unittest.TestCase):
    def test_a_comment_is_the_reason_until_a_blank_line_or_the_next_comment(self):
        text = "# one\n# two\napi.a,Fail\napi.b,Fail,own, too\n# three\napi.c,Crash\n\napi.d,Fail\napi.e,Fail # end"
        self.assertEqual([entry.reason for entry in parse(read_expectations, text).values()],
                         ["one two", "own, too", "three", "", "end"])

    def test_spreadsheet_forms_are_read(self):
        for text in [f"name,status,reason\n{A},Fail,why\n,,\n", f"sep=;\n{A};FAIL;why;", f"{A}\tfail\twhy",
                     f'"{A}", "Fail", "why"', f"# why,,\n{A},Fail,", f"#\xa0why\n{A},Fail",
                     f"Reason,Owner,Name,Status\nwhy,me,{A},Fail"]:
            with self.subTest(text):
                self.assertEqual(parse(read_expectations, text), {A: ("Fail", "why")})

    def test_a_missing_passing_unknown_or_conflicting_status_is_refused(self):
        for line in [B, f"{B},Pass", f"{B},Broken", f"{A},Crash"]:
            with self.subTest(line), self.assertRaisesRegex(CtsError, "list.txt:2: "):
                parse(read_expectations, f"{A},Fail\n{line}")

    def test_each_of_scorias_expected_failures_has_a_reason(self):
        self.assertEqual([name for name, entry in read_expectations(EXPECTED_FAILURES).items() if not entry.reason], [])


class Selection(unittest.TestCase):
    NAMES = [f"dEQP-VK.{group}.c{index}" for group in ("draw.a", "draw.b", "drawing") for index in range(50)]

    def select(self, groups, size=None, seed=1):
        return select(lambda group: self.NAMES, [parse_group(group) for group in groups], size, seed)

    def test_a_group_ends_at_a_dot(self):
        for spelling in ("draw", "dEQP-VK.draw", "dEQP-VK.draw.*"):
            self.assertEqual(self.select([spelling]), sorted(self.NAMES[:100]))

    def test_a_pattern_or_a_case_can_stand_for_a_group(self):
        self.assertEqual(self.select(["draw.*.c7", "drawing.c1"]),
                         ["dEQP-VK.draw.a.c7", "dEQP-VK.draw.b.c7", "dEQP-VK.drawing.c1"])

    def test_a_sample_takes_its_size_from_each_group(self):
        for groups, sizes in [(["draw.a", "draw.b"], {"draw.a": 7, "draw.b": 7}), ([], {"draw": 7, "drawing": 7})]:
            members = by_group(self.select(groups, 7), groups)
            self.assertEqual({group: len(names) for group, names in members.items()}, sizes)

    def test_the_seed_decides_and_a_larger_sample_contains_a_smaller(self):
        self.assertNotEqual(self.select(["draw"], 10, seed=1), self.select(["draw"], 10, seed=2))
        self.assertLess(set(self.select(["draw"], 10)), set(self.select(["draw"], 20)))
        self.assertEqual(self.select(["draw"], 1000), self.select(["draw"]))

    def test_shards_and_batches_hold_each_case_once(self):
        names = sorted(self.NAMES)
        self.assertCountEqual([name for number in range(1, 8) for name in Shard(number, 7).take(names)], names)
        batches = make_batches(self.NAMES, jobs=2, largest=40)
        self.assertEqual(sum(batches, []), names)
        self.assertEqual([len(batch) for batch in batches], [38, 38, 38, 36])

    def test_a_pass_rate_is_never_rounded_up(self):
        self.assertEqual(percent(99999, 100000), "99.99%")
