"""The classes that the window offers, and giving one to an object."""

import copy
from pathlib import Path

import segment

from ...labelling.class_lists import renamed
from ...labelling.projects import classify, free_name, rename_class
from ..canvas.objects import category_of
from .documents import Documents


class Classes:
    """Those of the open folder; or, with none, a list that lasts until the window closes."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents
        self._given = segment.files.ClassList()
        self._offered: list[str] = []
        self._source: object = None
        self._last: str | None = None

    @property
    def given(self) -> segment.files.ClassList:
        """The user's list, which may be empty."""
        album = self._documents.album
        return album.folder.given_classes if album else self._given

    @property
    def offered(self) -> list[str]:
        """In the order of their keys. A new class goes last, so that no key changes during the work."""
        self._catch_up()
        return list(self._offered)

    @property
    def numbered(self) -> list[str]:
        """In the order of their numbers in an export."""
        return self.known.yolo_names

    @property
    def known(self) -> segment.files.ClassList:
        """The user's list, and the other classes that an object has."""
        album = self._documents.album
        document = self._documents.current
        in_picture = map(category_of, document.session.objects if document else ())
        elsewhere = (
            album.folder.classes_beside(document.entry if document else None) if album else self._given
        )
        used = [*elsewhere.names, *(name for name in in_picture if name is not None)]
        return self.given.including(used)

    def renumber_keys(self) -> None:
        """Put the keys in the order of the classes' numbers."""
        self._offered = []
        self._documents.changed.emit()

    def use_names(self, names: list[str]) -> None:
        if album := self._documents.album:
            album.folder.set_classes(names)
        else:
            self._given = segment.files.ClassList(dict.fromkeys(names))
        self._documents.changed.emit()

    def use_list(self, classes: segment.files.ClassList) -> None:
        """For pictures that are in no folder."""
        self._given = classes
        self._documents.changed.emit()

    def use_file(self, path: Path) -> None:
        if album := self._documents.album:
            album.folder.use_classes(path)
        else:
            self._given = segment.files.read_classes(path)
        self._documents.changed.emit()

    def assign(self, session: segment.Session, text: str) -> None:
        """Give the selected object a class. One that is known keeps its spelling: "Sheep" gives "sheep"."""
        category = self.known.find(text) or " ".join(text.split())
        classify(session, session.selected, category)
        self._last = category

    def respelled(self, old: str, text: str) -> str:
        """What renaming a class to `text` calls it: another class, if it names one."""
        found = self.known.find(text)
        return " ".join(text.split()) if found is None or found == old else found

    def rename(self, session: segment.Session, known: segment.files.ClassList, old: str, new: str) -> None:
        """In the open picture, on its key, and in a list that is no folder's."""
        rename_class(session, known, old, new)
        self._given = renamed(self._given, old, new)
        self._offered = list(dict.fromkeys(new if name == old else name for name in self._offered))
        if self._last == old:
            self._last = new

    def add_object(self, session: segment.Session) -> None:
        """Start an object of the last class that was chosen, or else of the selected object's."""
        self._catch_up()
        category = self._last or category_of(session.objects[session.selected])
        document = self._documents.current
        work = document.work if document else None
        is_marked_elsewhere = isinstance(work, segment.VideoSession) and "marked" in work.states()
        if is_marked_elsewhere or not is_blank(session):
            session.add_object(
                None if category is None else free_name(session.objects, category), category=category
            )
        elif category is not None and category_of(session.objects[session.selected]) is None:
            classify(session, session.selected, category)

    def start_photo(self, session: segment.Session) -> None:
        """The first object of a photo that has no work takes the last class too."""
        is_new = len(session.objects) == 1 and not (session.can_undo or session.can_redo)
        if is_new and is_blank(session):
            self._catch_up()
            if self._last is not None:
                classify(session, session.selected, self._last)
                session.clear_history()

    def _catch_up(self) -> None:
        album = self._documents.album
        if self._source != (album, self.given):
            self._source = album, self.given
            self._offered = []
            if self._last is not None:
                self._last = self.given.find(self._last)
        known = self.known
        # A class that nothing uses any more, such as one mistyped, stays only if others come after it.
        while self._offered and self._offered[-1] not in known.names:
            self._offered.pop()
        self._offered = list(dict.fromkeys([*self._offered, *known.names]))


def is_blank(session: segment.Session) -> bool:
    """Whether the selected object has no marks of any kind, so that clearing it would change nothing."""
    cleared = copy.copy(session)
    cleared.clear()
    return cleared.revision == session.revision
