"""All of a video's masks, out of the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import segment

from ...labelling.writing import Kind
from ...reporting import Progress
from ...video import exports
from ..canvas.objects import category_of
from ..dialogs import Role, ask, choose_folder, choose_output, wait_for
from ..stack.video_scene import VideoScene
from ..worker import CancelledError
from .classes import Classes
from .documents import Documents

_FILMS = "MP4 (*.mp4);;WebM (*.webm);;AVI (*.avi);;MOV (*.mov);;Matroska (*.mkv)"
_FILES = {  # Each one's ending and filter. The other exports are folders.
    "outlined": ("outlined.mp4", _FILMS),
    "filled": ("filled.mp4", _FILMS),
    "coco": ("coco.json", "COCO (*.json)"),
    "confidence": ("confidence.csv", "CSV (*.csv)"),
}
_Write = Callable[[exports.FollowedVideo, Path, Progress], list[str] | None]  # It may return notes.


class VideoExports:
    def __init__(self, documents: Documents, classes: Classes) -> None:
        self._documents = documents
        self._classes = classes
        self._window = documents.window

    def export(self, kind: str) -> None:
        """By its key in `Commands.video_exports`."""
        document = self._documents.current
        if document is None or not isinstance(document.scene, VideoScene):
            return
        work = document.scene.work
        settings = work.session.settings
        writers: dict[str, _Write] = {
            "masks": exports.write_masks,
            "cut-outs": partial(
                exports.write_cutouts,
                softness=settings.softness,
                background=settings.background,
                crop=settings.crop,
            ),
            "outlined": exports.write_film,
            "filled": partial(
                exports.write_film, softness=settings.softness, background=settings.background or "white"
            ),
            "coco": _write_coco,
            "yolo": partial(_write_set, Kind.YOLO),
            "training": partial(_write_set, Kind.TRAINING),
            "confidence": lambda followed, path, _: exports.write_confidences(followed, path),
        }
        with self._documents.attempt("export the frames"):
            followed = self._followed(work)
            path = self._choose(kind, document.name, [*document.sources, document.project])
            count = len(followed.confidences)
            notes = wait_for(
                self._window,
                f"Writing {path.name}…",
                lambda job: writers[kind](followed, path, job.counting(count)),
            )
            self._documents.memory.keep_folder("export", path.parent)
            self._documents.announced.emit("; ".join([f"Wrote {count:,} frames to {path}", *(notes or ())]))

    def _followed(self, work: segment.VideoSession) -> exports.FollowedVideo:
        objects = work.session.objects
        confidences = work.confidences()
        if not confidences:
            raise ValueError("no frame has a mask; mark the object, and press Follow")
        states = [work.states(index) for index in range(len(objects))]
        behind = sum((each == "") | (each == "outdated") for each in states if "marked" in each)
        if count := int(np.count_nonzero(behind)):
            choices = {"Go &Back": Role.RejectRole, "&Export Anyway": Role.AcceptRole}
            question = f"{count:,} of {len(work.video):,} frames are still to be followed."
            detail = "Frames with no mask are left out, and the others are written as they are."
            if ask(self._window, question, detail, choices) == Role.RejectRole:
                raise CancelledError
        categories = [category_of(each) or "object" for each in objects]
        classes = segment.files.ClassList(self._classes.given)
        return exports.FollowedVideo(work.video, confidences, work.labels, categories, classes)

    def _choose(self, kind: str, name: str, inputs: list[Path | None]) -> Path:
        start = self._documents.memory.folder("export") or self._documents.folder
        if kind in _FILES:
            ending, kinds = _FILES[kind]
            path = choose_output(self._window, "Export Frames", start / f"{name}-{ending}", kinds)
            segment.files.check_output(path, inputs)
            return path
        folder = choose_folder(self._window, "Export Frames", start)
        if kind in ("masks", "cut-outs") and any(folder.glob("*.png")):
            choices = {"Cancel": Role.RejectRole, "&Replace": Role.DestructiveRole}
            detail = "Those that have a frame's name will be replaced."
            if ask(self._window, f"“{folder.name}” holds pictures.", detail, choices) == Role.RejectRole:
                raise CancelledError
        return folder


def _write_coco(followed: exports.FollowedVideo, path: Path, progress: Progress) -> None:
    exports.write_coco(exports.collect(followed, progress), path)


def _write_set(kind: Kind, followed: exports.FollowedVideo, folder: Path, progress: Progress) -> list[str]:
    return exports.write_set(exports.collect(followed, progress), folder, kind, progress)
