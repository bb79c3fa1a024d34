#!/usr/bin/env python3
"""Writes for_each_member() for the structures that `scoria info` prints, from the Vulkan registry."""

import argparse
import xml.etree.ElementTree as ET
from pathlib import Path

STRUCTURES = ["Limits", "Features", "Vulkan11Features", "Vulkan12Features", "Vulkan13Features", "Vulkan14Features"]


def function(structure: ET.Element) -> str:
    calls = ""
    for member in structure.iter("member"):
        name = member.findtext("name")
        if name not in ("sType", "pNext"):
            test = " != VK_FALSE" if member.findtext("type") == "VkBool32" else ""
            calls += f'  visit("{name}", s.{name}{test});\n'
    return f"void for_each_member(const {structure.get('name')}& s, const auto& visit) {{\n{calls}}}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("registry", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    types = {element.get("name"): element for element in ET.parse(arguments.registry).iterfind("types/type")}
    text = "".join(function(types["VkPhysicalDevice" + name]) for name in STRUCTURES)
    (arguments.folder / "members.inc").write_text(text)


if __name__ == "__main__":
    main()
