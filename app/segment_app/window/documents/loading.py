"""From a file, a sample or a pasted image to a scene. It can be slow, so a worker calls it."""

import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import segment
from segment.files import Picture

from ...labelling.annotations import Annotations, check_shape
from ...labelling.photo_folder import PhotoFolder, first_page
from ...labelling.projects import SUFFIX, add_objects
from ...reporting import Progress
from ..canvas.images import Pyramid, picture_image
from ..canvas.scene import Scene
from ..stack.video_scene import VideoScene
from ..stack.volume_scene import VolumeScene
from .volume_files import name_of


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
    is_saved: bool = True
    """Whether opening its file again would give it as it was loaded."""

    @property
    def session(self) -> segment.Session:
        return self.scene.session

    @property
    def work(self) -> segment.Session | segment.VideoSession:
        return self.scene.work

    @property
    def source(self) -> Path | None:
        return self.work.video.path if isinstance(self.work, segment.VideoSession) else self.session.source

    @property
    def sources(self) -> Sequence[Path | None]:
        """The picture's file or the video's, which nothing may overwrite."""
        return self.work.video.files if isinstance(self.work, segment.VideoSession) else [self.source]


def from_file(
    path: Path, photo: Path | None = None, relink: bool = False, progress: Progress | None = None
) -> Document:
    """A picture, a video or a project. `photo` and `relink` are for a project whose source is lost."""
    if path.suffix.lower() == SUFFIX or _starts_as_zip(path):
        if is_video_project(path):
            scene: Scene = VideoScene(
                segment.VideoSession.load(path, source=photo, relink=relink, progress=progress)
            )
        else:
            scene = _scene(segment.Session.load(path, source=photo, relink=relink))
        is_saved = photo is None and not relink
        return Document(scene, path.stem, project=path, has_own_settings=True, is_saved=is_saved)
    if segment.files.is_video(path):
        return from_video(path, progress)
    picture, warnings = first_page(path)
    return Document(_scene(_new_session(picture, path)), path.stem, warning=" ".join(warnings))


def from_volume(path: Path, page: int | None = None) -> Document:
    volume = segment.files.read_volume(path, page=page)
    warning = "" if volume.unit else f"{path.name} gives no size for its voxels, so they are taken as cubes."
    session = segment.Session(volume, source=path)
    return Document(_scene(session), name_of(path), warning=warning, has_own_settings=True)


def from_video(path: Path, progress: Progress | None = None) -> Document:
    """A file, or a folder of frames."""
    video = segment.files.Video(path, progress=progress)
    warning = "" if video.damage is None else f"{video.damage}."
    return Document(
        VideoScene(segment.VideoSession(video)), path.stem, warning=warning, has_own_settings=True
    )


def is_video_project(path: Path) -> bool:
    """If it is damaged, loading it as a picture's will say so."""
    with suppress(Exception), zipfile.ZipFile(path) as archive:
        return "frames.json" in archive.namelist()
    return False


def from_sample(name: str) -> Document:
    path = segment.sample(name).image_path
    return from_volume(path) if segment.files.is_volume(path) else from_file(path)


def from_picture(picture: Picture) -> Document:
    return Document(_scene(_new_session(picture)), "pasted")


def from_folder(folder: PhotoFolder, name: str, relink: bool = False) -> Document:
    session, warning = folder.open(name, relink=relink)
    return Document(
        _scene(session),
        Path(name).stem,
        warning=warning,
        entry=name,
        has_own_settings=name in folder.started,
        is_saved=not relink,
    )


def from_visit(session: segment.Session, name: str) -> Document:
    """A folder's photo as it was left, with its undo."""
    return Document(_scene(session), Path(name).stem, entry=name, has_own_settings=True)


def from_annotations(annotations: Annotations, picture: Picture, photo: Path) -> Document:
    """One photo, with the objects that a labelled set gives it."""
    labelled = annotations.find(photo.name)
    assert labelled is not None
    check_shape(labelled.shape, picture.pixels.shape[:2])
    session = segment.Session(picture, source=photo)
    warnings = [*add_objects(session, labelled.objects), *labelled.faults]
    session.clear_history()
    return Document(_scene(session), photo.stem, warning=" ".join(warnings), has_own_settings=True)


def _starts_as_zip(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"
    return False


def _new_session(picture: Picture, source: Path | None = None) -> segment.Session:
    session = segment.Session(picture, source=source)
    if segment.is_scan(picture):
        session.configure(task="denoise")
    return session


def _scene(session: segment.Session) -> Scene:
    if session.volume is not None:
        return VolumeScene(session)
    return Scene(session, Pyramid(picture_image(session.picture)))
