"""Carry out a batch, show its progress, and sum it up."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

import segment

from ..folders import make_folder
from ..jobs import Job
from ..labelling.collection import Collection
from ..labelling.summary import counted
from ..labelling.writing import Kind, write_export
from ..reporting import Failure, print_fields, tell
from .boxes import Boxes
from .cluster import run_on_cluster
from .detections import DetectionsJob
from .ledger import LEDGER_NAME, claim_unfinished
from .plan import Request, make_plan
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
    fields: list[tuple[str, str]] = []
    if plan.boxes is not None:
        finished = {name: job for name, job in plan.jobs.items() if name not in failures}
        fields, faults = _write_sets(request, plan.boxes, finished)
        failures |= faults
    failures |= plan.failures
    for name in sorted(failures):
        tell(f"Failed: {name}: {failures[name].message}")
    print_fields(*fields, *(("note", note) for note in [*plan.notes, *_gathered_notes(endings)]))
    print(
        f"{done} done, {len(plan.jobs) - len(jobs)} already finished, {len(failures)} failed, "
        f"in {time.perf_counter() - start:.1f} s; results are in {request.output}"
    )
    return min((failure.status for failure in failures.values()), default=0)


def _write_sets(
    request: Request, boxes: Boxes, finished: dict[str, Job]
) -> tuple[list[tuple[str, str]], dict[str, Failure]]:
    """Return the lines of the summary, and what failed. With no picture finished, nothing is replaced."""
    source = boxes.annotations
    collection = Collection(
        [job.entry(boxes.pictures[name]) for name, job in finished.items() if isinstance(job, DetectionsJob)],
        source.labelled.classes,
        fields=source.labelled.fields,
        left_out=boxes.left_out,
        failures=dict(boxes.faults),
        notes=[*boxes.notes, *_notes_on_stale(finished)],
        inputs=[source.path, *filter(None, [request.classes])],
    )
    if not collection.entries:
        return collection.summary.remarks(), collection.failures
    if request.coco:
        labelled = collection.labelled([each.picture for each in collection.entries])
        segment.files.write_coco(request.coco, labelled, tolerance=request.export.tolerance)
    notes = []
    for kind, folder in ((Kind.YOLO, request.yolo), (Kind.TRAINING, request.training)):
        if folder is not None:
            notes += write_export(collection, folder, replace(request.export, kinds={kind}), yolo_folder="")
    return [*collection.summary.fields(), *(("note", note) for note in notes)], collection.failures


def _notes_on_stale(jobs: dict[str, Job]) -> list[str]:
    ours = {path for job in jobs.values() for path in job.outputs}
    found = (path for job in jobs.values() if isinstance(job, DetectionsJob) for path in job.stale_cutouts)
    stale = [path.name for path in found if path not in ours]
    return [f"cut-outs of no box of this run, left as they were: {counted(stale)}"] if stale else []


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
        segment.files.check_output(request.coco, [request.boxes, request.classes])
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
