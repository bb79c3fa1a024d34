"""The compiler accepts every SPIR-V capability and extension that the registry ties to what the device advertises."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

BUILD = Path(os.environ["SCORIA_BUILD_FOLDER"])
SCORIA = BUILD / "bin/scoria"
SOURCE = Path(__file__).resolve().parents[2]


def cached(name):
    return Path(re.search(rf"(?m)^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text())[1])


class Requirements(unittest.TestCase):
    def test_all_that_the_device_enables_is_accepted(self):
        extensions = set(json.loads(subprocess.check_output([SCORIA, "info", "--json"]))["device_extensions"])
        features = set(re.findall(r'"(\w+)"', (SOURCE / "icd/capabilities.toml").read_text()))
        registry = ElementTree.parse(cached("SCORIA_VK_XML"))

        def is_enabled(way):
            providers = set(re.findall(r"VK_\w+", way.get("requires", "")))
            is_provided = providers & extensions or any(name.startswith("VK_VERSION") for name in providers)
            has_feature = way.get("feature") in features and is_provided
            return way.get("version") or way.get("extension") in extensions or has_feature

        def enabled(kind):
            return [item.get("name") for item in registry.iter(kind) if any(map(is_enabled, item))]

        [grammar] = cached("SPIRV-Headers_DIR").parents[2].glob("include/spirv/unified1/spirv.core.grammar.json")
        kinds = {kind["kind"]: kind for kind in json.loads(grammar.read_text())["operand_kinds"]}
        numbers = {name: item["value"] for item in kinds["Capability"]["enumerants"]
                   for name in [item["enumerant"], *item.get("aliases", [])]}
        lines = [f"OpCapability !{numbers[name]}" for name in enabled("spirvcapability") if name in numbers]
        lines += [f'OpExtension "{name}"' for name in enabled("spirvextension")]
        self.assertGreater(len(lines), 140)
        lines += ["OpMemoryModel Logical GLSL450", 'OpEntryPoint GLCompute %main "main"', "%void = OpTypeVoid",
                  "%type = OpTypeFunction %void", "%main = OpFunction %void None %type", "%entry = OpLabel", "OpReturn",
                  "OpFunctionEnd"]
        module = Path(self.enterContext(tempfile.TemporaryDirectory())) / "all.spv"
        subprocess.run(["spirv-as", "-o", module, "-"], input="\n".join(lines), text=True, check=True)
        done = subprocess.run([SCORIA, "shader", module], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
