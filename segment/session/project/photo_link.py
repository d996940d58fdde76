"""The file that a session's picture came from, known by its place, its bytes and its pixels."""

import hashlib
import itertools
import os
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...files.disk import PathLike
from ...files.pictures.read import read_picture
from ...image.grids.arrays import Shape
from ...image.pictures.picture import Picture


class LostPhoto(ValueError):
    """The photo or video that a project refers to has moved or changed. `load` can relink it."""

    path: Path
    """Where it was sought."""
    has_changed: bool
    """Whether a picture is there, but not the one that the work was done on."""
    can_relink: bool
    """Whether the masks fit what is there, so that `relink=True` would take it."""


class Mismatch(Enum):
    """How a file differs from the one that the work was done on."""

    MISSING = auto()
    CHANGED = auto()
    RESIZED = auto()


def lost(project: PathLike, kind: str, path: Path, mismatch: Mismatch, sizes: str = "") -> LostPhoto:
    """`kind` is "photo" or "video". For a resized one, `sizes` gives the old, the new and what is needed."""
    cause = {
        Mismatch.MISSING: "has moved or cannot be read; put it back, or relink it",
        Mismatch.CHANGED: "has changed since; put the original back, or relink it to keep the masks",
        Mismatch.RESIZED: f"has changed {sizes}",
    }[mismatch]
    error = LostPhoto(f"{project} was made on the {kind} {path}, which {cause}")
    error.path = path
    error.has_changed = mismatch is not Mismatch.MISSING
    error.can_relink = mismatch is Mismatch.CHANGED
    return error


class PhotoLink(NamedTuple):
    path: Path
    sha256: str | None = None  # Of the file.
    page: int | None = None
    pixels_sha256: str | None = None  # Of that page's pixels and alpha, which new tags leave alone.

    @classmethod
    def recorded(cls, described: dict[str, Any], project: PathLike, photo: PathLike | None) -> "PhotoLink":
        if (page := described.get("page")) is not None and (type(page) is not int or page < 1):
            raise ValueError(f"its photo's page is {page!r}")
        return cls(
            recorded_path(described, project, photo),
            described["sha256"],
            page,
            described.get("pixels_sha256"),
        )

    def described(self, project: PathLike) -> dict[str, Any]:
        return self._asdict() | described_path(self.path, project)

    def confirmed(self, picture: Picture) -> "PhotoLink | None":
        """A link to the file as it is now, if some page of it still holds this picture."""
        sha256 = _digest_of_file(self.path)
        if sha256 is not None and sha256 == self.sha256 and self.pixels_sha256 is not None:
            return self
        wanted = _digest_of_pixels(picture)
        for page, each in self._pages():
            if _digest_of_pixels(each) == wanted:
                return PhotoLink(self.path, sha256, page, wanted)
        return None

    def read(self, shape: Shape, project: PathLike, relink: bool) -> tuple[Picture, "PhotoLink"]:
        """The picture that the work was done on, or with `relink` what took its place; and a link to it."""
        sha256 = _digest_of_file(self.path)
        in_its_place = None
        for page, picture in self._pages():
            link = PhotoLink(self.path, sha256, page, _digest_of_pixels(picture))
            fits = picture.pixels.shape[:2] == shape
            is_same_page = sha256 == self.sha256 and self.page in (None, page)
            if fits and (is_same_page or link.pixels_sha256 == self.pixels_sha256):
                return picture, link
            if in_its_place is None:
                in_its_place = picture, link
        if in_its_place is None:
            raise lost(project, "photo", self.path, Mismatch.MISSING)
        picture, link = in_its_place
        height, width = picture.pixels.shape[:2]
        if (height, width) != shape:
            sizes = f"from {shape[1]}x{shape[0]} to {width}x{height}; the masks need the old size"
            raise lost(project, "photo", self.path, Mismatch.RESIZED, sizes)
        if not relink:
            raise lost(project, "photo", self.path, Mismatch.CHANGED)
        return picture, link

    def _pages(self) -> Iterator[tuple[int, Picture]]:
        """Those that can be read, the known one first."""
        first = self.page or 1
        for pages in ([first], (page for page in itertools.count(1) if page != first)):
            with suppress(ValueError):
                for page in pages:
                    yield page, read_picture(self.path, page=page)


def described_path(path: Path, project: PathLike) -> dict[str, Any]:
    relative = None
    with suppress(ValueError):  # On Windows there is no way from one drive to another.
        real = path.parent.resolve() / path.name
        relative = Path(os.path.relpath(real, Path(project).resolve().parent)).as_posix()
    return {"path": os.fspath(path), "relative": relative}


def recorded_path(described: dict[str, Any], project: PathLike, given: PathLike | None) -> Path:
    """The given one; or else beside the project as before, should both have moved; or else where it was."""
    if given is not None:
        return Path(given).absolute()
    relative = described["relative"]
    if relative and os.path.exists(beside := Path(project).resolve().parent / relative):
        return Path(os.path.normpath(beside))
    return Path(described["path"])


def _digest_of_file(path: PathLike) -> str | None:
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _digest_of_pixels(picture: Picture) -> str:
    pixels = picture.pixels
    digest = hashlib.sha256(f"{pixels.dtype.name} {'x'.join(map(str, pixels.shape))}\n".encode())
    for array in (pixels, picture.alpha):
        if array is not None:
            digest.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
    return digest.hexdigest()
