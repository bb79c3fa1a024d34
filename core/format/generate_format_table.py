#!/usr/bin/env python3
"""Writes the rows of the format tables (core/format/format.h, core/format/planar_format.h) from the Vulkan registry."""

import argparse
import re
import xml.etree.ElementTree as ET
from pathlib import Path

PREFIX = "VK_FORMAT_"
NUMERIC_TYPES = {"UNORM", "SNORM", "USCALED", "SSCALED", "UINT", "SINT", "UFLOAT", "SFLOAT", "SRGB"}
CHANNEL_SLOTS = {"R": 0, "G": 1, "B": 2, "A": 3, "D": 0, "S": 0}
DEPTH_PLANES = {"16": "D16_UNORM", "24": "X8_D24_UNORM_PACK32", "32": "D32_SFLOAT"}


def bit_fields(name: str, word_bits: int) -> dict[str, tuple[int, int]]:
    """Returns each channel's offset and width. Only the name shows the unused and exponent bits.

    Within a packed word the name runs from the highest bit down; words and plain channels run upwards.
    """
    layout = "".join(part for part in name.split("_") if re.fullmatch(r"([RGBADSXE]\d+)+", part))
    fields = {}
    position = 0
    for letter, digits in re.findall(r"([A-Z])(\d+)", layout):
        bits = int(digits)
        offset = position
        if word_bits:
            word, within = divmod(position, word_bits)
            offset = (word + 1) * word_bits - within - bits
        fields[letter] = (offset, bits)
        position += bits
    return fields


def kind_of(element: ET.Element, name: str, components: dict[str, ET.Element]) -> str:
    if "compressed" in element.attrib:
        return "Compressed"
    if "chroma" in element.attrib and not name.startswith("R"):
        return "Ycbcr"
    if "D" in components and "S" in components:
        return "DepthStencil"
    if name.startswith("E5"):
        return "SharedExponent"
    return "PackedFloat" if "_UFLOAT_" in name else "Plain"


def numeric_type(component: ET.Element) -> str:
    numeric = component.attrib["numericFormat"]
    if numeric == "SRGB" and component.attrib["name"] == "A":
        numeric = "UNORM"
    return f"NumericType::{numeric.capitalize()}"


def format_row(element: ET.Element) -> str | None:
    """Returns the initialiser of one FormatInfo, or None for a format that it cannot describe, such as a tensor's."""
    name = element.attrib["name"].removeprefix(PREFIX)
    components = {component.attrib["name"]: component for component in element.findall("component")}
    width, height, depth = element.get("blockExtent", "1,1,1").split(",")
    is_plain = all(c.attrib["numericFormat"] in NUMERIC_TYPES for c in components.values())
    if depth != "1" or not is_plain or name.endswith("_ARM"):
        return None
    kind = kind_of(element, name, components)
    word_bits = int(element.get("packed", "0"))
    channels = ["{}"] * 4
    if kind not in ("DepthStencil", "Ycbcr"):
        fields = {} if kind == "Compressed" else bit_fields(name, word_bits)
        for letter, component in components.items():
            offset, bits = fields.get(letter, (0, 0))
            channels[CHANNEL_SLOTS[letter]] = f"{{{offset}, {bits}, {numeric_type(component)}}}"
    first = next(components[letter] for letter in "RGBADS" if letter in components)
    depth_plane = DEPTH_PLANES[components["D"].attrib["bits"]] if "D" in components else "UNDEFINED"
    stencil_plane = "S8_UINT" if "S" in components else "UNDEFINED"
    return (
        f'{{{PREFIX}{name}, "{name}", FormatKind::{kind}, {element.attrib["blockSize"]}, {width}, {height}, '
        f"{word_bits}, {numeric_type(first)}, {{{{{', '.join(channels)}}}}}, "
        f"{PREFIX}{depth_plane}, {PREFIX}{stencil_plane}}},"
    )


def planar_row(element: ET.Element) -> str | None:
    """Returns the initialiser of one PlanarFormat, or None for a format without planes."""
    planes = element.findall("plane")
    if not planes or element.attrib["name"].endswith("_ARM"):
        return None
    formats = ", ".join(plane.attrib["compatible"] for plane in planes)
    divisors = f"{planes[1].attrib['widthDivisor']}, {planes[1].attrib['heightDivisor']}"
    return f"{{{element.attrib['name']}, {len(planes)}, {{{formats}}}, {{{divisors}}}}},"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("registry", type=Path, help="vk.xml")
    parser.add_argument("folder", type=Path, help="where the tables go")
    arguments = parser.parse_args()
    formats = ET.parse(arguments.registry).findall("formats/format")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, row in (("format_table.inc", format_row), ("planar_format_table.inc", planar_row)):
        lines = ["// Generated from vk.xml by generate_format_table.py.", *filter(None, map(row, formats))]
        (arguments.folder / name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
