"""`segment cut`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..jobs import CutJob, Hints
from ..reporting import counter, print_fields, print_solution, print_written
from . import options


def cut(
    image: options.Image,
    seeds: options.Seeds = None,
    box: options.Box = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the mask: 255 object, 0 background."),
    ] = None,
    cutout: Annotated[Path | None, Option(metavar="FILE", help="Write the object on transparency.")] = None,
    overlay: Annotated[
        Path | None, Option(metavar="FILE", help="Write the outline over the picture.")
    ] = None,
    softness: options.Softness = 1.0,
    fill: options.Fill = None,
    crop: options.Crop = False,
    object_colour: options.ObjectColour = None,
    background_colour: options.BackgroundColour = None,
    object_mask: options.ObjectMask = None,
    background_mask: options.BackgroundMask = None,
    prior: options.Prior = None,
    smoothness: options.Smoothness = None,
    connectivity: options.Connectivity = options.Neighbours.EIGHT,
    model: options.Model = None,
    exact: options.Exact = False,
    page: options.Page = None,
    threads: options.Threads = None,
) -> None:
    """Cut an object out of a picture, from strokes, a box or both."""
    hints = Hints(
        seeds, options.parse_box(box), object_mask, background_mask, prior, object_colour, background_colour
    )
    hints.check()
    if not (output or cutout or overlay):
        raise ValueError("say what to write, with -o MASK.png, --cutout FILE or --overlay FILE")
    style = options.cutout_style(softness, fill, crop, needs=None if cutout else "--cutout FILE")
    settings = options.cut_settings(connectivity, smoothness, model, exact)
    job = CutJob(image, page, hints, settings, output, cutout, overlay, style)
    with counter() as progress:
        result, seconds = job.run(threads, progress)
    print_fields(("object", f"{int(result.mask.sum()):,} of {result.mask.size:,} pixels"))
    print_solution(result.solution, seconds)
    print_fields(*(("note", note) for note in result.notes))
    print_written(job.outputs)
