"""Adds the extensions of newer_extensions.toml to a registry that lacks them, and declares their names."""

import tomllib
from pathlib import Path
from typing import Any

from registry import Member, Provider, Registry, Struct


def _constant(type_name: str, name: str, number: int, offset: int) -> str:
    value = 1_000_000_000 + (number - 1) * 1000 + offset
    return f"inline constexpr auto {name} = static_cast<{type_name}>({value});"


def _member(text: str) -> Member:
    type_name, _, name = text.rpartition(" ")
    type_name = type_name or "VkBool32"
    return Member(name, type_name, f"{type_name} {name}")


def _add_structure(registry: Registry, name: str, number: int, table: dict[str, Any]) -> list[str]:
    structure_type, offset = table["type"]
    members = [Member("sType", "VkStructureType", "VkStructureType sType"), Member("pNext", "void", "void* pNext")]
    members += map(_member, table["members"])
    registry.structs[name] = Struct(name, structure_type, [table["extends"]], members)
    return [
        _constant("VkStructureType", structure_type, number, offset),
        f"struct {name} {{ {' '.join(member.declaration + ';' for member in members)} }};",
        f"constexpr VkStructureType structure_type(const {name}*) {{ return {structure_type}; }}",
    ]


def add_newer_extensions(registry: Registry, path: Path) -> str:
    """Returns the header that declares what was added."""
    lines = ["#pragma once", "#include <vulkan/vulkan_core.h>"]
    for name, table in tomllib.loads(path.read_text()).items():
        if name in registry.providers:
            continue
        provider = registry.providers[name] = Provider(name, "device", revision="1")
        for constant, (type_name, offset) in table.get("constants", {}).items():
            lines.append(_constant(type_name, constant, table["number"], offset))
        for structure, description in table.get("structures", {}).items():
            provider.types.append(structure)
            lines += _add_structure(registry, structure, table["number"], description)
    return "\n".join([*lines, ""])
