"""Projects a frame's time on many cores from its trace on one thread, by replaying its tasks on that many workers.

As a program, it does so for the later half of the command buffers in any program's trace, and prints JSON.
"""

from __future__ import annotations

import argparse
import heapq
import json
import statistics
from dataclasses import dataclass, field
from pathlib import Path

from drivers import Json

CORES = (2, 16, 64)


@dataclass
class Frame:
    """One command buffer. Times are in microseconds."""

    duration: float
    # The tasks of each parallel loop, in the order in which they are handed out.
    loops: list[list[float]] = field(default_factory=list)

    def serial(self) -> float:
        """The time outside all tasks."""
        return self.duration - sum(sum(tasks) for tasks in self.loops)


def frames_of(events: list[Json]) -> list[Frame]:
    """The command buffers of a trace with one thread. What is nested in a task counts as part of it."""
    frames: list[Frame] = []
    frame_end = task_end = 0.0
    spans = (event for event in events if event.get("cat") in ("commands", "loop", "task"))
    for span in sorted(spans, key=lambda event: (event["ts"], -event["dur"])):
        middle, end = span["ts"] + span["dur"] / 2, span["ts"] + span["dur"]
        if span["cat"] == "commands":
            frames.append(Frame(span["dur"]))
            frame_end = end
        elif middle < task_end or middle > frame_end:
            continue
        elif span["cat"] == "loop":
            frames[-1].loops.append([])
        else:
            frames[-1].loops[-1].append(span["dur"])
            task_end = end
    return frames


def loop_time(tasks: list[float], cores: int) -> float:
    """Each task goes to the worker that is free first."""
    free_at = [0.0] * cores
    for task in tasks:
        heapq.heapreplace(free_at, free_at[0] + task)
    return max(free_at)


def project(frames: list[Frame], recording: float) -> Json:
    """Medians over the frames, each of which also takes `recording` microseconds on the application's thread."""

    def parallel(frame: Frame, cores: int) -> float:
        return sum(loop_time(tasks, cores) for tasks in frame.loops)

    def speedup(frame: Frame, cores: int) -> float:
        return (recording + frame.duration) / (recording + frame.serial() + parallel(frame, cores))

    def balance(frame: Frame, cores: int) -> float:
        return parallel(frame, 1) / cores / parallel(frame, cores) if parallel(frame, 1) else 1

    return {
        "serial_share": statistics.median((recording + f.serial()) / (recording + f.duration) for f in frames),
        "tasks": statistics.median_low(sum(map(len, frame.loops)) for frame in frames),
        "balance": {str(cores): statistics.median(balance(frame, cores) for frame in frames) for cores in CORES},
        "speedup": {str(cores): statistics.median(speedup(frame, cores) for frame in frames) for cores in CORES},
    }


def project_later_half(events: list[Json]) -> Json:
    """The steady work of a program, as one frame. Its own time, and so that of recording, is not in a trace."""
    frames = frames_of(events)
    later = frames[len(frames) // 2:]
    if not later:
        raise ValueError("it holds no command buffer")
    loops = [loop for frame in later for loop in frame.loops]
    return project([Frame(sum(frame.duration for frame in later), loops)], 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trace", type=Path, help="a file that SCORIA_TRACE named, with SCORIA_THREADS=1")
    path = parser.parse_args().trace
    try:
        print(json.dumps(project_later_half(json.loads(path.read_text(encoding="utf-8"))["traceEvents"]), indent=2))
    except (OSError, ValueError, KeyError, TypeError) as error:
        parser.error(f"{path} is not a usable trace: {error}")


if __name__ == "__main__":
    main()
