"""The main window: menus, the welcome page or the editor, and what comes in and goes out."""

import logging
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QVBoxLayout, QWidget

import segment

from ...reporting import explain
from ..dialogs import choose_input, is_waiting, show_text, wait_for
from ..documents.documents import Documents, offered
from ..documents.exports import Exports
from ..documents.loading import Document
from ..lesson.entry import open_lesson
from ..panels.controls import Banner
from ..panels.status import Status, StatusLog
from ..panels.welcome import Welcome
from . import words
from .commands import Commands
from .editor import Editor
from .objects import connect_objects

_LARGEST_AT_FIRST = QSize(1440, 920)


class MainWindow(QMainWindow):
    def __init__(self, recovery_folder: Path) -> None:
        super().__init__()
        self.commands = Commands(self)
        self.status, self.banner = Status(self.commands.stop), Banner()
        self.welcome, self.editor = Welcome(self.commands), Editor(self.commands, self.status)
        self.documents = Documents(self, recovery_folder)
        self._toolbar, self._pages = self.commands.make_toolbar(self.editor.brush_size), QStackedWidget()
        self._log = StatusLog(self.status)
        logging.getLogger("segment").addHandler(self._log)
        self._lay_out()
        self._connect()
        self._show_title()

    def start(self, path: Path | None, work: Path | None = None) -> None:
        """Offer back the work of a killed window, or else open `path`."""
        if not self._run(self.documents.offer_recovery) and path:
            self._run(partial(self.documents.open, path, work), keep_banner=True)

    def report(self, error: Exception, aim: str = "solve") -> None:
        """Show what could not be done, and why."""
        self.banner.say(f"Could not {aim}: {words.for_window(explain(error).message)}", is_failure=True)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(bool(self._run(self.documents.let_go)))
        if event.isAccepted():
            self.editor.shut_down()
            self.documents.shut_down()
            logging.getLogger("segment").removeHandler(self._log)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        event.setAccepted(data.hasImage() or any(url.isLocalFile() for url in data.urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        # Later, because the program that the drop came from is frozen until this returns.
        opening = partial(self.documents.open_offered, offered(event.mimeData()))
        QTimer.singleShot(0, self, lambda: self._run(opening))
        event.accept()

    def _lay_out(self) -> None:
        self.commands.fill_menus()
        self.addToolBar(self._toolbar)
        self._toolbar.hide()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.editor)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self._pages, 1)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() * 0.92).boundedTo(_LARGEST_AT_FIRST))

    def _connect(self) -> None:
        commands, documents, exports = (
            self.commands,
            self.documents,
            Exports(self, self.documents, self.editor.replay),
        )
        handlers: dict[QAction, Callable[[], object]] = {
            commands.open: documents.choose_and_open,
            commands.open_folder: documents.choose_and_open_folder,
            commands.next: partial(documents.step, 1),
            commands.previous: partial(documents.step, -1),
            commands.export_objects: exports.objects,
            commands.export_folder: exports.folder,
            commands.paste: lambda: documents.open_offered(offered(QGuiApplication.clipboard().mimeData())),
            commands.save: documents.save,
            commands.save_as: partial(documents.save, choose_name=True),
            commands.import_seeds: self._import_seeds,
            commands.open_mask: self._open_mask,
            commands.fill_holes: self._fill_holes,
            commands.export_cutout: exports.cutout,
            commands.export_mask: exports.mask,
            commands.export_seeds: exports.seeds,
            commands.export_animation: exports.animation,
            commands.copy: exports.copy,
            commands.help: lambda: show_text(self, "Keys and Mouse", words.HELP),
            commands.about: self._show_about,
            **{action: partial(documents.open_sample, name) for name, action in commands.samples.items()},
            commands.samples["lesson"]: partial(open_lesson, self, documents),
        }
        for action, handler in handlers.items():
            action.triggered.connect(lambda _=False, handler=handler: self._run(handler))
        connect_objects(self.editor, commands, self.report)
        commands.recent.aboutToShow.connect(self._list_recent)
        self.editor.photos.chosen.connect(lambda place: self._run(partial(documents.go_to, place)))
        commands.quit.triggered.connect(self.close)
        documents.opened.connect(self._show_document)
        documents.changed.connect(self._show_title)
        documents.announced.connect(self.status.announce)
        documents.advised.connect(self.banner.say)
        documents.failed.connect(self.report)
        self.editor.edited.connect(documents.note_edit)
        self.editor.failed.connect(self.report)

    def _run(self, command: Callable[[], object], *, keep_banner: bool = False) -> object:
        """Run a command that may wait for files or for the user, unless another is waiting."""
        if is_waiting():
            return None
        self.editor.canvas.end_drag()
        if not keep_banner:
            self.banner.hide()
        return command()

    def _show_document(self, document: Document) -> None:
        self._toolbar.show()
        self._pages.setCurrentWidget(self.editor)
        self.editor.show_scene(document.scene)
        if document.warning:
            self.banner.say(document.warning)

    def _show_title(self) -> None:
        document = self.documents.current
        self.setWindowTitle(f"{document.name}[*] \N{EM DASH} Segment" if document else "Segment[*]")
        album = self.documents.album
        self.setWindowModified(self.documents.is_modified)
        self.editor.photos.show_folder(album.folder if album else None, document.entry if document else "")
        for action in (self.commands.next, self.commands.previous, self.commands.export_folder):
            action.setEnabled(album is not None)

    def _list_recent(self) -> None:
        menu = self.commands.recent
        menu.clear()
        for path, work in self.documents.memory.recent:
            opening = partial(self.documents.open, path, work)
            menu.addAction(str(path).replace("&", "&&"), partial(self._run, opening))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _import_seeds(self) -> None:
        self._take_in("Import Seeds", "import the seeds", segment.files.read_seeds, segment.Session.set_seeds)

    def _open_mask(self) -> None:
        def read(path: Path, picture: segment.files.Picture) -> object:
            return segment.files.read_prior(path, picture) > 0.5

        self._take_in("Open Mask", "open the mask", read, segment.Session.set_mask)

    def _take_in(self, title: str, aim: str, read: Callable[..., object], apply: Callable[..., None]) -> None:
        if document := self.documents.current:
            with self.documents.attempt(aim):
                path = choose_input(
                    self, title, self.documents.folder, "Pictures (*.png *.bmp *.tif *.tiff *.webp)"
                )
                values = wait_for(
                    self, f"Reading {path.name}…", lambda _: read(path, document.scene.session.picture)
                )
                self.editor.edit(lambda scene: apply(scene.session, values))

    def _fill_holes(self) -> None:
        if document := self.documents.current:
            with self.documents.attempt("fill the holes"):
                session, before = document.scene.session, document.scene.session.revision
                wait_for(self, "Solving…", lambda job: session.solve(progress=job.check))
                self.editor.edit(lambda _: session.fill_holes())
                if session.revision == before:
                    self.status.announce("The object has no holes.")

    def _show_about(self) -> None:
        summary = "Cuts objects out of pictures and denoises bitmaps, with graph cuts done by max-product."
        show_text(self, "About", f"<b>apmp-segment {version('apmp-segment')}</b><p>{summary}</p>")
