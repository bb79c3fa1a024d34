"""Chooses cases: groups and patterns, a case list, a seeded sample of each group, and one shard of the whole."""

import hashlib
import heapq
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Optional

from .errors import CtsError
from .lists import PACKAGE


class Shard(NamedTuple):
    number: int = 1
    total: int = 1

    def take(self, names: list[str]) -> list[str]:
        """Deals the cases out in turn, so that slow groups are spread over all shards."""
        return names[self.number - 1::self.total]


def parse_group(text: str) -> str:
    group = text.removeprefix(PACKAGE).removesuffix(".*").removesuffix(".")
    if not re.fullmatch(r"[\w*-]+(\.[\w*-]+)*", group, re.ASCII):
        raise CtsError(f"{text!r} is not a group such as api.smoke, or a pattern such as 'draw.*.indexed*'")
    return group


def _matcher(group: str) -> "re.Pattern[str]":
    return re.compile(re.escape(PACKAGE + group).replace(r"\*", ".*") + r"(\.|$)")


def _fixed_part(group: str) -> str:
    return group.partition("*")[0].rpartition(".")[0] if "*" in group else group


def by_group(names: Iterable[str], groups: Sequence[str]) -> dict[str, list[str]]:
    """Files each case under the longest of `groups` that holds it, or else under its top-level group."""
    matchers = [(group, _matcher(group)) for group in sorted(groups, key=lambda group: (-len(group), group))]
    members = defaultdict(list)
    for name in names:
        owner = next((group for group, matcher in matchers if matcher.match(name)), None)
        members[owner or name.split(".", 2)[1]].append(name)
    return dict(sorted(members.items()))


def sample(names: list[str], size: int, seed: int) -> list[str]:
    """Ranks by a hash, so the choice is the same on any Python, and a larger sample contains a smaller one."""
    return heapq.nsmallest(size, names, key=lambda name: hashlib.sha256(f"{seed}:{name}".encode()).digest())


def select(cases_under: Callable[[str], Iterable[str]], groups: Sequence[str], sample_size: Optional[int],
           seed: int) -> list[str]:
    """The chosen cases, sorted by name. `cases_under` may give more than a group holds. No groups means all."""
    names = set() if groups else set(cases_under(""))
    for group in groups:
        members = list(filter(_matcher(group).match, cases_under(_fixed_part(group))))
        if not members:
            raise CtsError(f"no case matches {group}")
        names.update(members)
    if not names:
        raise CtsError("deqp-vk lists no case")
    if sample_size is not None:
        return sorted(name for cases in by_group(names, groups).values() for name in sample(cases, sample_size, seed))
    return sorted(names)
