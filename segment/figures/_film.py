"""Write frames as a GIF or as a folder of PNG files, completely or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from PIL import Image

from .._atomic import PathLike, atomic_write, check_writable
from ._style import BELIEF_COLOURS

_MILLISECONDS = 140
_FIRST_MILLISECONDS, _LAST_MILLISECONDS = 1000, 2500


def check_destination(path: PathLike) -> None:
    """Raise ValueError unless `write_film` can use the path."""
    target = Path(path)
    if _is_gif(path) or not target.exists():
        check_writable(path)
    elif not target.is_dir():
        raise ValueError(f"{path} is a file; end the name in .gif, or name a folder for PNG frames")
    elif any(not entry.name.startswith(".") for entry in target.iterdir()):
        raise ValueError(f"the folder {path} is not empty; give a new or empty one for the frames")
    else:
        check_writable(target / "frame.png")


def write_film(path: PathLike, frames: Iterator[Image.Image]) -> None:
    """Write two or more RGB frames of one size."""
    if _is_gif(path):
        _write_gif(path, frames)
    else:
        _write_folder(Path(os.path.realpath(path)), frames)


def _is_gif(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".gif"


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


def _write_folder(folder: Path, frames: Iterator[Image.Image]) -> None:
    """A folder that exists is filled, not replaced, since a shell or a file manager may have it open."""
    exists = folder.is_dir()
    partial = (folder if exists else folder.parent) / f".{secrets.token_hex(8)}.partial"
    partial.mkdir()
    try:
        for number, frame in enumerate(frames):
            frame.save(partial / f"frame-{number:04}.png")
        if exists:
            for file in list(partial.iterdir()):
                file.replace(folder / file.name)
        else:
            partial.replace(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
