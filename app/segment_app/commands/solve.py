"""`segment solve`."""

import json
import time
from enum import StrEnum
from pathlib import Path
from typing import Annotated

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
    """Find the least energy of a UAI or DIMACS model."""
    energy, solver = segment.files.read_model(model), segment.solve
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
