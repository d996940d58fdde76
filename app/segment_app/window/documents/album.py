"""A folder of photos in the window: each is saved as it changes, and the next is made ready ahead."""

import copy
from collections.abc import Callable, Hashable

from PySide6.QtCore import QObject, QTimer, Signal

from ...labelling.photo_folder import PhotoFolder
from ..worker import Job, Worker
from . import loading
from .loading import Document
from .visits import Visits


class Album(QObject):
    saved = Signal(object)
    """The revision of the open photo's session that is now on disk."""
    classes_found = Signal()

    def __init__(self, parent: QObject, folder: PhotoFolder, on_error: Callable[[Exception], object]) -> None:
        super().__init__(parent)
        self.folder = folder
        self.visits = Visits(folder)
        self.place = 0
        """Of the photo that was last asked for, which may have failed to open."""
        self._unsaved: Document | None = None
        self._ahead: Document | None = None
        self._saver = Worker(on_error)
        # A photo or a project that cannot be read ahead is reported when the user comes to it.
        self._reader = Worker(lambda _: None)
        self._class_finder = Worker(lambda _: None)
        self._pause = QTimer(self, singleShot=True, interval=300)
        self._pause.timeout.connect(self._save)

    def take(self, place: int) -> Callable[[], Document]:
        """What gives a photo's document. It is slow unless that was read ahead."""
        self.place = place
        name = self.folder.names[place]
        ahead = self._ahead
        self.forget_ahead()
        if (session := self.visits.find(name)) is not None:
            return lambda: loading.from_visit(session, name)
        if ahead is not None and ahead.entry == name:
            return lambda: ahead
        return lambda: loading.from_folder(self.folder, name)

    def read_ahead(self, place: int) -> None:
        def prepare(job: Job) -> None:
            document = loading.from_folder(self.folder, self.folder.names[place])
            # The network remembers what it has encoded, so the first click on this photo will be quick.
            scratch = copy.copy(document.session)
            job.post(self._hold, document)
            scratch.select_subject()
            job.check()
            scratch.preview(progress=job.check)

        if 0 <= place < len(self.folder.names):
            self._reader.submit(prepare)

    def forget_ahead(self) -> None:
        self._reader.cancel()
        self._ahead = None

    def find_classes(self) -> None:
        """Look through the folder's projects for the classes in use."""

        def find(job: Job) -> None:
            self.folder.learn_classes()
            job.post(self.classes_found.emit)

        self._class_finder.submit(find)

    def keep_soon(self, document: Document) -> None:
        self._unsaved = document
        if not self._pause.isActive():
            self._pause.start()

    def stop_saving(self) -> bool:
        """Start no more saves in the background, and say whether one was due."""
        was_saving = self._pause.isActive() or self._saver.is_busy
        self._pause.stop()
        self._saver.cancel()
        return was_saving

    def keep_now(self, document: Document) -> None:
        """After `stop_saving`. It waits for a save that is under way, so a worker calls it."""
        self._saver.join()
        self.folder.keep(document.entry, document.session)

    def close(self) -> None:
        self.stop_saving()
        self._saver.join()
        self._reader.close()
        self._class_finder.close()
        self.deleteLater()

    def _hold(self, document: Document) -> None:
        self._ahead = document

    def _save(self) -> None:
        document = self._unsaved
        if document is None:
            return
        if document.scene.is_drawing:
            self._pause.start()
            return
        revision: Hashable = document.session.revision

        def write(job: Job) -> None:
            self.folder.keep(document.entry, document.session)
            job.post(self.saved.emit, revision)

        self._saver.submit(write, interruptible=False)
