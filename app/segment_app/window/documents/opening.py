"""Opening a picture, a project, a sample, a paste, or the work of a window that was killed."""

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage

import segment

from ...labelling.projects import SUFFIX
from ..canvas.images import to_picture
from ..dialogs import PICTURES, VIDEOS, Role, ask, choose_folder, choose_input, choose_number, wait_for
from . import loading, relinking, volume_files
from .documents import Documents
from .loading import Document
from .navigation import Navigator

_Result = TypeVar("_Result")


class Opener:
    def __init__(self, documents: Documents, navigator: Navigator) -> None:
        self._documents = documents
        self._navigator = navigator
        self._window = documents.window

    def choose_file(self) -> None:
        kinds = f"All that can be opened ({PICTURES} {VIDEOS} *.pdf {volume_files.READ} *{SUFFIX})"
        with self._documents.attempt("open the file"):
            self.open(choose_input(self._window, "Open", self._documents.folder, kinds))

    def choose_folder(self) -> None:
        with self._documents.attempt("open the folder"):
            self.open(choose_folder(self._window, "Open Folder", self._documents.folder))

    def choose_volume(self) -> None:
        """Any file of a DICOM series stands for all, and the pages of any TIFF are taken as slices."""
        kinds = f"Volumes ({volume_files.READ})"
        with self._documents.attempt("open the volume"):
            path = choose_input(self._window, "Open Volume", self._documents.folder, kinds)
            self._open_file(path, is_volume=True)

    def choose_frames(self) -> None:
        with self._documents.attempt("open the folder"):
            folder = choose_folder(self._window, "Open Folder as Video", self._documents.folder)
            self._load(folder.name, partial(loading.from_video, folder))

    def open(self, path: Path, work: Path | None = None) -> None:
        """A picture, a volume, a project, or a folder of photos with the place for its work."""
        path = path.absolute()
        with self._documents.attempt(f"open {path.name}"):
            is_volume = self._read(path.name, partial(volume_files.is_volume, path))
            if path.is_dir() and not is_volume:
                self._navigator.open_folder(path, work)
            else:
                self._open_file(path, is_volume)

    def open_sample(self, name: str) -> None:
        self._load(name, partial(loading.from_sample, name))

    def open_offered(self, offer: Path | QImage | None) -> None:
        """Open what `offered` found in a drop or on the clipboard."""
        if isinstance(offer, Path):
            self.open(offer)
        elif offer is None:
            self._documents.announced.emit("There is no picture to paste; copy a picture or its file first.")
        else:
            self._load("the picture", lambda: loading.from_picture(to_picture(offer)))

    def replace(self, document: Document) -> bool:
        """It is loaded first, so that a bad file costs neither the open document nor a question."""
        if not self._documents.let_go():
            return False
        self._documents.show(document)
        return True

    def offer_recovery(self) -> bool:
        """Offer the work of windows that were killed, and say whether one was restored."""
        documents = self._documents
        choices = {"&Restore": Role.AcceptRole, "&Discard": Role.DestructiveRole, "&Later": Role.RejectRole}
        with documents.attempt("restore the unsaved work"), closing(documents.recovery.orphans()) as orphans:
            for orphan in orphans:
                when = time.strftime("%d %B at %H:%M", time.localtime(orphan.stat().st_mtime))
                detail = f"The window ended without saving it. This copy is from {when}."
                answer = ask(self._window, f"Restore the unsaved work on “{orphan.stem}”?", detail, choices)
                if answer == Role.AcceptRole:
                    self._restore(orphan)
                    return True
                if answer == Role.RejectRole:
                    break
                orphan.unlink()
        return False

    def _load(self, name: str, load: Callable[[], Document]) -> None:
        with self._documents.attempt(f"open {name}"):
            self.replace(self._read(name, load))

    def _read(self, name: str, read: Callable[[], _Result]) -> _Result:
        return wait_for(self._window, f"Opening {name}…", lambda _: read(), only_reads=True)

    def _open_file(self, path: Path, is_volume: bool) -> None:
        document = self._read_volume(path) if is_volume else relinking.open_file(self._window, path)
        if self.replace(document) and not _is_sample(path):
            self._documents.folder = path.parent
            self._documents.memory.keep_recent(path)

    def _read_volume(self, path: Path) -> Document:
        try:
            return self._read(path.name, partial(loading.from_volume, path))
        except ValueError as error:
            # Naming a page mends only the refusal of a file with a fourth axis; any other error comes again.
            first = self._read(path.name, partial(loading.from_volume, path, 1))
            page = choose_number(self._window, "Open Volume", f"{error}.".replace(str(path), path.name))
        return first if page == 1 else self._read(path.name, partial(loading.from_volume, path, page))

    def _restore(self, orphan: Path) -> None:
        document = relinking.open_file(self._window, orphan)
        document.project = None
        document.is_saved = False
        self._documents.recovery.adopt(orphan)
        self._documents.show(document)


def offered(data: QMimeData | None) -> Path | QImage | None:
    """The file or the image in a drop or on the clipboard."""
    if data is None:
        return None
    if files := [url.toLocalFile() for url in data.urls() if url.isLocalFile()]:
        return Path(files[0])
    image = QImage(data.imageData()) if data.hasImage() and data.imageData() else QImage()
    return None if image.isNull() else image


def _is_sample(path: Path) -> bool:
    name = path.name.partition(".")[0]
    return name in segment.sample_names(volumes=True) and path.resolve() == segment.sample(name).image_path
