"""The open document: saving it, and giving it up in such a way that no work is lost without a question."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

import segment

from ...labelling.projects import SUFFIX
from ..dialogs import Role, ask, choose_output, wait_for
from ..worker import CancelledError
from .album import Album
from .loading import Document
from .memory import Memory
from .recovery import Recovery

_CARRIED = ("model", "smoothness", "connectivity", "softness", "background", "crop")
"""The settings that a new picture takes from the one before it."""


class Documents(QObject):
    opened = Signal(object)
    changed = Signal()
    """The name, `is_modified`, or the folder's flags or classes may have changed."""
    announced = Signal(str)
    advised = Signal(str)
    """Something to read at leisure, or to copy."""
    failed = Signal(object, str)
    """An error, and what could not be done."""

    def __init__(self, window: QWidget, recovery_folder: Path) -> None:
        super().__init__(window)
        self.window = window
        self.current: Document | None = None
        self.album: Album | None = None
        self.memory = Memory()
        self.recovery = Recovery(
            self,
            recovery_folder,
            lambda error: self.failed.emit(error, "keep a recovery copy, so save often"),
        )
        self._settings: dict[str, object] = {}
        self._saved_revision: Hashable = None

    @property
    def folder(self) -> Path:
        """Where the dialogs that open and save start."""
        return self.memory.folder("open") or Path.cwd()

    @folder.setter
    def folder(self, folder: Path) -> None:
        self.memory.keep_folder("open", folder)

    @property
    def is_modified(self) -> bool:
        return self.current is not None and self.current.work.revision != self._saved_revision

    @contextmanager
    def attempt(self, aim: str) -> Iterator[None]:
        """End the block quietly if the user cancels, and with a message if it fails."""
        try:
            yield
        except CancelledError:
            pass
        except Exception as error:
            self.failed.emit(error, aim)

    def show(self, document: Document, album: Album | None = None) -> None:
        """Put a document in place of the open one, which must have been let go."""
        if album is not self.album:
            self.leave_album()
        if self.current is not None and self.current.project is None:
            self._settings = {name: getattr(self.current.session.settings, name) for name in _CARRIED}
        if not document.has_own_settings:
            document.session.configure(**self._settings)
        self.current = document
        self.album = album
        self._saved_revision = document.work.revision if document.is_saved else None
        self.opened.emit(document)
        self.changed.emit()

    def note_edit(self) -> None:
        if self.current and self.album:
            if self.is_modified or self.current.entry in self.album.folder.started:
                self.album.keep_soon(self.current)
        elif self.current and self.is_modified:
            self.recovery.keep(self.current.work, self.current.name)
        else:
            self.recovery.forget()
        self.changed.emit()

    def note_saved(self, revision: Hashable) -> None:
        self._saved_revision = revision
        self.changed.emit()

    def save(self, *, choose_name: bool = False) -> bool:
        """Save the project, and say whether that was done."""
        if self.current is None:
            return False
        with self.attempt("save the project"):
            if self.album and not choose_name:
                self._save_in_album(self.album, self.current)
            else:
                self._save_project(self.current, choose_name)
            return True
        return False

    def let_go(self) -> bool:
        """Give up the document if it is saved or the user agrees, and say whether that was done."""
        if self.album:
            self.save()
        if self.current and self.is_modified:
            choices = {"&Save": Role.AcceptRole, "&Discard": Role.DestructiveRole, "Cancel": Role.RejectRole}
            detail = "Its marks and mask will be lost otherwise."
            answer = ask(self.window, f"Save “{self.current.name}” as a project?", detail, choices)
            if answer == Role.RejectRole:
                return False
            if answer == Role.AcceptRole and not self.save(choose_name=self.album is not None):
                return False
        self.recovery.forget()
        return True

    def leave_album(self) -> None:
        if self.album:
            self.album.close()
        self.album = None

    def _save_project(self, document: Document, choose_name: bool) -> None:
        path = document.project
        if choose_name or path is None:
            suggestion = self.folder / f"{document.name}{SUFFIX}"
            path = choose_output(self.window, "Save Project", suggestion, f"Projects (*{SUFFIX})")
        segment.files.check_output(path, [document.source])
        revision = document.work.revision
        wait_for(self.window, f"Saving {path.name}…", lambda _: document.work.save(path))
        self.folder = path.parent
        self.memory.keep_recent(path)
        if not self.album:
            document.project = path
            document.name = path.stem
            self._saved_revision = revision
            self.note_edit()
        self.announced.emit(f"Saved {path}")

    def _save_in_album(self, album: Album, document: Document) -> None:
        if album.stop_saving():
            self._saved_revision = None  # Which revision is on disk is not known.
        if self.is_modified:
            revision = document.session.revision
            wait_for(self.window, f"Saving {document.entry}…", lambda _: album.keep_now(document))
            self.note_saved(revision)
