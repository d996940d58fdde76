"""`segment cut`."""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

import segment

from ..jobs import CutJob
from ..reporting import counter, print_fields, print_solution, print_written
from ..volumes import VolumeCutJob, is_volume
from . import options
from .groups import Finish, Pointers, Tuning


def cut(
    image: options.ImageOrVolume,
    *,
    pointers: Pointers,
    reading: options.Reading = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the mask: 255 object, 0 background."),
    ] = None,
    cutout: Annotated[Path | None, Option(metavar="FILE", help="Write the object on transparency.")] = None,
    overlay: Annotated[
        Path | None, Option(metavar="FILE", help="Write the outline over the picture.")
    ] = None,
    finish: Finish,
    tuning: Tuning,
    one_bit: options.OneBit = False,
    page: options.Page = None,
    spacing: options.Spacing = None,
    threads: options.Threads = None,
) -> None:
    """Cut an object out of a picture or a volume, from a click, strokes or a box; or cut its main subject."""
    hints = pointers.hints()
    if is_volume(image, page, output):
        options.refuse_unused("on a volume", cutout=cutout, overlay=overlay, one_bit=one_bit, reading=reading)
        options.refuse_unused("on a volume", **finish.given)
        if not output:
            raise ValueError("say what to write, with -o MASK.nii.gz, MASK.nrrd or MASK.tif")
        steps = options.parse_spacing(spacing)
        _cut_volume(VolumeCutJob(image, page, hints, tuning.for_cut(), output, steps), threads)
        return
    options.refuse_unused("on a picture", spacing=spacing)
    if not (output or cutout or overlay):
        raise ValueError("say what to write, with -o MASK.png, --cutout FILE or --overlay FILE")
    if not output:
        options.refuse_unused("without -o MASK", one_bit=one_bit)
    if tuning.for_cut().get("model") in (None, "learned"):
        _load_ahead(threads)
    style = finish.style(needs=None if cutout else "--cutout FILE")
    settings = tuning.for_cut() | {"reading": reading and reading.value}
    job = CutJob(image, page, hints, settings, output, cutout, overlay, style, one_bit)
    with counter() as progress:
        result, seconds = job.run(threads, progress)
    print_fields(
        ("object", f"{int(result.mask.sum()):,} of {result.mask.size:,} pixels"), ("model", result.model)
    )
    if result.reading:
        print_fields(("reading", result.reading))
    print_solution(result.solution, seconds)
    print_fields(*(("note", note) for note in result.notes))
    print_written(job.outputs)


def _cut_volume(job: VolumeCutJob, threads: int | None) -> None:
    with counter() as progress:
        result, seconds = job.run(threads, progress)
    print_fields(("object", result.size), ("model", result.cut.model))
    print_solution(result.cut.solution, seconds)
    print_fields(*(("note", note) for note in result.remarks))
    print_written(job.outputs)


def _load_ahead(threads: int | None) -> None:
    """On another core, while Python imports the rest. The cut reports any fault, if it needs the network."""

    def load(load_network: Callable[[int | None], None]) -> None:
        with suppress(Exception):
            load_network(threads)

    threading.Thread(target=load, args=[segment.load_network]).start()
