"""The main window: menus, the welcome page or the editor, and what comes in and goes out."""

import logging
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from ...reporting import explain
from ..dialogs import is_waiting, show_text
from ..documents.classes import Classes
from ..documents.documents import Documents
from ..documents.exports import Exports
from ..documents.imports import Imports
from ..documents.loading import Document
from ..documents.navigation import Navigator
from ..documents.opening import Opener, offered
from ..documents.set_exports import SetExports
from ..documents.video_exports import VideoExports
from ..lesson.entry import open_lesson
from ..panels.controls import Banner
from ..panels.status import Status, StatusLog
from ..panels.welcome import Welcome
from ..stack.video_editor import VideoEditor
from ..stack.volume_editor import VolumeEditor
from . import words
from .bars import fill_menus, make_toolbar
from .commands import Commands
from .editor import Editor
from .objects import ObjectEditor

_LARGEST_AT_FIRST = QSize(1440, 920)


class MainWindow(QMainWindow):
    def __init__(self, recovery_folder: Path) -> None:
        super().__init__()
        self.commands = Commands(self)
        self.status = Status(self.commands.stop)
        self.banner = Banner()
        self.welcome = Welcome(self.commands)
        self.editor = Editor(self.commands, self.status)
        self.status.controls_above = self.editor.stack_bar
        self.documents = Documents(self, recovery_folder)
        self.classes = Classes(self.documents)
        self.navigator = Navigator(self.documents, self.classes)
        self.opener = Opener(self.documents, self.navigator)
        self._objects = ObjectEditor(self.editor, self.commands, self.documents, self.classes)
        self._toolbar = make_toolbar(self.commands, self.editor.toolbox.size)
        self._pages = QStackedWidget()
        self._log = StatusLog(self.status)
        logging.getLogger("segment").addHandler(self._log)
        self._lay_out()
        self._connect()
        self.video_editor = VideoEditor(self.editor, self.commands, self.documents)
        self.volume_editor = VolumeEditor(self.editor, self.commands, self.documents)
        self.commands.hover.setChecked(self.documents.memory.outlines_on_hover)
        self.commands.hover.toggled.connect(self.documents.memory.keep_hover)
        self._show_title()

    def start(self, path: Path | None, work: Path | None = None) -> None:
        """Offer back the work of a killed window, or else open `path`."""
        if not self._run(self.opener.offer_recovery) and path:
            self._run(partial(self.opener.open, path, work), keep_banner=True)

    def report(self, error: Exception, aim: str = "solve") -> None:
        """Show what could not be done, and why."""
        self.banner.say(f"Could not {aim}: {words.for_window(explain(error).message)}", is_failure=True)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(bool(self._run(self.documents.let_go)))
        if event.isAccepted():
            self.video_editor.shut_down()
            self.editor.shut_down()
            self.documents.leave_album()
            logging.getLogger("segment").removeHandler(self._log)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        event.setAccepted(data.hasImage() or any(url.isLocalFile() for url in data.urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        # Later, because the program that the drop came from is frozen until this returns.
        opening = partial(self.opener.open_offered, offered(event.mimeData()))
        QTimer.singleShot(0, self, lambda: self._run(opening))
        event.accept()

    def _lay_out(self) -> None:
        fill_menus(self, self.commands)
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
        commands = self.commands
        documents = self.documents
        opener = self.opener
        navigator = self.navigator
        imports = Imports(documents, opener, navigator, self.classes, self.editor.edit)
        exports = Exports(documents, self.editor.replay)
        set_exports = SetExports(documents, self.classes)
        video_exports = VideoExports(documents, self.classes)
        handlers: dict[QAction, Callable[[], object]] = {
            commands.open: opener.choose_file,
            commands.open_folder: opener.choose_folder,
            commands.open_volume: opener.choose_volume,
            commands.open_frames: opener.choose_frames,
            commands.paste: lambda: opener.open_offered(offered(QGuiApplication.clipboard().mimeData())),
            commands.save: documents.save,
            commands.save_as: partial(documents.save, choose_name=True),
            commands.next: partial(navigator.step, 1),
            commands.previous: partial(navigator.step, -1),
            commands.next_undone: navigator.go_to_undone,
            commands.done: lambda: self._set_done(commands.done.isChecked()),
            commands.finish: self._finish_photo,
            commands.relink: navigator.relink,
            commands.import_seeds: imports.seeds,
            commands.open_mask: imports.mask,
            commands.open_annotations: imports.annotations,
            commands.load_classes: imports.classes,
            commands.rename_class: self._objects.rename_class,
            commands.edit_classes: self._objects.edit_classes,
            commands.next_reading: self._objects.next_reading,
            commands.fill_holes: self._objects.fill_holes,
            commands.export_objects: lambda: (
                exports.labels() if exports.is_of_volume else set_exports.objects()
            ),
            commands.export_folder: set_exports.folder,
            commands.export_cutout: exports.cutout,
            commands.export_mask: exports.mask,
            commands.export_seeds: exports.seeds,
            commands.export_animation: exports.animation,
            **{
                action: partial(video_exports.export, kind) for kind, action in commands.video_exports.items()
            },
            commands.copy: exports.copy,
            commands.help: lambda: show_text(self, "Keys and Mouse", words.HELP),
            commands.about: self._show_about,
            **{action: partial(opener.open_sample, name) for name, action in commands.samples.items()},
            commands.samples["lesson"]: partial(open_lesson, self, documents),
        }
        for action, handler in handlers.items():
            action.triggered.connect(lambda _=False, handler=handler: self._run(handler))
        self.editor.canvas.hole_clicked.connect(
            lambda point: self._run(partial(self._objects.fill_holes, point))
        )
        commands.recent.aboutToShow.connect(self._list_recent)
        self.editor.photos.chosen.connect(lambda place: self._run(partial(navigator.go_to, place)))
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
        self._pages.removeWidget(self.welcome)  # Or its size would stay the least for the window.
        self.editor.show_scene(document.scene, is_in_folder=self.documents.album is not None)
        if document.warning:
            self.banner.say(document.warning)

    def _show_title(self) -> None:
        document = self.documents.current
        self.setWindowTitle(f"{document.name}[*] \N{EM DASH} Segment" if document else "Segment[*]")
        album = self.documents.album
        self.setWindowModified(self.documents.is_modified)
        self.editor.photos.show_folder(album.folder if album else None, document.entry if document else "")
        for action in self.commands.for_folders:
            action.setEnabled(album is not None)

    def _list_recent(self) -> None:
        menu = self.commands.recent
        menu.clear()
        for path, work in self.documents.memory.recent:
            opening = partial(self.opener.open, path, work)
            menu.addAction(str(path).replace("&", "&&"), partial(self._run, opening))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _set_done(self, is_done: bool) -> bool:
        """Say whether the photo's flag was set."""
        was_set = False
        with self.documents.attempt("mark the photo"):
            if is_done:
                self._objects.check_before_done()
            was_set = self.navigator.set_done(is_done)
        self._show_title()
        return was_set

    def _finish_photo(self) -> None:
        if self._set_done(True):
            self.navigator.go_to_undone()

    def _show_about(self) -> None:
        summary = "Cuts objects out of pictures and denoises bitmaps, with graph cuts done by max-product."
        show_text(self, "About", f"<b>apmp-segment {version('apmp-segment')}</b><p>{summary}</p>")
