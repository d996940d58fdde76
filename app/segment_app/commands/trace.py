"""`segment trace`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import segment

from ..jobs import Hints
from ..reporting import counter, print_written
from . import options


def trace(
    image: options.Image,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="PATH", help="A name ending in .gif, or a folder for PNG frames."),
    ],
    seeds: options.Seeds = None,
    box: options.Box = None,
    denoise: options.Denoise = False,
    frames: Annotated[int, Option(min=2, metavar="N", help="The most frames to draw.")] = 60,
    object_colour: options.ObjectColour = None,
    background_colour: options.BackgroundColour = None,
    object_mask: options.ObjectMask = None,
    background_mask: options.BackgroundMask = None,
    prior: options.Prior = None,
    smoothness: options.Smoothness = None,
    connectivity: options.Connectivity = options.Neighbours.EIGHT,
    model: options.Model = None,
    exact: options.Exact = False,
    flip_rate: options.FlipRate = None,
    page: options.Page = None,
) -> None:
    """Animate the beliefs as a cut or a denoising forms."""
    hints = Hints(
        seeds, options.parse_box(box), object_mask, background_mask, prior, object_colour, background_colour
    )
    if denoise:
        options.refuse_unused("with --denoise", **vars(hints), model=model, exact=exact)
    else:
        options.refuse_unused("without --denoise", flip_rate=flip_rate)
        hints.check()
    _check_output(output, [image, *hints.paths])
    picture = segment.files.read_picture(image, page=page)
    if denoise:
        settings = options.denoise_settings(connectivity, smoothness, flip_rate)
        energy = segment.denoise(picture, **settings).energy
    else:
        settings = options.cut_settings(connectivity, smoothness, model, exact)
        energy = segment.cut_energy(picture.pixels, **hints.read(picture), **settings)
    with counter("Drawing: {} frames") as progress:
        segment.figures.save_animation(
            energy, output, picture=picture.to_rgb8(), frames=frames, progress=progress
        )
    print_written([output])


def _check_output(output: Path, inputs: list[Path]) -> None:
    """Frames go to a new or empty folder, where they can replace no input and mix with no older frames."""
    if output.suffix.lower() == ".gif":
        segment.files.check_output(output, inputs)
    elif output.is_dir():
        if any(not entry.name.startswith(".") for entry in output.iterdir()):
            raise ValueError(f"the folder {output} is not empty; give a new or empty one for the frames")
        segment.files.check_output(output / "frame.png")
    elif output.suffix[1:2].isalpha() or output.exists():
        raise ValueError(f"cannot write {output}; end the name in .gif, or name a folder for PNG frames")
    else:
        segment.files.check_output(output)
