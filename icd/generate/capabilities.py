"""Turns capabilities.toml into extension lists, feature masks and the code that fills in property structures."""

import sys
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

from registry import Member, Registry, Struct

Value = bool | int | float | str | list["Value"]

NESTED_PROPERTIES = ("VkPhysicalDeviceProperties", "VkPhysicalDeviceLimits", "VkPhysicalDeviceSparseProperties")


class Capabilities:
    def __init__(self, path: Path, registry: Registry, system: str) -> None:
        sections = tomllib.loads(path.read_text())
        foreign = {name for owner, names in sections.pop("only").items() if owner != system for name in names}
        sections = {name: section for name, section in sections.items() if name not in foreign}
        names = [*sections, *(name for section in sections.values() for name in section.get("extensions", [])
                              if name not in foreign)]
        _reject("versions or extensions", set(names) - registry.providers.keys())
        self.providers = {name: registry.providers[name] for name in sorted(names)}
        self.features: set[str] = {name for section in sections.values() for name in section.get("features", [])}
        self.features -= foreign
        self.properties: dict[str, dict[str, Value]] = {
            name: section.get("properties", {}) for name, section in sections.items()
        }
        self.struct_providers = {
            registry.resolve(name): provider.name for provider in self.providers.values() for name in provider.types
        }
        self.used_properties: set[str] = set()

    def extensions(self, kind: str) -> list[str]:
        return [name for name, provider in self.providers.items() if provider.kind == kind]

    def property(self, struct: str, member: str) -> Value:
        """The structure's own section comes first, since extensions reuse each other's member names."""
        for table in (self.properties.get(self.struct_providers[struct], {}), *self.properties.values()):
            keys = [member] if member in table else [key for key in table if fnmatchcase(member, key)]
            if keys:
                self.used_properties.add(keys[0])
                return table[keys[0]]
        sys.exit(f"capabilities.toml gives no value for {struct}::{member}")


def _reject(kind: str, names: set[str]) -> None:
    if names:
        sys.exit(f"capabilities.toml names unknown {kind}: {' '.join(sorted(names))}")


def _fields(struct: Struct) -> list[Member]:
    return [member for member in struct.members if "*" not in member.declaration and member.name != "sType"]


def _feature_rows(registry: Registry, capabilities: Capabilities) -> list[str]:
    structs = [(registry.structs["VkPhysicalDeviceFeatures"], "VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2")]
    for struct in registry.portable_structs():
        if "VkPhysicalDeviceFeatures2" in struct.extends and all(m.type == "VkBool32" for m in _fields(struct)):
            structs.append((struct, str(struct.structure_type)))
    rows = []
    known: set[str] = set()
    for struct, structure_type in structs:
        names = [member.name for member in _fields(struct)]
        is_offered = struct.name in capabilities.struct_providers
        offered = set(names) if is_offered else set()
        known |= offered
        mask = sum(1 << index for index, name in enumerate(names) if name in offered & capabilities.features)
        rows.append(f'  {{{structure_type}, "{struct.name}", {str(is_offered).lower()}, {len(names)}, {mask:#x}, '
                    f'"{" ".join(names)}"}},')
    _reject("features", capabilities.features - known)
    return rows


def _assignments(target: str, value: Value) -> list[str]:
    if isinstance(value, list):
        return [line for index, item in enumerate(value) for line in _assignments(f"{target}[{index}]", item)]
    return [f"      assign({target}, {int(value) if isinstance(value, bool) else value});"]


def _fill(registry: Registry, capabilities: Capabilities, struct: Struct, target: str) -> list[str]:
    lines = []
    for member in _fields(struct):
        if member.type in NESTED_PROPERTIES:
            lines += _fill(registry, capabilities, registry.structs[member.type], f"{target}.{member.name}")
        else:
            lines += _assignments(f"{target}.{member.name}", capabilities.property(struct.name, member.name))
    return lines


def _property_cases(registry: Registry, capabilities: Capabilities) -> list[str]:
    lines = []
    for struct in registry.portable_structs():
        if "VkPhysicalDeviceProperties2" in (struct.name, *struct.extends):
            if struct.name in capabilities.struct_providers:
                lines.append(f"    case {struct.structure_type}: {{")
                lines.append(f"      auto& out = reinterpret_cast<{struct.name}&>(structure);")
                lines += [*_fill(registry, capabilities, struct, "out"), "      break;", "    }"]
    given = {key for table in capabilities.properties.values() for key in table}
    _reject("properties", given - capabilities.used_properties)
    return lines


def capabilities_source(registry: Registry, capabilities: Capabilities) -> str:
    lines = []
    for kind in ("instance", "device"):
        lines.append(f"constexpr VkExtensionProperties k{kind.title()}Extensions[] = {{")
        lines += [f'  {{"{name}", {registry.providers[name].revision}}},' for name in capabilities.extensions(kind)]
        lines.append("};")
    lines += ["constexpr FeatureStructure kFeatureStructures[] = {", *_feature_rows(registry, capabilities), "};"]
    lines += ["void fill_property_structure(VkBaseOutStructure& structure) {", "  switch (int64_t{structure.sType}) {"]
    lines += [*_property_cases(registry, capabilities), "    default:", "      break;", "  }", "}", ""]
    return "\n".join(lines)
