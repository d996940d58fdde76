"""The options that several commands share, so that each is spelled and explained in one way."""

import math
import re
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


class Neighbours(StrEnum):
    FOUR = "4"
    EIGHT = "8"


class ModelName(StrEnum):
    LEARNED = "learned"
    FULL = "full"
    PLAIN = "plain"


class ReadingName(StrEnum):
    PART = "part"
    OBJECT = "object"
    GROUP = "group"


Image = Annotated[Path, Argument(metavar="IMAGE", help="The picture.", show_default=False)]
ImageOrVolume = Annotated[
    Path,
    Argument(metavar="IMAGE", help="The picture, or a volume's file or DICOM folder.", show_default=False),
]
Page = Annotated[int | None, Option(metavar="N", help="Which page or frame to read, counting from 1.")]
Threads = Annotated[int | None, Option(min=1, metavar="N", help="The most threads to solve with.")]

Seeds = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Strokes (green on the object and red on the background, among other pairs), "
        "a trimap, or labels of 0, 1 and 2.",
    ),
]
Box = Annotated[
    str | None,
    Option(
        metavar="L,T,R,B",
        help="A box around the object, in pixels from the top left. In a volume: the I,J,K of "
        "its first corner, and those just past its last.",
    ),
]
Click = Annotated[
    list[str] | None,
    Option(
        metavar="X,Y",
        help="A point on the object, in pixels from the top left; in a volume, I,J,K. Repeat it for more.",
    ),
]
Subject = Annotated[bool, Option("--subject", help="Cut the main subject, which needs no marks.")]
Reading = Annotated[
    ReadingName | None,
    Option(help="What marks on a photo mean: a shirt, the person or the crowd. By default the likeliest."),
]
ObjectColour = Annotated[
    str | None, Option(metavar="COLOUR", help="The colour of the object's strokes: a name, #rrggbb or R,G,B.")
]
BackgroundColour = Annotated[
    str | None, Option(metavar="COLOUR", help="The colour of the background's strokes.")
]
ObjectMask = Annotated[
    Path | None, Option(metavar="FILE", help="The object's seeds alone, in white on black.")
]
BackgroundMask = Annotated[
    Path | None, Option(metavar="FILE", help="The background's seeds alone, in white on black.")
]
Prior = Annotated[
    Path | None, Option(metavar="FILE", help="A rough mask or probability map to refine; white is object.")
]
Slices = Annotated[
    Path | None,
    Option(metavar="FILE", help="For a volume: a mask that is finished on some slices, to fill in."),
]
Spacing = Annotated[
    str | None, Option(metavar="I,J,K", help="A voxel's sides in millimetres, for a volume that lacks them.")
]

Label = Annotated[
    int | None,
    Option(
        min=0, metavar="N", help="In a prior or an object mask of class or instance numbers, the one to take."
    ),
]
OneBit = Annotated[bool, Option("--one-bit", help="Write one bit a pixel: PNG, or TIFF with Group 4.")]

Connectivity = Annotated[Neighbours, Option(help="How many neighbours a pixel has.")]
Smoothness = Annotated[
    float | None,
    Option(
        min=0,
        metavar="X",
        help="Higher values shorten the outline and may drop thin parts. "
        "By default 1 for a cut, and estimated for denoising.",
    ),
]
Model = Annotated[
    ModelName | None,
    Option(help="By default 'learned', which knows things. 'full' and 'plain' go by colour and edges."),
]
Exact = Annotated[
    bool, Option("--exact", help="Solve the whole grid of a large picture, not a band around the outline.")
]
Denoise = Annotated[bool, Option("--denoise", help="Denoise instead of cutting.")]
FlipRate = Annotated[
    float | None,
    Option(metavar="P", help="The share of pixels that noise has flipped, below 0.5. By default estimated."),
]

Softness = Annotated[
    float, Option(min=0, metavar="X", help="Higher values widen a cut-out's soft edge; 0 makes it hard.")
]
Fill = Annotated[
    str | None, Option(metavar="COLOUR", help="Put a cut-out on this colour instead of transparency.")
]
Matte = Annotated[
    bool,
    Option(
        "--matte", help="Find a cut-out's hair and fur in all that the seeds leave unmarked: a trimap's grey."
    ),
]
Crop = Annotated[bool, Option("--crop", help="Trim a cut-out to the object.")]


def parse_box(text: str | None) -> tuple[int, ...] | None:
    """Read "left,top,right,bottom"; or for a volume, the I,J,K of two corners."""
    if text is None:
        return None
    wanted = "four whole numbers, left,top,right,bottom, such as 40,20,300,260; or for a volume, six"
    return _numbers("--box", text, int, (4, 6), wanted)


def parse_click(text: str) -> tuple[int, ...]:
    """Read "x,y"; or for a volume, "i,j,k"."""
    wanted = "two whole numbers, x,y, such as 300,120; or for a volume, three"
    return _numbers("--click", text, int, (2, 3), wanted)


def parse_spacing(text: str | None) -> tuple[float, ...] | None:
    if text is None:
        return None
    wanted = "three lengths above 0, in millimetres, such as 0.5,0.5,2"
    spacing = _numbers("--spacing", text, float, (3,), wanted)
    if not all(0 < step < math.inf for step in spacing):
        raise ValueError(f"--spacing is {text!r}; give {wanted}")
    return spacing


def _numbers(flag: str, text: str, kind: type, counts: tuple[int, ...], wanted: str) -> tuple[Any, ...]:
    """With any spaces or brackets around them."""
    with suppress(ValueError):
        numbers = tuple(map(kind, re.split(r"\s*[,;]\s*|\s+", text.strip(" ()[]"))))
        if len(numbers) in counts:
            return numbers
    raise ValueError(f"{flag} is {text!r}; give {wanted}")


def refuse_unused(reason: str, **options: object) -> None:
    """Refuse options that were given but would do nothing; `reason` completes "--option has no effect"."""
    for name, value in options.items():
        if value is not None and value is not False:
            raise ValueError(f"--{name.replace('_', '-')} has no effect {reason}")
