"""Writes the feature page from capabilities.toml and the built driver. Usage: feature_page.py VK_XML LIBRARY PAGE"""

import ctypes
import re
import sys
from pathlib import Path
from typing import Any

from capabilities import Capabilities
from registry import Member, Registry

REFRESH = "cmake --build build --target feature_page"

CORE_STRUCTS = {
    "1.0": "VkPhysicalDeviceFeatures",
    **{f"1.{minor}": f"VkPhysicalDeviceVulkan1{minor}Features" for minor in range(1, 5)},
}

# Flags, enumerations and VkBool32 are 32-bit words.
SCALARS: dict[str, Any] = {
    "char": ctypes.c_char, "uint8_t": ctypes.c_uint8, "int32_t": ctypes.c_int32, "float": ctypes.c_float,
    "size_t": ctypes.c_size_t, "VkDeviceSize": ctypes.c_uint64,
}
ARRAY_SIZES = {"VK_MAX_PHYSICAL_DEVICE_NAME_SIZE": "256", "VK_UUID_SIZE": "16"}


def c_type(registry: Registry, name: str) -> Any:
    if name not in registry.structs:
        return SCALARS.get(name, ctypes.c_uint32)
    fields = []
    for member in registry.structs[name].members:
        element = c_type(registry, member.type)
        size = re.search(r"\[(\w+)\]", member.declaration)
        fields.append((member.name, element * int(ARRAY_SIZES.get(size[1], size[1])) if size else element))
    return type(name, (ctypes.Structure,), {"_fields_": fields})


def read_limits(registry: Registry, library: Path) -> Any:
    """Most limits are C++ expressions in the table, so only the driver knows their values."""
    find = ctypes.CDLL(str(library.resolve())).vk_icdGetInstanceProcAddr
    find.restype = ctypes.c_void_p
    instance, device = ctypes.c_void_p(), ctypes.c_void_p()

    def call(name: str, *arguments: Any) -> None:
        ctypes.CFUNCTYPE(None)(find(instance, name.encode()))(*arguments)

    create_info = (ctypes.c_uint32 * 16)(1)  # all zero but for its sType
    call("vkCreateInstance", create_info, None, ctypes.byref(instance))
    if not instance:
        sys.exit(f"{library} could not create an instance")
    properties = c_type(registry, "VkPhysicalDeviceProperties")()
    call("vkEnumeratePhysicalDevices", instance, ctypes.byref(ctypes.c_uint32(1)), ctypes.byref(device))
    call("vkGetPhysicalDeviceProperties", device, ctypes.byref(properties))
    call("vkDestroyInstance", instance, None)
    return properties.limits


def limit_text(member: Member, value: Any) -> str:
    if member.type == "VkBool32":
        return "yes" if value else "no"
    if member.type == "VkSampleCountFlags":
        return ", ".join(str(1 << bit) for bit in range(7) if value >> bit & 1)
    values: list[Any] = value[:] if isinstance(value, ctypes.Array) else [value]
    return ", ".join(f"{item:.8g}" if isinstance(item, float) else str(item) for item in values)


def feature_names(registry: Registry, struct: str) -> list[str]:
    return [member.name for member in registry.structs[struct].members if member.type == "VkBool32"]


def extension_features(registry: Registry, extension: str) -> list[str]:
    structs = {registry.resolve(name) for name in registry.providers[extension].types} & registry.structs.keys()
    return [name for struct in sorted(structs) if "VkPhysicalDeviceFeatures2" in registry.structs[struct].extends
            for name in feature_names(registry, struct)]


def table(columns: list[str], rows: list[list[str]]) -> list[str]:
    return ["", *("| " + " | ".join(row) + " |" for row in [columns, ["---"] * len(columns), *rows]), ""]


def page(registry: Registry, capabilities: Capabilities, limits: Any) -> str:
    def feature_row(title: str, names: list[str]) -> list[str]:
        missing = [f"`{name}`" for name in names if name not in capabilities.features]
        return [title, f"{len(names) - len(missing)} of {len(names)}" if names else "", ", ".join(missing)]

    lines = ["# Features", "", f"Generated from `icd/capabilities.toml` by `{REFRESH}`.",
             "[Formats and surfaces](resources.md) have a page of their own, and so has",
             "[what differs on Windows](windows.md#what-differs).", "", "## Core features"]
    lines += table(["version", "supported", "not supported"],
                   [feature_row(version, feature_names(registry, struct)) for version, struct in CORE_STRUCTS.items()])
    instance, device = capabilities.extensions("instance"), capabilities.extensions("device")
    lines += [f"## {len(instance)} instance extensions", "", *(f"- `{name}`" for name in instance), ""]
    lines += [f"## {len(device)} device extensions"]
    lines += table(["extension", "features supported", "not supported"],
                   [feature_row(f"`{name}`", extension_features(registry, name)) for name in device])
    lines += ["## Limits", "", "These are `VkPhysicalDeviceLimits`. `vulkaninfo` prints those of the extensions too."]
    lines += table(["limit", "value"], [[f"`{member.name}`", limit_text(member, getattr(limits, member.name))]
                                        for member in registry.structs["VkPhysicalDeviceLimits"].members])
    return "\n".join(lines)


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    registry = Registry(Path(sys.argv[1]))
    room = Path(__file__).resolve().parent.parent
    capabilities = Capabilities(room / "capabilities.toml", registry, "linux")
    Path(sys.argv[3]).write_text(page(registry, capabilities, read_limits(registry, Path(sys.argv[2]))))


if __name__ == "__main__":
    main()
