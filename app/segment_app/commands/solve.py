"""`segment solve`."""

import json
import time
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import segment

from ..reporting import counter, print_fields, print_solution
from . import options

_MOST_LABELS_SHOWN = 60


class Schedule(StrEnum):
    FAST = "fast"
    SHORTEST = "shortest"
    SCALING = "scaling"


def solve(
    model: Annotated[Path, Argument(metavar="MODEL", help="A UAI MARKOV file or a DIMACS max-flow file.")],
    as_json: Annotated[bool, Option("--json", help="Print energy, lower_bound and labels as JSON.")] = False,
    schedule: Annotated[Schedule, Option(help="The order in which chains are found.")] = Schedule.FAST,
    threads: options.Threads = None,
) -> None:
    """Find the least energy of a UAI or DIMACS model; or with more than two labels, a low one."""
    energy, solver = segment.files.read_model(model, any_labels=True), segment.solve
    if isinstance(energy, dict):
        options.refuse_unused("with more than two labels", schedule=schedule != Schedule.FAST)
        _expand(energy, as_json, threads)
        return
    with counter() as progress:
        start = time.perf_counter()
        solution = solver(energy, schedule=schedule.value, threads=threads, progress=progress)
        seconds = time.perf_counter() - start
    labels = solution.labels.astype(int).tolist()
    if as_json:
        print(json.dumps({"energy": solution.energy, "lower_bound": solution.lower_bound, "labels": labels}))
        return
    print_solution(solution, seconds)
    summary = f"{sum(labels):,} of {len(labels):,} are 1; --json lists them"
    print_fields(("labels", summary if len(labels) > _MOST_LABELS_SHOWN else "".join(map(str, labels))))


def _expand(model: dict[str, Any], as_json: bool, threads: int | None) -> None:
    expand = segment.expand
    with counter() as progress:
        start = time.perf_counter()
        result = expand(**model, threads=threads, progress=progress)
        seconds = time.perf_counter() - start
    labels = result.labels.tolist()
    if as_json:
        print(json.dumps({"energy": result.energy, "lower_bound": None, "labels": labels}))
        return
    shown = (
        f"{len(labels):,}; --json lists them"
        if len(labels) > _MOST_LABELS_SHOWN
        else " ".join(map(str, labels))
    )
    print_fields(
        ("energy", result.energy),
        ("guarantee", result.guarantee),
        ("time", f"{seconds:.2f} s"),
        ("labels", shown),
    )
