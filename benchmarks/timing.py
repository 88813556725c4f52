"""Times calls and processes, and puts the figures into words. A part yields a table's header, then its rows."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

Row = Sequence[str]
HEADER = ("Measure", "DLS", "Against", "Ratio")


def medians(*cases: tuple[Callable[[Any], object], Sequence[Any]], rounds: int = 9) -> list[float]:
    """The median time of each call over its inputs.

    The cases take turns, so that all see the same machine. No input comes twice in a row, because the processor
    would learn its branches."""
    times: list[list[float]] = [[] for _ in cases]
    for turn in range(rounds + 1):
        for found, (call, inputs) in zip(times, cases, strict=True):
            for each in inputs:
                start = time.perf_counter()
                call(each)
                if turn:  # the first warms up
                    found.append(time.perf_counter() - start)
    return [median(found) for found in times]


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_bytes: int
    status: int
    out: str
    err: str


# pip compiles Python's bytecode as it installs. Here a run that is not counted does that.
_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}

# A process counts its parent's memory at the start as its own, so a small parent starts and measures it.
_PARENT = """
import os, resource, sys, time
if cap := int(sys.argv[1]):
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[2:]], os.environ), 0)
print(f"\\n{time.perf_counter() - start} {usage.ru_maxrss} {os.waitstatus_to_exitcode(status)}", end="")
"""


def python(*arguments: str | Path, env: Mapping[str, str] | None = None, memory: int = 0) -> Process:
    """Run a new interpreter, on Linux or macOS. `memory` caps its address space."""
    command = [sys.executable, "-c", _PARENT, str(memory), *arguments]
    variables = os.environ | _INSTALLED | dict(env or {})
    run = subprocess.run(command, capture_output=True, text=True, env=variables, check=True)
    out, _, figures = run.stdout.rpartition("\n")
    elapsed, peak, status = figures.split()
    return Process(float(elapsed), int(peak) * (1 if sys.platform == "darwin" else 1024), int(status), out, run.stderr)


def succeeded(process: Process) -> Process:
    if process.status:
        raise RuntimeError(f"A measured process failed with status {process.status}:\n{process.err}")
    return process


def agree(ours: float, theirs: float, what: str) -> None:
    if not math.isclose(ours, theirs, rel_tol=1e-7):
        raise RuntimeError(f"{what}: DLS gives {ours}, and the other {theirs}.")


def figure(value: float) -> str:
    """Three digits."""
    return f"{float(f'{value:.3g}'):,g}"


def duration(time: float) -> str:
    unit, size = ("s", 1.0) if time >= 1 else ("ms", 1e-3) if time >= 1e-3 else ("µs", 1e-6)
    return f"{figure(time / size)} {unit}"


def megabytes(count: int) -> str:
    return f"{count / 1e6:,.0f} MB"


def faster(what: str, ours: float, theirs: float) -> Row:
    return what, duration(ours), duration(theirs), f"{figure(theirs / ours)}x faster"


def slower(what: str, ours: float, base: float) -> Row:
    return what, duration(ours), duration(base), f"{figure(ours / base)}x the time"
