"""Write what was followed: masks, cut-outs, a film, COCO, YOLO, and a table of confidences."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import segment

from ..folders import make_folder
from ..labelling.collection import Collection, Entry
from ..labelling.writing import ExportOptions, Kind, write_export
from ..reporting import Progress

if TYPE_CHECKING:
    import numpy as np

    from segment.files import Picture


@dataclass(frozen=True)
class FollowedVideo:
    video: segment.files.Video
    confidences: dict[int, float]
    """Of the frames that have masks, by their numbers."""
    labels: Callable[[int], np.ndarray]
    """A frame's objects, numbered from 1."""
    categories: Sequence[str]
    """Each object's class."""
    classes: segment.files.ClassList = field(default_factory=lambda: segment.files.ClassList())

    def frames(self, progress: Progress) -> Iterator[tuple[int, np.ndarray]]:
        for count, number in enumerate(sorted(self.confidences)):
            progress(count)
            yield number, self.labels(number)


def png_of(video: segment.files.Video, number: int, folder: Path) -> Path:
    return folder / f"{video.names[number]}.png"


def check_folder(video: segment.files.Video, folder: Path) -> None:
    """Make it, unless the frames themselves are there."""
    if folder.is_dir() and folder.samefile(video.path):
        raise ValueError(f"{folder} holds the frames; choose another folder for what is written")
    make_folder(folder)


def write_frame_mask(path: Path, labels: np.ndarray, objects: int) -> None:
    """One object is white on black. Several keep their numbers."""
    if objects == 1:
        segment.files.write_mask(path, labels > 0)
    else:
        segment.files.write_labels(path, labels)


def write_masks(followed: FollowedVideo, folder: Path, progress: Progress) -> None:
    check_folder(followed.video, folder)
    for number, labels in followed.frames(progress):
        write_frame_mask(png_of(followed.video, number, folder), labels, len(followed.categories))


def write_cutouts(followed: FollowedVideo, folder: Path, progress: Progress, **style: Any) -> None:
    """`style` is as for `write_cutout`. With nothing to crop to, a frame gets no file."""
    check_folder(followed.video, folder)
    for number, labels in followed.frames(progress):
        path = png_of(followed.video, number, folder)
        if labels.any() or not style.get("crop"):
            segment.files.write_cutout(path, followed.video[number], labels > 0, **style)
        else:
            path.unlink(missing_ok=True)


def write_film(
    followed: FollowedVideo, path: Path, progress: Progress, background: Any = None, softness: float = 1.0
) -> None:
    """The objects on a colour, or with none, outlined."""

    def shown(picture: Picture, labels: np.ndarray) -> np.ndarray:
        if background is None:
            return outlined(picture, labels)
        return segment.files.cutout(picture, labels > 0, softness=softness, background=background)

    video = followed.video
    segment.files.check_video_output(path, video.files)
    segment.files.write_video(
        path, (shown(video[number], labels) for number, labels in followed.frames(progress)), video.rate
    )


def outlined(picture: Picture, labels: np.ndarray) -> np.ndarray:
    """Each object in the colour that it has at first in the window."""
    import cv2
    import numpy as np

    shown = picture.to_rgb8()
    brush = np.ones((1 + 2 * max(1, round(max(labels.shape) / 500)),) * 2, np.uint8)
    for number in np.flatnonzero(np.bincount(labels.ravel())[1:]).tolist():
        mask = labels == number + 1
        shown[cv2.dilate(mask.view(np.uint8), brush).view(bool) & ~mask] = _OUTLINES[number % len(_OUTLINES)]
    return shown


_OUTLINES = ((230, 159, 0), (0, 158, 115), (204, 121, 167), (86, 180, 233), (240, 228, 66), (213, 94, 0))


def write_confidences(followed: FollowedVideo, path: Path) -> None:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["frame", "name", "confidence"])
    for number, confidence in sorted(followed.confidences.items()):
        table.writerow([number, followed.video.names[number], f"{confidence:.3f}"])
    segment.files.write_bytes(path, text.getvalue().encode(errors="surrogateescape"))


def collect(followed: FollowedVideo, progress: Progress) -> Collection:
    """An object keeps its `track_id` from frame to frame."""
    files, video = segment.files, followed.video
    is_folder = video.path.is_dir()
    entries = []
    for number, labels in followed.frames(progress):
        objects = [
            files.LabelledObject(category, fields={"track_id": track}).with_mask(labels == track)
            for track, category in enumerate(followed.categories, 1)
            if (labels == track).any()
        ]
        photo = video.files[number] if is_folder else None
        name = f"{video.names[number]}.jpg" if photo is None else photo.name
        about = {"frame_id": number, "confidence": round(followed.confidences[number], 3)}
        picture = files.LabelledPicture(name, labels.shape, objects, about)
        entries.append(Entry(picture, photo, partial(video.__getitem__, number)))
    return Collection(entries, followed.classes.including(followed.categories), inputs=[video.path])


def write_coco(collection: Collection, path: Path, tolerance: float | None = None) -> None:
    labelled = collection.labelled([each.picture for each in collection.entries])
    segment.files.write_coco(path, labelled, tolerance=tolerance)


def write_set(
    collection: Collection, folder: Path, kind: Kind, progress: Progress, tolerance: float | None = None
) -> list[str]:
    """YOLO's files, or a set that trains. It returns notes."""
    notes = write_export(collection, folder, ExportOptions({kind}, tolerance), progress, yolo_folder="")
    for name, failure in collection.failures.items():
        raise ValueError(f"{name} could not be written: {failure.message}")
    return notes
