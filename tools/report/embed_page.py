#!/usr/bin/env python3
"""Writes the report's markup, style and scripts as C++ strings."""

import argparse
from pathlib import Path

PAGE = Path(__file__).parent / "page"
# A script may use what those before it declare.
SCRIPTS = ["text", "texels", "pieces", "capture", "replay", "views", "viewer", "list", "details", "members", "inputs",
           "history", "steps", "address", "main"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("registry", type=Path, help="not used")
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    head = (PAGE / "head.html").read_text("utf-8").replace("/* style.css */", (PAGE / "style.css").read_text("utf-8"))
    script = '"use strict";\n' + "".join((PAGE / f"{name}.js").read_text("utf-8") for name in SCRIPTS)
    strings = {"kPageHead": head, "kPageScript": script}
    text = "".join(f'constexpr char {name}[] = R"page({value})page";\n' for name, value in strings.items())
    (arguments.folder / "page.inc").write_text(text, "utf-8")


if __name__ == "__main__":
    main()
