"""A video file or a folder of frames, read one frame at a time."""

import math
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

from ...image.pictures.picture import Picture
from ..disk import PathLike, open_input
from .containers import container_of
from .decoder import Decoder
from .folder import FrameFolder

_BACKWARD_PIXELS = 40_000_000  # Frames decode only forward, so a run of them is held: 120 MB.
_LONGEST_RUN = 64


def is_video(path: PathLike) -> bool:
    """Whether a file's content is that of a video, whole or not."""
    try:
        with open_input(path) as file:
            return container_of(file) is not None
    except ValueError:
        return False


class Video:
    """Upright frames, numbered from 0 in the order of showing. Any thread may read them.

    A file is decoded once as it is opened, to count its frames; `progress` gets the count so far, and may
    raise an exception to stop. A folder's pictures go by their names, with numbers in order of value.

    Attributes:
        path: the file or the folder.
        shape: the rows and columns of every frame.
        rate: the mean number of frames a second; 25 for a folder.
        names: for files made from the frames, without a suffix. They differ, and sort in the frames' order.
        files: a folder's pictures, in order; or the one file.
        damage: if the file cannot be read to its end, a sentence that says so. The video then has the
            frames before the damage, and a reading that runs past them ends in that ValueError.
    """

    def __init__(self, path: PathLike, *, progress: Callable[[int], object] | None = None) -> None:
        self.path = Path(path)
        source = FrameFolder(self.path) if self.path.is_dir() else Decoder(self.path, progress or int)
        self._source = source
        self._lock = threading.Lock()
        self.rate: float = source.rate
        self.names: list[str] = source.names
        self.files: list[Path] = source.paths if isinstance(source, FrameFolder) else [self.path]
        self.damage: str | None = source.damage
        self.shape: tuple[int, int] = source.read(0).pixels.shape[:2]

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, number: int) -> Picture:
        if not -len(self) <= number < len(self):
            raise IndexError(f"{self.path} has frames 0 to {len(self) - 1}, and no frame {number}")
        with self._lock:
            picture = self._source.read(number % len(self))
        if picture.pixels.shape[:2] != self.shape:
            height, width = picture.pixels.shape[:2]
            raise ValueError(
                f"frame {number} of {self.path} ({self.names[number]}) is {width}x{height} but the first is "
                f"{self.shape[1]}x{self.shape[0]}; give frames of one size"
            )
        return picture

    def __iter__(self) -> Iterator[Picture]:
        return self.frames()

    def frames(self, start: int = 0, *, backward: bool = False) -> Iterator[Picture]:
        """From this frame to the last, or back to the first. Memory stays flat either way."""
        if not backward:
            yield from map(self.__getitem__, range(start, len(self)))
            if self.damage is not None:
                raise ValueError(self.damage)
            return
        fitting = min(_LONGEST_RUN, math.ceil(_BACKWARD_PIXELS / math.prod(self.shape)))
        length = fitting if isinstance(self._source, Decoder) else 1
        for last in range(start, -1, -length):
            run = [self[number] for number in range(max(0, last - length + 1), last + 1)]
            while run:
                yield run.pop()

    def close(self) -> None:
        with self._lock:
            self._source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
