"""Rounds of creating, drawing and destroying leave memory, threads and descriptors flat.

With SCORIA_TEST_SOAK=full, the rounds are as many as docs/embedding.md reports, and the figures are printed.
"""

import json
import os

from host_support import HostTest

FULL = os.environ.get("SCORIA_TEST_SOAK") == "full"
KIB = 1 << 10


class Soak(HostTest):
    def assertFlat(self, scenario, warm_up, rounds, stretch, **variables):
        # The C library counts the freed blocks in its per-thread caches as allocated, and those fill slowly.
        output = self.host(scenario, SOAK_ROUNDS=warm_up + rounds, SOAK_STRETCH=stretch,
                           GLIBC_TUNABLES="glibc.malloc.tcache_count=0", **variables)
        stretches = {line["round"]: line for line in map(json.loads, output.splitlines())}
        first, last = stretches[warm_up], stretches[warm_up + rounds]
        if FULL:
            print(f"\n{self.id()}\n  {first}\n  {last}")
        # A block of the least size that malloc has, lost in each round of the full run, is more than this.
        allowed = {"allocated": 32 * KIB, "resident": 2048 * KIB, "mapped": 2048 * KIB, "threads": 0, "descriptors": 0}
        for name, growth in allowed.items():
            self.assertLessEqual(last[name] - first[name], growth, f"{name} grows:\n{output}")

    # The warm-up fills the driver's 2 MiB of recent code.
    def test_a_new_pipeline_in_each_round(self):
        self.assertFlat("soak-pipelines", 1000, 10000 if FULL else 1000, 200)

    def test_a_whole_instance_in_each_round(self):
        self.assertFlat("soak-instances", 20, 200 if FULL else 40, 10, SCORIA_COMPILE="always",
                        SCORIA_CACHE=self.folder())
