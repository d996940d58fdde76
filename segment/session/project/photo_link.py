"""The file that a session's picture came from, known by its place and by its content."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...files.disk import PathLike
from ...files.pictures.read import read_picture
from ...image.pictures.picture import Picture


class LostPhoto(ValueError):
    """The message completes a sentence that names the project."""


class PhotoLink(NamedTuple):
    path: Path
    sha256: str | None
    """Of the file when the work began, if it could be read."""

    @classmethod
    def of(cls, path: PathLike) -> "PhotoLink":
        return cls(Path(path).absolute(), _digest(path))

    @classmethod
    def recorded(cls, described: dict[str, Any], project: PathLike, photo: PathLike | None) -> "PhotoLink":
        """At `photo`; or else beside the project as before, should both have moved; or else where it was."""
        path, relative = Path(described["path"]), described["relative"]
        if photo is not None:
            path = Path(photo).absolute()
        elif relative and os.path.isfile(beside := Path(project).resolve().parent / relative):
            path = Path(os.path.normpath(beside))
        return cls(path, None if described["sha256"] is None else str(described["sha256"]))

    def described(self, project: PathLike) -> dict[str, Any]:
        relative = None
        with suppress(ValueError):  # On Windows there is no way from one drive to another.
            relative = Path(
                os.path.relpath(self.path.parent.resolve() / self.path.name, Path(project).resolve().parent)
            )
        return {
            "path": os.fspath(self.path),
            "relative": None if relative is None else relative.as_posix(),
            "sha256": self.sha256,
        }

    def read(self, shape: tuple[int, int]) -> Picture:
        """The picture, only if it is the very one that the marks were made on."""
        digest = _digest(self.path)
        if digest is None:
            raise LostPhoto(
                f"refers to the photo {self.path}, which has moved or cannot be read; put it back"
            )
        picture = read_picture(self.path, page=1) if digest == self.sha256 else None
        if picture is None or picture.pixels.shape[:2] != shape:
            raise LostPhoto(
                f"was made on the photo {self.path}, which has changed since; put the original back"
            )
        return picture


def _digest(path: PathLike) -> str | None:
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
