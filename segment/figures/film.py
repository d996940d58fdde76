"""Write frames as a GIF or as a folder of PNG files, completely or not at all."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from PIL import Image

from ..files.disk import PathLike, atomic_write, staged
from .style import BELIEF_COLOURS

_MILLISECONDS = 140
_FIRST_MILLISECONDS, _LAST_MILLISECONDS = 1000, 2500


def write_film(path: PathLike, frames: Iterator[Image.Image]) -> None:
    """Write two or more RGB frames of one size."""
    if Path(path).suffix.lower() == ".gif":
        _write_gif(path, frames)
    else:
        with staged(path) as folder:
            folder.mkdir()
            for number, frame in enumerate(frames):
                frame.save(folder / f"frame-{number:04}.png")


def _write_gif(path: PathLike, frames: Iterator[Image.Image]) -> None:
    """All frames share one palette, so nothing flickers."""
    first = next(frames)
    palette = _palette(first)
    indexed = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in chain([first], frames)]
    durations = [_FIRST_MILLISECONDS, *[_MILLISECONDS] * (len(indexed) - 2), _LAST_MILLISECONDS]
    with atomic_write(path) as file:
        indexed[0].save(file, "GIF", save_all=True, append_images=indexed[1:], duration=durations, loop=0)


def _palette(frame: Image.Image) -> Image.Image:
    """White, the whole belief scale, and the other colours of one frame."""
    scale = BELIEF_COLOURS(np.linspace(0, 1, 65), bytes=True)[:, :3].ravel().tolist()
    others = frame.quantize(188, Image.Quantize.MAXCOVERAGE).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette([255, 255, 255, *scale, *others[: 3 * 188]])
    return palette
