"""The video that a project refers to, known by its place, its length and some of its bytes."""

import hashlib
import os
from pathlib import Path
from typing import Any, NamedTuple

from ...files.disk import PathLike
from ...files.videos.video import Video
from ...image.grids.arrays import Shape
from ...runtime.workers import Progress
from .photo_link import Mismatch, described_path, lost, recorded_path

_END_BYTES = 2**20


class VideoLink(NamedTuple):
    path: Path
    frames: int
    sha256: str  # Of both ends of the file; or in a folder, of the first picture and the last.

    @classmethod
    def of(cls, video: Video) -> "VideoLink":
        digest = hashlib.sha256()
        for path in (video.files[0], video.files[-1]):
            with open(path, "rb") as file:
                digest.update(file.read(_END_BYTES))
                file.seek(max(0, file.seek(0, os.SEEK_END) - _END_BYTES))
                digest.update(file.read())
        return cls(video.path.absolute(), len(video), digest.hexdigest())

    @classmethod
    def recorded(cls, described: dict[str, Any], project: PathLike, source: PathLike | None) -> "VideoLink":
        return cls(recorded_path(described, project, source), described["frames"], described["sha256"])

    def described(self, project: PathLike) -> dict[str, Any]:
        return self._asdict() | described_path(self.path, project)

    def open(self, shape: Shape, project: PathLike, relink: bool, progress: Progress | None) -> Video:
        """The video that the work was done on, or with `relink` any that the masks fit."""
        try:
            video = Video(self.path, progress=progress)
        except ValueError:
            raise lost(project, "video", self.path, Mismatch.MISSING) from None
        fits = video.shape == shape and len(video) >= self.frames
        if fits and (relink or VideoLink.of(video) == self):
            return video
        video.close()
        if fits:
            raise lost(project, "video", self.path, Mismatch.CHANGED)
        sizes = (
            f"from {self.frames} frames of {shape[1]}x{shape[0]} "
            f"to {len(video)} of {video.shape[1]}x{video.shape[0]}; "
            "the masks need the old size, and as many frames"
        )
        raise lost(project, "video", self.path, Mismatch.RESIZED, sizes)
