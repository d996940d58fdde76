"""`segment partition`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

import segment

from ..jobs import check_apart
from ..reporting import counter, print_fields, print_written
from . import options
from .groups import Tuning


def partition(
    image: options.Image,
    seeds: Annotated[
        Path, Option(metavar="FILE", help="A label image, or strokes in one colour for each region.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write each pixel's region number.")
    ] = None,
    overlay: Annotated[
        Path | None, Option(metavar="FILE", help="Write the regions over the picture.")
    ] = None,
    smoothness: options.Smoothness = None,
    connectivity: options.Connectivity = options.Neighbours.EIGHT,
    model: options.Model = None,
    page: options.Page = None,
    threads: options.Threads = None,
) -> None:
    """Split a picture into the regions that strokes of several colours point to."""
    files, outputs = segment.files, [path for path in (output, overlay) if path]
    if not outputs:
        raise ValueError("say what to write, with -o LABELS.png or --overlay FILE")
    check_apart(outputs)
    if output:
        files.check_output(output, [image, seeds], content="labels")
    if overlay:
        files.check_output(overlay, [image, seeds], content="opaque")
    picture = files.read_picture(image, page=page)
    regions, settings = files.read_regions(seeds, picture), Tuning(smoothness, connectivity, model).for_cut()
    with counter() as progress:
        start = time.perf_counter()
        result = segment.partition(picture, regions, **settings, threads=threads, progress=progress)
        seconds = time.perf_counter() - start
    if output:
        files.write_labels(output, result.labels)
    if overlay:
        files.write_label_overlay(overlay, picture, result.labels, regions)
    print_fields(
        ("regions", len(set(regions[regions > 0].tolist()))),
        ("model", result.model),
        ("guarantee", result.expansion.guarantee),
        ("time", f"{seconds:.2f} s"),
    )
    print_written(outputs)
