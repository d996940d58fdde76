"""Timing, peak memory and tables, for every benchmark."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")


def timed(task: Callable[[], Result], runs: int = 3) -> tuple[float, Result]:
    """The best time of a few runs, stopping early after three seconds, and the task's result."""
    times: list[float] = []
    while len(times) < runs and sum(times) < 3:
        start = time.perf_counter()
        result = task()
        times.append(time.perf_counter() - start)
    return min(times), result


def resident(field: str = "VmRSS") -> int:
    """This process's memory in bytes, or with "VmHWM" its peak. Linux only."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))


def peak_during(task: Callable[[], object]) -> int:
    """The most memory that the process holds while `task` runs. Linux only."""
    Path("/proc/self/clear_refs").write_text("5")
    task()
    return resident("VmHWM")


def in_new_process(module: str, call: str) -> float:
    """The value of `module.call`, in a process whose heap has nothing to reuse."""
    program = f"import {module}; print({module}.{call})"
    return float(subprocess.check_output([sys.executable, "-c", program], cwd=Path(__file__).parent))


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    """Print Markdown, a row at a time."""
    headings = list(headings)
    print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
