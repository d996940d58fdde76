"""The user's way through a folder of photos: opening it, going on, and calling a photo done."""

import os
from pathlib import Path

from ...labelling.photo_folder import PhotoFolder
from ...labelling.summary import some
from ..canvas.layers import counted
from ..dialogs import choose_folder, wait_for
from . import relinking
from .album import Album
from .classes import Classes
from .documents import Documents

_MOST_TRIES = 5
"""If a folder's first photo cannot be opened, the next few are tried."""


class Navigator:
    def __init__(self, documents: Documents, classes: Classes) -> None:
        self._documents = documents
        self._classes = classes
        self._window = documents.window

    def open_folder(self, path: Path, work: Path | None) -> None:
        documents = self._documents
        with documents.attempt(f"open {path.name}"):
            work = work or dict(documents.memory.recent).get(path)
            if work is None and os.access(path, os.R_OK) and not os.access(path, os.W_OK):
                title = f"Choose Where to Keep the Work on {path.name}"
                work = choose_folder(self._window, title, path.parent)
            if documents.album:  # It may be this same folder, whose projects are about to be listed.
                documents.save()
            folder = wait_for(
                self._window, f"Opening {path.name}…", lambda _: PhotoFolder(path, work), only_reads=True
            )
            if not documents.let_go():
                return
            album = Album(
                documents, folder, lambda error: documents.failed.emit(error, "save this photo's work")
            )
            album.saved.connect(documents.note_saved)
            album.classes_found.connect(self._classes.renumber_keys)
            start = folder.first_place
            tries = [*range(start, len(folder.names)), *range(start)][:_MOST_TRIES]
            if not any(self._show_photo(album, place, ahead=place + 1) for place in tries):
                album.close()
                return
            album.find_classes()
            documents.folder = path
            documents.memory.keep_recent(path, None if work is None else folder.work)
            self._tell_notes(folder)

    def step(self, steps: int) -> None:
        """Go forward or back."""
        if album := self._documents.album:
            place = album.place + steps
            if 0 <= place < len(album.folder.names):
                self.go_to(place, ahead=place + steps)
            elif self._documents.save():
                self._documents.announced.emit(f"This is the {'last' if steps > 0 else 'first'} photo.")

    def go_to(self, place: int, ahead: int | None = None) -> None:
        """`ahead` is the photo to make ready, by default the one after."""
        documents = self._documents
        if documents.album and documents.current and documents.let_go():
            if not documents.is_modified:
                documents.album.visits.keep(documents.current.entry, documents.current.session)
            self._show_photo(documents.album, place, place + 1 if ahead is None else ahead)
        documents.changed.emit()

    def go_to_undone(self) -> None:
        documents = self._documents
        if (album := documents.album) is None:
            return
        place = album.folder.next_undone(album.place)
        if place is not None and place != album.place:
            self.go_to(place, ahead=album.folder.next_undone(place))
        elif documents.save():
            news = "Every photo is done." if place is None else "Every other photo is done."
            documents.announced.emit(f"{news} File, Export Folder writes the set.")

    def set_done(self, is_done: bool) -> bool:
        """Say whether the flag was set. A photo is never called done before its work is on disk."""
        documents = self._documents
        with documents.attempt("mark the photo"):
            if documents.album and documents.current and documents.save():
                documents.album.folder.set_done(documents.current.entry, is_done)
                documents.changed.emit()
                return True
        return False

    def reopen(self) -> None:
        """Read the open photo again, as the folder now gives it."""
        documents = self._documents
        if documents.album and documents.current:
            documents.album.forget_ahead()
            self.go_to(documents.album.folder.names.index(documents.current.entry))

    def relink(self) -> None:
        """Give the work on photos that were moved or renamed back to them: by content, or else by asking."""
        documents = self._documents
        if documents.album is None or not documents.save():
            return
        folder = documents.album.folder
        lost = len(folder.strays)
        with documents.attempt("relink the photo"):
            wait_for(self._window, "Looking for the photos…", lambda job: folder.relink_strays(job.check))
            for name in folder.strays:
                relinking.find_stray(self._window, folder, name)
        documents.announced.emit(f"Relinked {lost - len(folder.strays):,} of {counted(lost, 'photo')}.")
        self.reopen()

    def _show_photo(self, album: Album, place: int, ahead: int) -> bool:
        documents = self._documents
        name = album.folder.names[place]
        with documents.attempt(f"open {name}"):
            document = relinking.open_in_folder(self._window, album.folder, name, album.take(place))
            if album is documents.album:
                self._classes.start_photo(document.session)
            documents.show(document, album)
            if not document.is_saved:
                documents.save()
            album.read_ahead(ahead)
            with documents.attempt("remember the place in the folder"):
                album.folder.visit(name)
            return True
        return False

    def _tell_notes(self, folder: PhotoFolder) -> None:
        notes = list(folder.notes)
        if folder.strays:
            notes.append(
                f"There is work on photos that are no longer here: {some(folder.strays, 5)}. "
                "If they were moved or renamed within the folder, use Photos, Relink Photos."
            )
        if notes:
            self._documents.advised.emit(" ".join(notes))
