"""Rounds of creating, drawing and destroying leave memory, threads and descriptors flat.

With SCORIA_TEST_SOAK=full, the rounds are as many as docs/embedding.md reports, and the figures are printed.
"""

import json
import os
import unittest
from itertools import pairwise

from host_support import HostTest

FULL = os.environ.get("SCORIA_TEST_SOAK") == "full"
KIB = 1 << 10
# A block of the least size that malloc has, lost in each round of the full run, is more than this.
ALLOWED = {"allocated": 32 * KIB, "resident": 2048 * KIB, "mapped": 2048 * KIB, "threads": 0, "descriptors": 0}


def late_first_uses(allocated, threads):
    """The bytes that workers took for their first tile and their first compile, which a busy machine can put off for
    any time. Those are a few steps between stretches, where a leak makes one in every stretch."""
    steps = sorted((b - a for a, b in pairwise(allocated) if 16 * KIB < b - a <= 512 * KIB), reverse=True)
    return sum(steps[:2 * (threads - 1)])


class LateFirstUses(unittest.TestCase):
    def test_a_single_step_is_one_only_with_workers(self):
        allocated = [0, 0, 425 * KIB, 425 * KIB]
        self.assertEqual(late_first_uses(allocated, 3), 425 * KIB)
        self.assertEqual(late_first_uses(allocated, 1), 0)

    def test_a_leak_is_not_explained_by_them(self):
        for leak in (4 * KIB, 17 * KIB, 425 * KIB, 1024 * KIB):
            allocated = [leak * stretch for stretch in range(11)]
            self.assertGreater(allocated[-1] - late_first_uses(allocated, 3), ALLOWED["allocated"], leak)


class Soak(HostTest):
    def assertFlat(self, scenario, warm_up, rounds, stretch, lasting_threads=1, **variables):
        # The C library counts the freed blocks in its per-thread caches as allocated, and those fill slowly.
        output = self.host(scenario, SOAK_ROUNDS=warm_up + rounds, SOAK_STRETCH=stretch,
                           GLIBC_TUNABLES="glibc.malloc.tcache_count=0", **variables)
        stretches = {line["round"]: line for line in map(json.loads, output.splitlines())}
        first, last = stretches[warm_up], stretches[warm_up + rounds]
        if FULL:
            print(f"\n{self.id()}\n  {first}\n  {last}")
        growth = {name: last[name] - first[name] for name in ALLOWED}
        allocated = [line["allocated"] for done, line in stretches.items() if done >= warm_up]
        growth["allocated"] -= late_first_uses(allocated, lasting_threads)
        for name, allowed in ALLOWED.items():
            self.assertLessEqual(growth[name], allowed, f"{name} grows:\n{output}")

    # The warm-up fills the driver's 2 MiB of recent code.
    def soak_pipelines(self, threads):
        self.assertFlat("soak-pipelines", 1000, 10000 if FULL else 1000, 100, threads, SCORIA_THREADS=threads)

    def test_a_new_pipeline_in_each_round(self):
        self.soak_pipelines(threads=3)

    def test_a_new_pipeline_in_each_round_without_workers(self):
        self.soak_pipelines(threads=1)

    def test_a_whole_instance_in_each_round(self):
        self.assertFlat("soak-instances", 20, 200 if FULL else 40, 10, SCORIA_COMPILE="always",
                        SCORIA_CACHE=self.folder())
