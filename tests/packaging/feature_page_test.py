"""The feature page says what the driver advertises."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"])
SOURCE = Path(__file__).resolve().parents[2]


class FeaturePage(unittest.TestCase):
    maxDiff = None

    def test_the_page_is_what_the_generator_writes(self) -> None:
        (registry,) = re.findall(r"^SCORIA_VK_XML:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)
        with tempfile.TemporaryDirectory() as folder:
            fresh = Path(folder, "features.md")
            subprocess.check_call([sys.executable, "-B", SOURCE / "icd/generate/feature_page.py", registry,
                                   BUILD / "libvulkan_scoria.so", fresh])
            self.assertEqual((SOURCE / "docs/features.md").read_text(), fresh.read_text(),
                             f"docs/features.md is stale; run: cmake --build {BUILD} --target feature_page")
