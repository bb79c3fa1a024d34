#!/usr/bin/env python3
"""Writes names_of() for each enumeration that a capture spells out, from the Vulkan registry."""

import argparse
import re
import xml.etree.ElementTree as ET
from pathlib import Path

ENUMERATIONS = ["VkBlendFactor", "VkBlendOp", "VkCompareOp", "VkFrontFace", "VkIndexType", "VkLineRasterizationMode",
                "VkLogicOp", "VkPolygonMode", "VkPrimitiveTopology", "VkStencilOp", "VkFilter", "VkSamplerAddressMode",
                "VkSamplerMipmapMode", "VkSamplerReductionMode", "VkImageViewType", "VkTessellationDomainOrigin",
                "VkFragmentShadingRateCombinerOpKHR"]


def enumerants(registry: ET.Element, enumeration: str) -> list[str]:
    """Each value once, under the name that is not an alias."""
    elements = registry.findall(f"enums[@name='{enumeration}']/enum")
    for provider in registry.findall("feature") + registry.findall("extensions/extension"):
        if "vulkan" in provider.get("supported", provider.get("api", "")).split(","):
            elements += provider.findall(f"require/enum[@extends='{enumeration}']")
    return list(dict.fromkeys(element.attrib["name"] for element in elements if "alias" not in element.attrib))


def function(enumeration: str, names: list[str]) -> str:
    prefix = re.sub(r"(?<=.)([A-Z])", r"_\1", enumeration.removesuffix("KHR")).upper() + "_"
    rows = "".join(f'      {{{name}, "{name.removeprefix(prefix)}"}},\n' for name in names)
    return (f"inline std::span<const Named<{enumeration}>> names_of({enumeration} /*any*/) {{\n"
            f"  static constexpr Named<{enumeration}> kNames[] = {{\n{rows}  }};\n  return kNames;\n}}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("registry", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    registry = ET.parse(arguments.registry).getroot()
    text = "".join(function(enumeration, enumerants(registry, enumeration)) for enumeration in ENUMERATIONS)
    (arguments.folder / "enum_names.inc").write_text(text)


if __name__ == "__main__":
    main()
