"""A folder of photos in the window: each is saved as it changes, and the next is made ready ahead."""

import copy
from collections.abc import Callable, Hashable

from PySide6.QtCore import QObject, QTimer, Signal

from ...labelling.folder import PhotoFolder
from ..worker import Job, Worker
from . import loading
from .loading import Document


class Album(QObject):
    saved = Signal(object)
    """The revision of the open photo's session that is now on disk."""

    def __init__(self, parent: QObject, folder: PhotoFolder, on_error: Callable[[Exception], object]) -> None:
        super().__init__(parent)
        self.folder = folder
        self.place = 0
        """Of the photo that was last asked for, which may have failed to open."""
        self._unsaved: Document | None = None
        self._ahead: tuple[int, Document] | None = None
        # A photo that cannot be read ahead is reported when the user comes to it.
        self._saver, self._reader = Worker(on_error), Worker(lambda _: None)
        self._pause = QTimer(self, singleShot=True, interval=300)
        self._pause.timeout.connect(self._save)

    @property
    def first_undone(self) -> int:
        return next(
            (place for place, name in enumerate(self.folder.names) if name not in self.folder.done), 0
        )

    def take(self, place: int) -> Callable[[], Document]:
        """What gives a photo's document. It is slow unless that was read ahead."""
        ahead, self._ahead, self.place = self._ahead, None, place
        self._reader.cancel()
        return (lambda: ahead[1]) if ahead and ahead[0] == place else (lambda: self._load(place))

    def read_ahead(self, place: int) -> None:
        def prepare(job: Job) -> None:
            document = self._load(place)
            job.post(self._hold, place, document)
            # The network remembers what it has encoded, so the first click on this photo will be quick.
            scratch = copy.copy(document.scene.session)
            scratch.select_subject()
            job.check()
            scratch.preview(progress=job.check)

        if 0 <= place < len(self.folder.names):
            self._reader.submit(prepare)

    def keep_soon(self, document: Document) -> None:
        self._unsaved = document
        if not self._pause.isActive():
            self._pause.start()

    def settle(self) -> None:
        """Stop saving in the background, so that the caller may save."""
        self._pause.stop()
        self._saver.cancel()
        self._saver.join()

    def close(self) -> None:
        self.settle()
        self._reader.close()
        self.deleteLater()

    def _hold(self, place: int, document: Document) -> None:
        self._ahead = place, document

    def _load(self, place: int) -> Document:
        name = self.folder.names[place]
        return loading.from_album(self.folder.photos / name, self.folder.project(name))

    def _save(self) -> None:
        if (document := self._unsaved) and document.scene.is_drawing:
            self._pause.start()
        elif document:
            session, name = document.scene.session, document.entry
            revision: Hashable = session.revision

            def write(job: Job) -> None:
                self.folder.keep(name, session)
                job.post(self.saved.emit, revision)

            self._saver.submit(write, interruptible=False)
