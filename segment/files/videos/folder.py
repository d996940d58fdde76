"""A folder of pictures as the frames of a video."""

import re
from pathlib import Path

from ...image.pictures.picture import Picture
from ..pictures.read import read_picture
from .decoder import USUAL_RATE

_SUFFIXES = [
    ".jpg",
    ".jpeg",
    ".png",
    ".tif",
    ".tiff",
    ".webp",
    ".bmp",
    ".heic",
    ".heif",
    ".avif",
    ".pbm",
    ".pgm",
    ".ppm",
]


class FrameFolder:
    rate = USUAL_RATE
    damage: str | None = None  # A damaged picture is found when it is read.

    def __init__(self, path: Path) -> None:
        try:
            found = [each for each in path.iterdir() if each.suffix.lower() in _SUFFIXES and each.is_file()]
        except OSError as error:
            raise ValueError(f"cannot read {path}: {error.strerror}") from error
        self.paths = sorted((each for each in found if not each.name.startswith(".")), key=_natural_order)
        if not self.paths:
            raise ValueError(f"the folder {path} holds no pictures; give a video, or a folder of its frames")
        self.names = [each.stem for each in self.paths]
        as_files = [f"{name}.".casefold() for name in self.names]
        if as_files != sorted(set(as_files)):
            self.names = [f"{number:05}-{name}" for number, name in enumerate(self.names)]

    def read(self, number: int) -> Picture:
        return read_picture(self.paths[number])

    def close(self) -> None:
        """No file is held open."""


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """So that frame 2 comes before frame 10."""
    pieces = re.split(r"([0-9]+)", path.stem.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], path.name
