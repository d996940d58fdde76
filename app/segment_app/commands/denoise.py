"""`segment denoise`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..jobs import DenoiseJob
from ..reporting import counter, print_fields, print_solution, print_written
from . import options
from .groups import Tuning


def denoise(
    image: options.Image,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Write the clean bitmap.")],
    flip_rate: options.FlipRate = None,
    smoothness: options.Smoothness = None,
    connectivity: options.Connectivity = options.Neighbours.EIGHT,
    one_bit: options.OneBit = False,
    page: options.Page = None,
    threads: options.Threads = None,
) -> None:
    """Remove speckle from a black and white picture or a scan."""
    job = DenoiseJob(image, page, Tuning(smoothness, connectivity).for_denoise(flip_rate), output, one_bit)
    with counter() as progress:
        result, seconds = job.run(threads, progress)
    print_fields(
        ("method", result.method),
        ("flip rate", f"{result.flip_rate:.3g}"),
        ("smoothness", f"{result.smoothness:.3g}"),
    )
    print_solution(result.solution, seconds)
    print_fields(*(("note", note) for note in result.notes))
    print_written(job.outputs)
