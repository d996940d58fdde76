"""Opening and saving, in such a way that unsaved work is never lost without a question."""

import os
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

import segment

from ...labelling.folder import SUFFIX, PhotoFolder
from ..canvas.images import to_picture
from ..dialogs import Role, ask, choose_folder, choose_input, choose_output, wait_for
from ..worker import CancelledError
from . import loading
from .album import Album
from .loading import Document
from .memory import Memory
from .recovery import Recovery

_PICTURES = "*.jpg *.jpeg *.png *.tif *.tiff *.webp *.bmp *.gif *.heic *.heif *.avif *.pbm *.pgm *.ppm"

_MOST_TRIES = 5
"""If a folder's first photo cannot be opened, the next few are tried."""
_CARRIED = ("model", "smoothness", "connectivity", "softness", "background", "crop")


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
        self.album: Album | None = None
        self.memory = Memory()
        self._settings: dict[str, object] = {}
        self._window = window
        self._saved_revision: Hashable = None
        self._recovery = Recovery(
            self,
            recovery_folder,
            lambda error: self.failed.emit(error, "keep a recovery copy, so save often"),
        )

    @property
    def folder(self) -> Path:
        """Where the dialogs that open and save start."""
        return self.memory.folder("open") or Path.cwd()

    @folder.setter
    def folder(self, folder: Path) -> None:
        self.memory.keep_folder("open", folder)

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
        if self.current and self.album:
            if self.is_modified or self.current.entry in self.album.folder.done:
                self.album.keep_soon(self.current)
        elif self.current and self.is_modified:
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

    def choose_and_open_folder(self) -> None:
        with self.attempt("open the folder"):
            self.open(choose_folder(self._window, "Open Folder", self.folder))

    def open(self, path: Path, work: Path | None = None) -> None:
        """A picture, a project, or a folder of photos with the place for its work."""
        if path.is_dir():
            self._open_folder(path.absolute(), work)
            return
        is_sample = any(path.resolve() == segment.sample(name).image_path for name in _namesakes(path))
        if self._replace(path.name, partial(loading.from_file, path.absolute())) and not is_sample:
            self.folder = path.absolute().parent
            self.memory.keep_recent(path.absolute())

    def step(self, steps: int) -> None:
        """Go forward or back in the open folder."""
        if album := self.album:
            if 0 <= album.place + steps < len(album.folder.names):
                self.go_to(album.place + steps, onward=steps)
            elif self.save():
                self.announced.emit(f"This is the {'last' if steps > 0 else 'first'} photo.")

    def go_to(self, place: int, onward: int = 1) -> None:
        if self.album and self.let_go():
            self._show_photo(self.album, place, onward)
        self.changed.emit()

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
            if self.album and not choose_name:
                self._save_in_album(self.album, document)
                return True
            session, path = document.scene.session, document.project
            if choose_name or path is None:
                suggestion = self.folder / f"{document.name}{SUFFIX}"
                path = choose_output(self._window, "Save Project", suggestion, f"Projects (*{SUFFIX})")
            segment.files.check_output(path, [document.source])
            revision = session.revision
            wait_for(self._window, f"Saving {path.name}…", lambda _: session.save(path))
            self.folder = path.parent
            self.memory.keep_recent(path)
            if not self.album:
                document.project, document.name, self._saved_revision = path, path.stem, revision
                self.note_edit()
            self.announced.emit(f"Saved {path}")
            return True
        return False

    def let_go(self) -> bool:
        """Give up the document if it is saved or the user agrees, and say whether that was done."""
        if self.current and not (self.album and self.save()) and self.is_modified:
            choices = {"&Save": Role.AcceptRole, "&Discard": Role.DestructiveRole, "Cancel": Role.RejectRole}
            detail = "Its marks and mask will be lost otherwise."
            answer = ask(self._window, f"Save “{self.current.name}” as a project?", detail, choices)
            if answer == Role.RejectRole or (
                answer == Role.AcceptRole and not self.save(choose_name=bool(self.album))
            ):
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

    def shut_down(self) -> None:
        self._leave_album()

    def _open_folder(self, path: Path, work: Path | None) -> None:
        with self.attempt(f"open {path.name}"):
            work = work or dict(self.memory.recent).get(path)
            if work is None and os.access(path, os.R_OK) and not os.access(path, os.W_OK):
                work = choose_folder(
                    self._window, f"Choose Where to Keep the Work on {path.name}", path.parent
                )
            folder = wait_for(self._window, f"Opening {path.name}…", lambda _: PhotoFolder(path, work))
            if not self.let_go():
                return
            album = Album(self, folder, lambda error: self.failed.emit(error, "save this photo's work"))
            album.saved.connect(self._note_saved)
            start = album.first_undone
            tries = [*range(start, len(folder.names)), *range(start)][:_MOST_TRIES]
            if not any(self._show_photo(album, place, 1) for place in tries):
                album.close()
                return
            self.folder = path
            self.memory.keep_recent(path, work and folder.work)
            if strays := folder.strays:
                listed = ", ".join(strays[:5]) + (f" and {len(strays) - 5} more" if len(strays) > 5 else "")
                self.advised.emit(
                    f"There is work on photos that are no longer here: {listed}. Put them back to use it."
                )

    def _show_photo(self, album: Album, place: int, onward: int) -> bool:
        name, load = album.folder.names[place], album.take(place)
        with self.attempt(f"open {name}"):
            try:
                document = wait_for(self._window, f"Opening {name}…", lambda _: load(), only_reads=True)
            except ValueError as error:
                if not (album.folder.project(name).exists() and (album.folder.photos / name).exists()):
                    raise
                choices = {"Cancel": Role.RejectRole, "Start &Afresh": Role.DestructiveRole}
                detail = f"{error}.\n\nIf you start afresh, the old work is kept under another name."
                if (
                    ask(self._window, f"The work on “{name}” cannot be used.", detail, choices)
                    == Role.RejectRole
                ):
                    return False
                album.folder.set_aside(name)
                document = wait_for(self._window, f"Opening {name}…", lambda _: load(), only_reads=True)
            self._show(document, album=album)
            album.read_ahead(place + onward)
            return True
        return False

    def _save_in_album(self, album: Album, document: Document) -> None:
        album.settle()
        session = document.scene.session
        if self.is_modified or (session.can_redo and document.entry in album.folder.done):
            revision = session.revision
            wait_for(
                self._window,
                f"Saving {document.entry}…",
                lambda _: album.folder.keep(document.entry, session),
            )
            self._note_saved(revision)

    def _note_saved(self, revision: Hashable) -> None:
        self._saved_revision = revision
        self.changed.emit()

    def _leave_album(self) -> None:
        if self.album:
            self.album.close()
        self.album = None

    def _restore(self, orphan: Path) -> None:
        document = wait_for(self._window, "Restoring…", lambda _: loading.from_file(orphan))
        document.project = None
        self._recovery.adopt(orphan)
        self._show(document, is_saved=False)

    def _replace(self, name: str, load: Callable[[], Document]) -> bool:
        """Load first, so that a bad file costs neither the open document nor a question."""
        with self.attempt(f"open {name}"):
            document = wait_for(self._window, f"Opening {name}…", lambda _: load(), only_reads=True)
            if self.let_go():
                self._show(document)
                return True
        return False

    def _show(self, document: Document, *, is_saved: bool = True, album: Album | None = None) -> None:
        if album is not self.album:
            self._leave_album()
        if self.current and self.current.project is None:
            self._settings = {name: getattr(self.current.scene.session.settings, name) for name in _CARRIED}
        if not document.has_own_settings:
            document.scene.session.configure(**self._settings)
        self.current, self.album = document, album
        self._saved_revision = document.scene.session.revision if is_saved else None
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
