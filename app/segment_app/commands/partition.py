"""`segment partition`."""

import time
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import segment

from .. import volumes
from ..jobs import check_apart
from ..reporting import counter, print_fields, print_written
from . import options
from .groups import Tuning


def partition(
    image: options.ImageOrVolume,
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
    spacing: options.Spacing = None,
    threads: options.Threads = None,
) -> None:
    """Split a picture or a volume into the regions that strokes of several colours or numbers point to."""
    settings = Tuning(smoothness, connectivity, model).for_cut() | {"threads": threads}
    if volumes.is_volume(image, page, output):
        options.refuse_unused("on a volume", overlay=overlay)
        if not output:
            raise ValueError("say what to write, with -o LABELS.nii.gz, LABELS.nrrd or LABELS.tif")
        segment.files.check_volume_output(output, [image, seeds])
        _partition_volume(
            volumes.read_volume(image, page, options.parse_spacing(spacing)), seeds, output, settings
        )
        return
    options.refuse_unused("on a picture", spacing=spacing)
    files, outputs = segment.files, [path for path in (output, overlay) if path]
    if not outputs:
        raise ValueError("say what to write, with -o LABELS.png or --overlay FILE")
    check_apart(outputs)
    if output:
        files.check_output(output, [image, seeds], content="labels")
    if overlay:
        files.check_output(overlay, [image, seeds], content="opaque")
    picture = files.read_picture(image, page=page)
    regions = files.read_regions(seeds, picture)
    result, seconds = _timed(picture, regions, settings)
    if output:
        files.write_labels(output, result.labels)
    if overlay:
        files.write_label_overlay(overlay, picture, result.labels, regions)
    print_fields(("regions", len(set(regions[regions > 0].tolist()))))
    _print_solve(result, seconds)
    print_written(outputs)


def _partition_volume(
    volume: "segment.files.Volume", seeds: Path, output: Path, settings: dict[str, Any]
) -> None:
    regions = segment.files.read_volume(seeds, like=volume).voxels
    result, seconds = _timed(volume.voxels, regions, settings | {"spacing": volume.spacing})
    segment.files.write_volume(output, result.labels, volume)
    for number in sorted(set(regions[regions > 0].tolist())):
        print_fields((f"region {number:.0f}", volumes.size_of(int((result.labels == number).sum()), volume)))
    _print_solve(result, seconds)
    print_fields(*(("note", note) for note in result.notes + volumes.notes_on_spacing(volume)))
    print_written([output])


def _timed(image: Any, regions: Any, settings: dict[str, Any]) -> tuple["segment.Partition", float]:
    with counter() as progress:
        start = time.perf_counter()
        result = segment.partition(image, regions, **settings, progress=progress)
        return result, time.perf_counter() - start


def _print_solve(result: "segment.Partition", seconds: float) -> None:
    print_fields(
        ("model", result.model), ("guarantee", result.expansion.guarantee), ("time", f"{seconds:.2f} s")
    )
