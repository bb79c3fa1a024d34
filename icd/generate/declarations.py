"""Writes the headers that depend on vk.xml alone: entry-point declarations and structure types."""

from registry import Registry

PLATFORMS = (None, "xcb", "xlib")

# Enough of the window systems' types for Vulkan's own headers, so that no file needs Xlib's macros to see the rest.
WINDOW_SYSTEM_DECLARATIONS = """\
struct xcb_connection_t;
struct _XDisplay;
struct VkXcbSurfaceCreateInfoKHR;
struct VkXlibSurfaceCreateInfoKHR;
"""
WINDOW_SYSTEM_TYPES = {"xcb_visualid_t": "uint32_t", "Display": "_XDisplay", "VisualID": "unsigned long"}


def entry_points_header(registry: Registry) -> str:
    providers = [provider for provider in registry.providers.values() if provider.platform in PLATFORMS]
    names = {registry.resolve(name) for provider in providers for name in provider.commands}
    lines = ["#pragma once", "#include <vulkan/vulkan_core.h>", WINDOW_SYSTEM_DECLARATIONS]
    lines.append("namespace scoria::icd::entry {")
    for name in sorted(names):
        command = registry.commands[name]
        parameters = ", ".join(
            p.declaration.replace(p.name, "", 1).replace(p.type, WINDOW_SYSTEM_TYPES[p.type], 1)
            if p.type in WINDOW_SYSTEM_TYPES
            else " ".join(p.declaration.rsplit(p.name, 1))
            for p in command.parameters
        )
        lines.append(f"{command.result} {name[2:]}({parameters});")
    return "\n".join([*lines, "}", ""])


def structure_types_header(registry: Registry) -> str:
    providers = [provider for provider in registry.providers.values() if provider.platform is None]
    names = {registry.resolve(name) for provider in providers for name in provider.types}
    lines = ["#pragma once", "#include <vulkan/vulkan_core.h>", "namespace scoria::icd {"]
    for name in sorted(names & registry.structs.keys()):
        value = registry.structs[name].structure_type
        if value and value not in registry.provisional_enums:
            lines.append(f"constexpr VkStructureType structure_type(const {name}*) {{ return {value}; }}")
    return "\n".join([*lines, "}", ""])
