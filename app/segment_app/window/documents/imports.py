"""Strokes, masks, annotations and lists of classes that were made elsewhere."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import segment
from segment.files import Picture

from ...labelling.annotations import Annotations
from ...labelling.pairing import top_of_set
from ..canvas.scene import Scene
from ..dialogs import choose_input, choose_share, wait_for
from . import loading, volume_files
from .album import Album
from .classes import Classes
from .documents import Documents
from .navigation import Navigator
from .opening import Opener

_USUAL_MIN_SCORE = 0.25
"""Ultralytics' own default for its predictions."""
_MAPS = "Pictures (*.png *.bmp *.tif *.tiff *.webp)"
_SETS = "COCO, YOLO or masks (*.json *.yaml *.yml *.txt *.png)"
_CLASS_LISTS = "Lists of classes (*.txt *.names *.yaml *.yml *.json)"


class Imports:
    def __init__(
        self,
        documents: Documents,
        opener: Opener,
        navigator: Navigator,
        classes: Classes,
        edit: Callable[[Callable[[Scene], object]], None],
    ) -> None:
        self._documents = documents
        self._opener = opener
        self._navigator = navigator
        self._classes = classes
        self._edit = edit
        self._window = documents.window

    def seeds(self) -> None:
        with self._documents.attempt("import the seeds"):
            seeds = self._read_map("Import Seeds", segment.files.read_seeds)
            self._edit(lambda scene: scene.session.set_seeds(seeds))

    def mask(self) -> None:
        with self._documents.attempt("open the mask"):
            mask = self._read_map("Open Mask", segment.files.read_prior)
            if mask.ndim == 3:
                self._edit(lambda scene: volume_files.take_labels(scene.session, mask))
            else:
                self._edit(lambda scene: scene.session.set_mask(mask > 0.5))

    def classes(self) -> None:
        with self._documents.attempt("load the classes"):
            path = choose_input(self._window, "Load Classes", self._documents.folder, _CLASS_LISTS)
            self._classes.use_file(path)

    def annotations(self) -> None:
        """A set that has a file for each picture is chosen by any one of those files."""
        documents = self._documents
        with documents.attempt("open the annotations"):
            path = choose_input(self._window, "Open Annotations", documents.folder, _SETS)
            if path.suffix.lower() in (".txt", ".png"):
                folder = documents.album.folder if documents.album else None
                path = top_of_set(path, folder.photos, folder.names) if folder else path.parent
            if documents.album:
                self._annotate_folder(documents.album, path)
            else:
                self._annotate_picture(path)

    def _annotate_folder(self, album: Album, path: Path) -> None:
        if not self._documents.save():
            return
        folder = album.folder
        label = f"Reading {path.name}…"
        annotations = wait_for(self._window, label, lambda _: folder.read_annotations(path), only_reads=True)
        least = self._choose_min_score(annotations)
        summary = wait_for(self._window, label, lambda _: folder.use_annotations(annotations, least))
        album.find_classes()
        self._navigator.reopen()
        lines = [f"Opened {path.name}", *summary.lines()]
        if folder.started:
            lines.append(f"Photos that already have work ({len(folder.started):,}) keep it")
        self._documents.advised.emit(". ".join(lines) + ".")

    def _annotate_picture(self, path: Path) -> None:
        document = self._documents.current
        if document is None or (photo := document.source) is None:
            raise ValueError("annotations go by the picture's file name, and it has none; open its file")
        given = self._classes.given
        wait = partial(wait_for, self._window, f"Reading {path.name}…", only_reads=True)
        annotations = wait(lambda _: Annotations(path, photo.parent, [photo.name], given or None))
        annotations.check_matched()
        annotations.set_min_score(self._choose_min_score(annotations) or None)
        annotated = wait(lambda _: loading.from_annotations(annotations, document.session.picture, photo))
        if self._opener.replace(annotated) and not given:
            self._classes.use_list(annotations.labelled.classes)  # So that an export keeps their numbers.

    def _choose_min_score(self, annotations: Annotations) -> float:
        """A detector's results hold many objects that are none."""
        if not (scores := annotations.scores):
            return 0.0
        label = f"The objects have scores from {min(scores):.2f} to {max(scores):.2f}. Leave out those under:"
        return choose_share(self._window, "Open Annotations", label, _USUAL_MIN_SCORE)

    def _read_map(self, title: str, read: Callable[[Path, Picture], np.ndarray]) -> np.ndarray:
        document = self._documents.current
        assert document is not None
        volume = document.session.volume
        kinds = _MAPS if volume is None else f"Volumes ({volume_files.READ})"
        path = choose_input(self._window, title, self._documents.folder, kinds)

        def task(_: object) -> np.ndarray:
            if volume is None:
                return read(path, document.session.picture)
            return segment.files.read_volume(path, like=volume).voxels

        return wait_for(self._window, f"Reading {path.name}…", task, only_reads=True)
