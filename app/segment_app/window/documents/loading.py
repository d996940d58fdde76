"""From a file, a sample or a pasted image to a scene. It can be slow, so a worker calls it."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import segment
from segment.files import Picture

from ...labelling.folder import SUFFIX
from ..canvas.images import Pyramid, picture_image
from ..canvas.scene import Scene


@dataclass
class Document:
    scene: Scene
    name: str
    project: Path | None = None
    warning: str = ""
    entry: str = ""
    """Its name in the open folder, if it is from there."""
    has_own_settings: bool = False
    """If not, it takes those of the picture before it."""

    @property
    def source(self) -> Path | None:
        """The picture's file, which no export may overwrite."""
        return self.scene.session.source


def from_file(path: Path) -> Document:
    if path.suffix.lower() == SUFFIX or _starts_as_zip(path):
        return Document(_scene(segment.Session.load(path)), path.stem, project=path, has_own_settings=True)
    picture, warning = _first_page(path)
    return Document(_scene(_new_session(picture, path)), path.stem, warning=warning)


def from_sample(name: str) -> Document:
    return from_file(segment.sample(name).image_path)


def from_album(photo: Path, project: Path) -> Document:
    if project.exists():
        return Document(
            _scene(segment.Session.load(project, source=photo)),
            photo.stem,
            entry=photo.name,
            has_own_settings=True,
        )
    picture, warning = _first_page(photo)
    return Document(
        _scene(segment.Session(picture, source=photo)), photo.stem, warning=warning, entry=photo.name
    )


def from_picture(picture: Picture) -> Document:
    return Document(_scene(_new_session(picture)), "pasted")


def _starts_as_zip(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"
    return False


def _first_page(path: Path) -> tuple[Picture, str]:
    try:
        return segment.files.read_picture(path), ""
    except ValueError:
        # Naming a page mends only the refusal of a file with several; any other error comes again.
        picture = segment.files.read_picture(path, page=1)
        return picture, f"{path.name} has several pages or frames; this is the first."


def _new_session(picture: Picture, source: Path | None = None) -> segment.Session:
    """A session that denoises if the picture is a bitmap, which is grey with two levels."""
    session, pixels = segment.Session(picture, source=source), picture.pixels
    if pixels.ndim == 2 and np.all((pixels == pixels.min()) | (pixels == pixels.max())):
        session.configure(task="denoise")
    return session


def _scene(session: segment.Session) -> Scene:
    return Scene(session, Pyramid(picture_image(session.picture)))
