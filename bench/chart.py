"""Draws each scene's frame rate over the faster peer's, as an SVG bar chart."""

from __future__ import annotations

import math
from html import escape

from drivers import Json

WIDTH, LEFT, RIGHT, TOP, BAR, GAP = 760, 130, 50, 62, 11, 8
COLOURS = ("#c2451e", "#e9a66b")
INK, GRID = "#24292f", "#d8dee4"


def text(x: float, y: float, words: str, anchor: str = "start", size: int = 13) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-size="{size}">{escape(words)}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'


def series_of(report: Json) -> dict[str, dict[str, float]]:
    """The ratios by legend and by row."""
    rows = {scene["name"]: scene["ratios"]["frame_rate"] for scene in report["scenes"] if scene["ratios"]}
    if not rows:
        return {}
    series = {"Scoria": {**rows, "geometric mean": report["geometric_means"]["frame_rate"]}}
    capped = report["studies"].get("avx2", {})
    if "geometric_mean" in capped:
        rows = {name: row["ratio"] for name, row in capped["scenes"].items() if "ratio" in row}
        series["Scoria with SCORIA_ISA=avx2"] = {**rows, "geometric mean": capped["geometric_mean"]}
    return series


def draw(report: Json) -> str:
    """The whole file."""
    series = series_of(report)
    names = list(series.get("Scoria", {}))
    largest = max((ratio for rows in series.values() for ratio in rows.values()), default=1)
    step = max(1, math.ceil(largest / 10))
    end = step * math.ceil(largest / step)
    unit = (WIDTH - LEFT - RIGHT) / end
    pitch = BAR * len(series) + GAP
    bottom = TOP + pitch * len(names)
    title = "Frame rate over the faster peer's (the dark line)"
    parts = [f"<title>{escape(title)}</title>", box(0, 0, WIDTH, bottom + 30, "#fff"), text(LEFT, 22, title, size=15)]
    for tick in range(0, end + 1, step):
        parts += [box(LEFT + tick * unit, TOP - GAP, 1, bottom - TOP + GAP, GRID),
                  text(LEFT + tick * unit, bottom + 16, f"{tick}x", "middle")]
    for row, name in enumerate(names):
        parts.append(text(LEFT - 8, TOP + row * pitch + (pitch - GAP) / 2 + 4, name, "end"))
    for index, (legend, ratios) in enumerate(series.items()):
        parts += [box(LEFT + 100 * index, 34, BAR, BAR, COLOURS[index]), text(LEFT + 100 * index + 16, 44, legend)]
        for name, ratio in ratios.items():
            y = TOP + names.index(name) * pitch + index * BAR
            parts += [box(LEFT, y, ratio * unit, BAR, COLOURS[index]),
                      text(LEFT + ratio * unit + 4, y + BAR - 2, f"{ratio:.1f}", size=10)]
    parts.append(box(LEFT + unit, TOP - GAP, 1, bottom - TOP + GAP, INK))
    return (f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{WIDTH}" height="{bottom + 30}" '
            f'viewBox="0 0 {WIDTH} {bottom + 30}" font-family="sans-serif" fill="{INK}">\n' + "\n".join(parts)
            + "\n</svg>\n")
