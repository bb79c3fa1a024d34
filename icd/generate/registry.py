"""Reads the parts of vk.xml that the API layer is generated from."""

import xml.etree.ElementTree as ET
from dataclasses import dataclass, field, replace
from pathlib import Path


@dataclass
class Member:
    """A structure member or a command parameter."""

    name: str
    type: str
    declaration: str


@dataclass
class Struct:
    name: str
    structure_type: str | None
    extends: list[str]
    members: list[Member]


@dataclass
class Command:
    name: str
    result: str
    parameters: list[Member]


@dataclass
class Provider:
    """A core version or an extension, with the names that it brings, aliases included."""

    name: str
    kind: str  # "core", "instance" or "device"
    platform: str | None = None
    revision: str = "0"
    types: list[str] = field(default_factory=list)
    commands: list[tuple[str, str]] = field(default_factory=list)  # with the registry's further condition, or ""


def _for_vulkan(element: ET.Element, attribute: str = "api") -> bool:
    return "vulkan" in element.get(attribute, "vulkan").split(",")


def _member(element: ET.Element) -> Member:
    parts = [element.text or ""]
    for child in element:
        parts += ["" if child.tag == "comment" else child.text or "", child.tail or ""]
    return Member(element.findtext("name", ""), element.findtext("type", ""), " ".join("".join(parts).split()))


class Registry:
    def __init__(self, path: Path) -> None:
        root = ET.parse(path).getroot()
        self.aliases: dict[str, str] = {}
        self.structs: dict[str, Struct] = {}
        self.commands: dict[str, Command] = {}
        self.providers: dict[str, Provider] = {}
        self.provisional_enums = {item.get("name") for item in root.iterfind(".//require/enum[@protect]")}
        for element in root.iterfind("types/type[@category='struct']"):
            self._add_struct(element)
        for element in root.iterfind("commands/command"):
            self._add_command(element)
        for element in root.iterfind("feature"):
            if _for_vulkan(element):
                # Newer registries split a version into parts, such as VK_BASE_VERSION_1_1.
                self._add_provider(element, "VK_VERSION_" + element.get("number", "").replace(".", "_"), "core")
        for element in root.iterfind("extensions/extension"):
            if _for_vulkan(element, "supported"):
                self._add_provider(element, element.get("name", ""), element.get("type", ""))

    def resolve(self, name: str) -> str:
        while name in self.aliases:
            name = self.aliases[name]
        return name

    def prefer_commands(self, names: set[str]) -> None:
        """Makes these the names that others resolve to. A newer registry turns a promoted command into an alias."""
        for name in names & self.aliases.keys():
            target = self.resolve(name)
            self.commands[name] = replace(self.commands.pop(target), name=name)
            del self.aliases[name]
            self.aliases[target] = name

    def portable_structs(self) -> list[Struct]:
        """The structures of vulkan_core.h that have an sType."""
        providers = [provider for provider in self.providers.values() if provider.platform is None]
        names = {self.resolve(name) for provider in providers for name in provider.types}
        structs = [self.structs[name] for name in sorted(names & self.structs.keys())]
        return [s for s in structs if s.structure_type and s.structure_type not in self.provisional_enums]

    def _add_struct(self, element: ET.Element) -> None:
        name = element.get("name", "")
        if alias := element.get("alias"):
            self.aliases[name] = alias
            return
        members = [member for member in element.iterfind("member") if _for_vulkan(member)]
        self.structs[name] = Struct(
            name,
            members[0].get("values") if members else None,
            element.get("structextends", "").split(","),
            [_member(member) for member in members],
        )

    def _add_command(self, element: ET.Element) -> None:
        if alias := element.get("alias"):
            self.aliases[element.get("name", "")] = alias
        elif _for_vulkan(element):
            name = element.findtext("proto/name", "")
            parameters = [_member(parameter) for parameter in element.iterfind("param") if _for_vulkan(parameter)]
            self.commands[name] = Command(name, element.findtext("proto/type", ""), parameters)

    def _add_provider(self, element: ET.Element, name: str, kind: str) -> None:
        provider = self.providers.setdefault(name, Provider(name, kind, element.get("platform")))
        for block in filter(_for_vulkan, element.iterfind("require")):
            provider.types += [item.get("name", "") for item in block.iterfind("type")]
            provider.commands += [(item.get("name", ""), block.get("depends", "")) for item in block.iter("command")]
            for item in block.iterfind("enum"):
                if item.get("name", "").endswith("_SPEC_VERSION") and item.get("value"):
                    provider.revision = item.get("value", "0")
