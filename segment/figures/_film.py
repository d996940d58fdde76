"""Write frames as a GIF or as a folder of PNG files, completely or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from PIL import Image

from .._atomic import PathLike, atomic_write, check_writable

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
    """All frames share the first one's palette, which its colour scale fills out, so nothing flickers."""
    first = next(frames)
    palette = first.quantize(255, Image.Quantize.MAXCOVERAGE)
    indexed = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in chain([first], frames)]
    durations = [_FIRST_MILLISECONDS, *[_MILLISECONDS] * (len(indexed) - 2), _LAST_MILLISECONDS]
    with atomic_write(path) as file:
        indexed[0].save(file, "GIF", save_all=True, append_images=indexed[1:], duration=durations, loop=0)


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
