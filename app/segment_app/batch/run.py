"""Carry out a batch, show its progress, and sum it up."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

import segment

from ..folders import make_folder
from ..jobs import Job
from ..labelling.export import YoloFolder
from ..reporting import Failure, print_fields, tell
from .cluster import run_on_cluster
from .detections import labelled
from .ledger import LEDGER_NAME, claim_unfinished
from .plan import Plan, Request, make_plan
from .pool import run_in_pool
from .worker import Ending, Outcome


def run_batch(request: Request, *, redo: bool, workers: int | None, scheduler: str | None) -> int:
    """Return the exit status: 0 if all went well, 2 if only bad input failed, and otherwise 1."""
    start = time.perf_counter()
    plan = make_plan(request)
    _try_settings(request)
    _make_folders(request, plan.jobs)
    jobs = claim_unfinished(plan.jobs, request.output, redo=redo)
    endings: dict[str, Ending] = {}
    if jobs:
        with closing(
            run_on_cluster(jobs, scheduler) if scheduler else run_in_pool(jobs, workers)
        ) as outcomes:
            endings = dict(_with_progress(outcomes, len(jobs)))
    failures = {name: ending for name, ending in endings.items() if isinstance(ending, Failure)}
    done = len(jobs) - len(failures)
    _write_sets(request, plan, {name: job for name, job in plan.jobs.items() if name not in failures})
    failures |= plan.failures
    for name in sorted(failures):
        tell(f"Failed: {name}: {failures[name].message}")
    print_fields(*(("note", note) for note in [*plan.notes, *_gathered_notes(endings)]))
    print(
        f"{done} done, {len(plan.jobs) - len(jobs)} already finished, {len(failures)} failed, "
        f"in {time.perf_counter() - start:.1f} s; results are in {request.output}"
    )
    return min((failure.status for failure in failures.values()), default=0)


def _write_sets(request: Request, plan: Plan, finished: dict[str, Job]) -> None:
    if request.coco:
        segment.files.write_coco(request.coco, labelled(finished), categories=plan.categories)
    if request.yolo:
        is_from_yolo = request.boxes is not None and request.boxes.is_dir()  # COCO's ids have gaps.
        folder = YoloFolder(
            request.yolo,
            plan.categories if is_from_yolo else {name: k for k, name in enumerate(plan.categories)},
        )
        for picture in labelled(finished):
            folder.write(
                finished[picture.name].outputs[0].relative_to(request.output.resolve()).as_posix(), picture
            )
        folder.finish()


def _gathered_notes(endings: dict[str, Ending]) -> list[str]:
    """Each note once, without the figures in its brackets, and with the pictures that it is about."""
    names = defaultdict(list)
    for name, ending in sorted(endings.items()):
        for note in () if isinstance(ending, Failure) else ending:
            names[re.sub(r" \([\d.]+%[^)]*\)", "", note)].append(name)
    return [f"{', '.join(listed)}: {note}" for note, listed in names.items()]


def _try_settings(request: Request) -> None:
    """Refuse a bad setting once, and not for each picture. This also compiles before the workers race to."""
    pixels = [[0, 255], [0, 255]]
    if request.denoise:
        segment.denoise(pixels, **request.settings)
    else:
        segment.cut(pixels, [[1, 2], [0, 0]], subject=request.subject, **request.settings)


def _make_folders(request: Request, jobs: dict[str, Job]) -> None:
    for folder in request.output_folders:
        make_folder(folder)
        segment.files.check_output(folder / LEDGER_NAME)
    if request.coco:
        segment.files.check_output(request.coco, [request.boxes])
    for folder in {path.parent for job in jobs.values() for path in job.outputs}:
        make_folder(folder)


def _with_progress(outcomes: Iterator[Outcome], total: int) -> Iterator[Outcome]:
    """Pass the outcomes on, with a bar on a terminal, or a line for each picture in a log."""
    console = Console(stderr=True)
    if not console.is_terminal:
        for count, (name, ending) in enumerate(outcomes, start=1):
            tell(f"[{count}/{total}] {name}: {'failed' if isinstance(ending, Failure) else 'done'}")
            yield name, ending
        return
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "{task.description}"
    with Progress(*columns, console=console, transient=True) as bar:
        task, failed = bar.add_task("", total=total), 0
        for name, ending in outcomes:
            failed += isinstance(ending, Failure)
            bar.update(task, advance=1, description=f"{failed} failed" if failed else "")
            yield name, ending
