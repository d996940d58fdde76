"""Opening and saving, in such a way that unsaved work is never lost without a question."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

import segment

from ..canvas.images import to_picture
from ..worker import CancelledError, Job
from . import loading
from .dialogs import Role, ask, choose_input, choose_output, wait_for
from .loading import Document
from .recovery import SUFFIX, Recovery

_PICTURES = "*.jpg *.jpeg *.png *.tif *.tiff *.webp *.bmp *.gif *.heic *.heif *.avif *.pbm *.pgm *.ppm"


class Documents(QObject):
    opened = Signal(object)
    changed = Signal()
    """The name or `is_modified` may have changed."""
    announced = Signal(str)
    advised = Signal(str)
    """Something to read at leisure, or to copy."""
    failed = Signal(object, str)
    """An error, and what could not be done."""

    def __init__(self, window: QWidget, recovery_folder: Path) -> None:
        super().__init__(window)
        self.current: Document | None = None
        self.folder = Path.cwd()
        """Where the dialogs start."""
        self._window = window
        self._saved_revision: Hashable = None
        self._recovery = Recovery(
            self,
            recovery_folder,
            lambda error: self.failed.emit(error, "keep a recovery copy, so save often"),
        )

    @property
    def is_modified(self) -> bool:
        return self.current is not None and self.current.scene.session.revision != self._saved_revision

    @contextmanager
    def attempt(self, aim: str) -> Iterator[None]:
        """End the block quietly if the user cancels, and with a message if it fails."""
        try:
            yield
        except CancelledError:
            pass
        except Exception as error:
            self.failed.emit(error, aim)

    def note_edit(self) -> None:
        if self.current and self.is_modified:
            self._recovery.keep(self.current.scene.session, self.current.name)
        else:
            self._recovery.forget()
        self.changed.emit()

    def choose_and_open(self) -> None:
        with self.attempt("open the file"):
            self.open(
                choose_input(
                    self._window, "Open", self.folder, f"Pictures and projects ({_PICTURES} *{SUFFIX})"
                )
            )

    def open(self, path: Path) -> None:
        is_sample = any(path.resolve() == segment.sample(name).image_path for name in _namesakes(path))
        if self._replace(path.name, partial(loading.from_file, path.absolute())) and not is_sample:
            self.folder = path.absolute().parent

    def open_sample(self, name: str) -> None:
        self._replace(name, partial(loading.from_sample, name))

    def open_offered(self, offer: Path | QImage | None) -> None:
        """Open what `offered` found in a drop or on the clipboard."""
        if isinstance(offer, Path):
            self.open(offer)
        elif offer is None:
            self.announced.emit("There is no picture to paste; copy a picture or its file first.")
        else:
            self._replace("the picture", lambda: loading.from_picture(to_picture(offer)))

    def save(self, *, choose_name: bool = False) -> bool:
        """Save the project, and say whether that was done."""
        if (document := self.current) is None:
            return False
        with self.attempt("save the project"):
            session, path = document.scene.session, document.project
            if choose_name or path is None:
                suggestion = self.folder / f"{document.name}{SUFFIX}"
                path = choose_output(self._window, "Save Project", suggestion, f"Projects (*{SUFFIX})")
            segment.files.check_output(path, [document.source])
            revision = session.revision
            wait_for(self._window, f"Saving {path.name}…", lambda _: session.save(path))
            document.project, document.name, self.folder = path, path.stem, path.parent
            self._saved_revision = revision
            self.note_edit()
            self.announced.emit(f"Saved {path}")
            return True
        return False

    def let_go(self) -> bool:
        """Give up the document if it is saved or the user agrees, and say whether that was done."""
        if self.current and self.is_modified:
            choices = {"&Save": Role.AcceptRole, "&Discard": Role.DestructiveRole, "Cancel": Role.RejectRole}
            detail = "Its marks and mask will be lost otherwise."
            answer = ask(self._window, f"Save “{self.current.name}” as a project?", detail, choices)
            if answer == Role.RejectRole or (answer == Role.AcceptRole and not self.save()):
                return False
        self._recovery.forget()
        return True

    def offer_recovery(self) -> bool:
        """Offer the work of windows that were killed, and say whether one was restored."""
        choices = {"&Restore": Role.AcceptRole, "&Discard": Role.DestructiveRole, "&Later": Role.RejectRole}
        with self.attempt("restore the unsaved work"), closing(self._recovery.orphans()) as orphans:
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

    def _restore(self, orphan: Path) -> None:
        document = wait_for(self._window, "Restoring…", lambda _: loading.from_file(orphan))
        document.project = None
        self._recovery.adopt(orphan)
        self._show(document, saved_revision=None)

    def _replace(self, name: str, load: Callable[[], Document]) -> bool:
        """Load first, so that a bad file costs neither the open document nor a question."""

        def task(job: Job) -> Document:
            document = load()
            job.check()
            return document

        with self.attempt(f"open {name}"):
            document = wait_for(self._window, f"Opening {name}…", task)
            if self.let_go():
                self._show(document, document.scene.session.revision)
                return True
        return False

    def _show(self, document: Document, saved_revision: Hashable) -> None:
        self.current, self._saved_revision = document, saved_revision
        self.opened.emit(document)
        self.changed.emit()


def offered(data: QMimeData | None) -> Path | QImage | None:
    """The file or the image in a drop or on the clipboard."""
    if data is None:
        return None
    if files := [url.toLocalFile() for url in data.urls() if url.isLocalFile()]:
        return Path(files[0])
    image = QImage(data.imageData()) if data.hasImage() and data.imageData() else QImage()
    return None if image.isNull() else image


def _namesakes(path: Path) -> list[str]:
    return [name for name in segment.sample_names() if name == path.stem]
