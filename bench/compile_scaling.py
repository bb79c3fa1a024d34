#!/usr/bin/env python3
"""Shows how the compiler's CPU time and peak memory grow with a shader, for each of several ways to be large.

It times `scoria shader --emit asm`, which runs the front end and the code generator twice each.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEAD = """#version 460
layout(local_size_x = 64) in;
layout(binding = 0) buffer Data { uint data[]; };
layout(binding = 1) uniform sampler2D picture;
shared uint meeting[64];
uint stir(uint x, uint y) { return (x ^ y) * 9u + (x >> 3); }
void main() {
  uint i = gl_GlobalInvocationID.x, x = data[i], y = data[i + 64u];
  float f = float(x), g = float(y);
"""
TAIL = "data[i] = x + floatBitsToUint(f);\n}\n"


def repeated(statement: str) -> Callable[[int], str]:
    return lambda count: "".join(statement.replace("#", str(k + 2)) + "\n" for k in range(count))


def live_values(count: int) -> str:
    return (repeated("uint v# = x = x * y + #u;")(count) +
            "".join(f"x = x * y ^ v{k + 2};\n" for k in reversed(range(count))))


def switch(count: int) -> str:
    return "switch (y) {\n" + repeated("case #u: x = data[x + #u]; break;")(count) + "}\n"


# The body for a count of statements, and the smallest count.
SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "additions": (repeated("x += y;"), 2000),
    "arithmetic": (repeated("f = f * g + #.5; g = min(g, f) - #.25;"), 1000),
    "calls": (repeated("x = stir(x, y + #u);"), 500),
    "memory": (repeated("data[i + #u * 64u] = x; x += data[i + y + #u];"), 50),
    "branches": (repeated("if (x > #u) { x = data[#] / x; }"), 100),
    "loops": (repeated("for (uint k = 0; k < y; ++k) x = x * k + #u;"), 100),
    "switch": (switch, 100),
    "barriers": (repeated("meeting[i % 64u] = x; barrier(); x += meeting[# % 64];"), 50),
    "samples": (repeated("f += textureLod(picture, vec2(f, g), #.0).x;"), 100),
    "live-values": (live_values, 250),
}


def measure(command: Path, body: str) -> tuple[float, float]:
    """Returns seconds of CPU and MiB."""
    with tempfile.TemporaryDirectory() as folder:
        source, module = Path(folder, "large.comp"), Path(folder, "large.spv")
        source.write_text(HEAD + body + TAIL)
        subprocess.run(["glslangValidator", "--quiet", "-V", "-o", module, source], check=True)
        process = subprocess.Popen([command, "shader", "--emit", "asm", module], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise subprocess.CalledProcessError(process.returncode, command)
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/compile_scaling.py", description=__doc__)
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help=f"{', '.join(SHAPES)} (default: all)")
    parser.add_argument("--steps", type=int, default=3, help="sizes to try, each 4 times the last (default: 3)")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    options = parser.parse_args()
    if options.steps < 2:
        parser.error("--steps must be at least 2")
    for name in options.shapes:
        if name not in SHAPES:
            parser.error(f"there is no shape {name}")
    factors = [4 ** step for step in range(options.steps)]
    print("| shape | statements at 1x | " + " | ".join(f"{factor}x" for factor in factors) + " | last step |")
    print("| --- " * (len(factors) + 3) + "|")
    for name in options.shapes or SHAPES:
        body, count = SHAPES[name]
        costs = [measure(options.build / "bin/scoria", body(count * factor)) for factor in factors]
        cells = " | ".join(f"{seconds:.2f} s, {memory:.0f} MiB" for seconds, memory in costs)
        print(f"| {name} | {count:,} | {cells} | {costs[-1][0] / costs[-2][0]:.1f} times the time |", flush=True)


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"compile_scaling: {error}")
