"""`segment trace`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import segment

from ..jobs import Hints
from ..reporting import counter, print_written
from . import options
from .groups import Pointers, Tuning


def trace(
    image: options.Image,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="PATH", help="A name ending in .gif, or a folder for PNG frames."),
    ],
    *,
    pointers: Pointers,
    denoise: options.Denoise = False,
    frames: Annotated[int, Option(min=2, metavar="N", help="The most frames to draw.")] = 60,
    tuning: Tuning,
    flip_rate: options.FlipRate = None,
    page: options.Page = None,
) -> None:
    """Animate the beliefs as a cut or a denoising forms."""
    if denoise:
        options.refuse_unused("with --denoise", **vars(pointers))
        hints, settings = Hints(), tuning.for_denoise(flip_rate)
    else:
        options.refuse_unused("without --denoise", flip_rate=flip_rate)
        hints, settings = pointers.hints(), tuning.for_cut()
        settings.pop("exact", None)  # The film is always of the whole grid.
    if output.suffix[1:2].isalpha() and output.suffix.lower() != ".gif" and not output.is_dir():
        raise ValueError(f"cannot write {output}; end the name in .gif, or name a folder for PNG frames")
    segment.files.check_output(output, [image, *hints.paths], content="animation")
    picture = segment.files.read_picture(image, page=page)
    if denoise:
        energy = segment.denoise(picture, **settings).energy
    else:
        energy = segment.cut_energy(picture, **hints.read(picture), **settings)
    with counter("Drawing: {} frames") as progress:
        segment.figures.save_animation(
            energy, output, picture=picture.to_rgb8(), frames=frames, progress=progress
        )
    print_written([output])
