"""Writes the headers that depend on vk.xml alone: entry-point declarations and structure types."""

from registry import Member, Registry

PLATFORMS = (None, "xcb", "xlib", "wayland")
# The other extensions of that platform would need more of Windows' types.
WIN32_SURFACE = "VK_KHR_win32_surface"

# Enough of the window systems' types for Vulkan's own headers, so that no file needs Xlib's macros to see the rest.
WINDOW_SYSTEM_DECLARATIONS = """\
struct xcb_connection_t;
struct _XDisplay;
struct wl_display;
struct VkWaylandSurfaceCreateInfoKHR;
struct VkWin32SurfaceCreateInfoKHR;
struct VkXcbSurfaceCreateInfoKHR;
struct VkXlibSurfaceCreateInfoKHR;
"""
WINDOW_SYSTEM_TYPES = {"xcb_visualid_t": "uint32_t", "Display": "_XDisplay", "VisualID": "unsigned long"}


def _parameter_type(parameter: Member) -> str:
    unnamed = "".join(parameter.declaration.rsplit(parameter.name, 1)).strip()
    return unnamed.replace(parameter.type, WINDOW_SYSTEM_TYPES.get(parameter.type, parameter.type))


def entry_points_header(registry: Registry) -> str:
    providers = [provider for provider in registry.providers.values()
                 if provider.platform in PLATFORMS or provider.name == WIN32_SURFACE]
    names = {registry.resolve(name) for provider in providers for name, _ in provider.commands}
    lines = ["#pragma once", "#include <vulkan/vulkan_core.h>", WINDOW_SYSTEM_DECLARATIONS]
    lines.append("namespace scoria::icd::entry {")
    for name in sorted(names):
        command = registry.commands[name]
        parameters = ", ".join(map(_parameter_type, command.parameters))
        lines.append(f"{command.result} {name[2:]}({parameters});")
    return "\n".join([*lines, "}", ""])


def structure_types_header(registry: Registry) -> str:
    lines = ["#pragma once", "#include <vulkan/vulkan_core.h>", "namespace scoria::icd {"]
    for struct in registry.portable_structs():
        result = f"{{ return {struct.structure_type}; }}"
        lines.append(f"constexpr VkStructureType structure_type(const {struct.name}*) {result}")
    return "\n".join([*lines, "}", ""])
