"""Writes the table of entry points: each name, its definition, and the versions or extensions that bring it."""

import re
import sys
from collections import defaultdict
from pathlib import Path

from capabilities import Capabilities
from registry import Registry

# These offer a command even without the extension whose state it sets: programs that use shader objects set all state,
# and do not test for null.
STATE_SETTERS = ("VK_EXT_extended_dynamic_state3", "VK_EXT_shader_object")
LEVELS = {
    "VkInstance": "Instance",
    "VkPhysicalDevice": "PhysicalDevice",
    "VkDevice": "Device",
    "VkQueue": "Device",
    "VkCommandBuffer": "Device",
}


def defined_commands(room: Path) -> set[str]:
    definition = re.compile(r"^(?:\w+ )?entry::(\w+)\(", re.MULTILINE)
    return {"vk" + name for source in room.rglob("*.cpp") for name in definition.findall(source.read_text())}


def _test(name: str, capabilities: Capabilities) -> str:
    if name not in capabilities.providers:
        return "false"
    kind = capabilities.providers[name].kind
    if kind == "core":
        return f"has.version({name.replace('VK_VERSION', 'VK_API_VERSION')})"
    return f"has.{kind}_extension({capabilities.extensions(kind).index(name)})"


def _condition(depends: str, capabilities: Capabilities) -> str:
    """The registry writes `and` as a plus and `or` as a comma."""
    tests = re.sub(r"[\w:]+", lambda match: _test(match[0], capabilities), depends)
    return tests.replace("+", " & ").replace(",", " | ")


def _can_hold(condition: str) -> bool:
    expression = re.sub(r"has\.\w+\(\w+\)", "1", condition).replace("false", "0")
    while not expression.isdigit():
        expression = re.sub(r"\((\d)\)", r"\1", expression)
        expression = re.sub(
            r"(\d) ([&|]) (\d)", lambda m: min(m[1], m[3]) if m[2] == "&" else max(m[1], m[3]), expression, count=1
        )
    return expression == "1"


def entry_table_source(registry: Registry, capabilities: Capabilities, defined: set[str]) -> str:
    ways: dict[str, list[str]] = defaultdict(list)
    for provider in capabilities.providers.values():
        for name, depends in provider.commands:
            if provider.name in STATE_SETTERS and name in defined:
                depends = ""
            condition = _condition(f"{provider.name}+({depends})" if depends else provider.name, capabilities)
            if _can_hold(condition):
                ways[name].append(f"({condition})")

    if missing := sorted({registry.resolve(name) for name in ways} - defined):
        sys.exit(f"capabilities.toml offers commands that icd/ does not define: {' '.join(missing)}")

    conditions: dict[str, str] = {}
    rows = []
    for name in sorted(ways):
        command = registry.commands[registry.resolve(name)]
        if command.name not in defined:
            continue
        test = conditions.setdefault(" || ".join(ways[name]), f"condition_{len(conditions)}")
        level = LEVELS.get(command.parameters[0].type, "Global")
        rows.append(f'  {{"{name}", Level::{level}, {test}, guarded<entry::{command.name[2:]}>}},')

    lines = [
        f"bool {name}(const Enabled& has) {{ return {text.replace('&', '&&').replace(' | ', ' || ')}; }}"
        for text, name in conditions.items()
    ]
    return "\n".join([*lines, "constexpr EntryPoint kEntryPoints[] = {", *rows, "};", ""])
