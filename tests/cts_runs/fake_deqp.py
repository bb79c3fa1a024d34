#!/usr/bin/env python3
"""Stands in for deqp-vk. FAKE_SUITE names a JSON file that maps each case to what it does."""

import fnmatch
import json
import os
import signal
import sys
import time
from pathlib import Path

suite_path = Path(os.environ["FAKE_SUITE"])
suite = json.loads(suite_path.read_text())
options = dict(argument.split("=", 1) for argument in sys.argv[1:])
assert len(options) == len(sys.argv) - 1, "deqp-vk refuses an option given twice"
sys.stdout.reconfigure(line_buffering=True)


def trace(event):
    with suite_path.with_name("trace.txt").open("a") as file:
        print(event, file=file)


if options.get("--deqp-runmode") == "stdout-caselist":
    trace("list")
    print("GROUP: dEQP-VK.api")
    for name in suite:
        if any(fnmatch.fnmatchcase(name, pattern) for pattern in options["--deqp-case"].split(",")):
            print(f"TEST: {name}")
    sys.exit()

wanted = Path(options["--deqp-caselist-file"]).read_text().split()
if any(suite.get(name) == "no_start" for name in wanted):
    sys.exit("FATAL ERROR: no Vulkan device")

log = open(options["--deqp-log-filename"], "w", buffering=1)
print("#beginSession", file=log)
gave_up = False
# Like deqp-vk, this goes in its own order and not the list's.
for name, action in reversed(suite.items()):
    if name not in wanted:
        continue
    print(f"\nTest case '{name}'..")
    print(f"#beginTestCaseResult {name}\nlog of {name}", file=log)
    trace(name)
    if action == "crash":
        print("driver: bad \x1b[0m<thing>", file=sys.stderr)
        os.kill(os.getpid(), signal.SIGSEGV)
    if action == "exit":
        sys.exit(0)
    while action in ("hang", "noisy_hang"):
        if action == "noisy_hang":
            print("still here")
        time.sleep(0.02)
    if action == "environment":
        action = f"Fail ({os.environ.get('VK_ICD_FILENAMES')} {os.environ.get('WRAPPED')} {os.getcwd()})"
    print("  " + {"crash_after": "Pass (ok)"}.get(action, action if "(" in action else f"{action} (as planned)"))
    if action == "crash_after":
        os.abort()
    if action == "DeviceLost":
        gave_up = True
        break
print("\nDONE!\n\nTest run totals:\n  Passed:        0/0 (0.0%)")
if gave_up:
    sys.exit("Test run was ABORTED!")
