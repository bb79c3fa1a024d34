"""The results as Markdown tables, for the terminal and for a page that marks where each belongs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

import projection
from drivers import SCORIA, Json


def markdown(titles: list[str], rows: Iterable[list[str]]) -> str:
    """The first column is text, the others numbers."""
    lines = [titles, ["---"] + ["---:"] * (len(titles) - 1), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def number(value: float | None, digits: int = 1, unit: str = "") -> str:
    """A dash if there is no value."""
    return "-" if value is None else f"{value:,.{digits}f}{unit}"


def scene_table(report: Json, key: str, ratio: str, digits: int) -> str:
    """One figure of each scene on each driver."""
    drivers = list(report["scenes"][0]["results"])
    rows = [
        [f"`{scene['name']}`", *(number(scene["results"][name].get(key), digits) for name in drivers),
         number(scene["ratios"].get(ratio), 1, "x")]
        for scene in report["scenes"]
    ]
    rows.append(["geometric mean", *[""] * len(drivers), number(report["geometric_means"].get(ratio), 1, "x")])
    return markdown(["scene", *drivers, "ratio"], rows)


def per_scene(study: Json, titles: list[str], cells: Callable[[Json], list[str]], last: list[str] | None = None) -> str:
    """A row for each scene of a study."""
    rows = [[f"`{name}`", *cells(row)] for name, row in study["scenes"].items()]
    return markdown(["scene", *titles], rows + ([last] if last else []))


def avx2_table(study: Json) -> str:
    return per_scene(study, ["frame, ms", "ratio"],
                     lambda row: [number(row["frame_ms"]), number(row.get("ratio"), 1, "x")],
                     ["geometric mean", "", number(study.get("geometric_mean"), 1, "x")])


def warm_table(study: Json) -> str:
    return per_scene(study, [*study["drivers"], "ratio"], lambda row: [
        *(number(row["first_image_ms"].get(name), 0) for name in study["drivers"]), number(row.get("ratio"), 1, "x")])


def threads_table(study: Json) -> str:
    counts = [count for row in list(study["scenes"].values())[:1] for count in row["speedup"]]
    return per_scene(study, ["1 thread, ms", *(f"{count} threads" for count in counts)], lambda row: [
        number(row["frame_ms"]["1"]), *(number(speedup, 2, "x") for speedup in row["speedup"].values())])


def tenfold_table(study: Json) -> str:
    return per_scene(study, ["frame time", "peak memory"],
                     lambda row: [number(row["time"], 1, "x"), number(row["memory"], 2, "x")])


def projection_table(study: Json) -> str:
    most = projection.CORES[-1]
    titles = ["serial share", "tasks", f"balance on {most}", *(f"projected, {n} cores" for n in projection.CORES)]
    return per_scene(study, titles, lambda row: [
        number(100 * row["serial_share"], 1, "%"), number(row["tasks"], 0),
        number(100 * row["balance"][str(most)], 0, "%"), *(number(value, 1, "x") for value in row["speedup"].values())])


def submits_table(study: Json) -> str:
    measures = [("empty_us", "no commands, µs", 1), ("dispatch_us", "one workgroup, µs", 1),
                ("draw_us", "one triangle in 64x64, µs", 1), ("barriers_us", "100 dispatches with barriers, µs", 0),
                ("idle_cpu_percent", "idle, % of a core", 3)]
    results = study["results"]
    return markdown(["submit", *results],
                    ([title, *(number(result[key], digits) for result in results.values())]
                     for key, title, digits in measures))


def client_table(study: Json) -> str:
    results = study["results"]
    scores = [number(result["score"], 0) for result in results.values()]
    rows = [["score", *scores, number(study.get("ratio"), 1, "x")]]
    if len(results) == 2:
        pairs = zip(*(result["scenes"] for result in results.values()))
        ranked = sorted((own["fps"] / peer["fps"], own["name"], own["fps"], peer["fps"]) for own, peer in pairs
                        if peer["fps"])
        rows += [[f"lowest ratio: `{name}`", number(own, 0), number(peer, 0), number(ratio, 1, "x")]
                 for ratio, name, own, peer in ranked[:1]]
    return markdown(["frames a second", *results, "ratio"], rows)


def memory_table(report: Json) -> str:
    drivers = list(report["scenes"][0]["results"])

    def cells(results: Json) -> list[str]:
        peaks = [results[name].get("peak_mib") for name in drivers]
        shares = [100 * peaks[0] / peak if peaks[0] and peak else None for peak in peaks[1:2]]
        return [*(number(peak, 0) for peak in peaks), *(number(share, 0, "%") for share in shares)]

    titles = ["scene", *drivers, *(f"{SCORIA} of {name}" for name in drivers[1:2])]
    return markdown(titles, ([f"`{scene['name']}`", *cells(scene["results"])] for scene in report["scenes"]))


STUDY_TABLES = {"avx2": avx2_table, "warm": warm_table, "threads": threads_table, "tenfold": tenfold_table,
                "projection": projection_table, "submits": submits_table, "vkmark": client_table,
                "glmark2": client_table}


def update(page: str, report: Json) -> str:
    """Replaces the table after each line `<!-- table: NAME -->` for which the report has figures."""
    tables = {
        "frame": scene_table(report, "frame_ms", "frame_rate", 1),
        "cold": scene_table(report, "first_image_ms", "first_image", 0),
        "memory": memory_table(report),
        **{name: STUDY_TABLES[name](study) for name, study in report["studies"].items()},
    }
    return re.sub(r"^(<!-- table: (\w+) -->)$(?:\n+\|.*(?:\n\|.*)*)?",
                  lambda found: f"{found[1]}\n\n{tables[found[2]]}" if found[2] in tables else found[0], page,
                  flags=re.MULTILINE)
