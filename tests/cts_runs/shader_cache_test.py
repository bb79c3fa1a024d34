"""The shader cache that deqp-vk processes share."""

import tempfile
import unittest
from pathlib import Path

from cts_runs.shader_cache import private_copy


def record(text):
    return (4 + len(text)).to_bytes(4, "little") + text


class ShaderCache(unittest.TestCase):
    def test_overlapping_processes_each_add_their_whole_records(self):
        with tempfile.TemporaryDirectory() as folder:
            shared, one, two = (Path(folder, name) for name in ("shared", "one", "two"))
            shared.write_bytes(record(b"earlier"))
            with private_copy(shared, one), private_copy(shared, two):
                one.write_bytes(one.read_bytes() + record(b"from one") + record(b"cut short")[:-1])
                two.write_bytes(two.read_bytes() + record(b"from two"))
            self.assertEqual(shared.read_bytes(), record(b"earlier") + record(b"from two") + record(b"from one"))
