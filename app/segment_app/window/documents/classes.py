"""The classes that the window offers, and giving one to an object."""

import copy
import itertools
from pathlib import Path

import segment

from ...labelling.projects import object_name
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
        return self.given.including(self.offered).yolo_names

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
        category = segment.files.ClassList(self.offered).find(text) or " ".join(text.split())
        _classify(session, category)
        self._last = category

    def add_object(self, session: segment.Session) -> None:
        """Start an object of the last class that was chosen, or else of the selected object's."""
        self._catch_up()
        category = self._last or category_of(session.objects[session.selected])
        if not is_blank(session):
            session.add_object(
                None if category is None else _name(session.objects, category), category=category
            )
        elif category is not None and category_of(session.objects[session.selected]) is None:
            _classify(session, category)

    def start_photo(self, session: segment.Session) -> None:
        """The first object of a photo that has no work takes the last class too."""
        is_new = len(session.objects) == 1 and not (session.can_undo or session.can_redo)
        if is_new and is_blank(session):
            self._catch_up()
            if self._last is not None:
                _classify(session, self._last)
                session.clear_history()

    def _catch_up(self) -> None:
        album = self._documents.album
        document = self._documents.current
        if self._source != (album, self.given):
            self._source = album, self.given
            self._offered = []
            if self._last is not None:
                self._last = self.given.find(self._last)
        in_picture = map(category_of, document.session.objects if document else ())
        known = album.folder.classes if album else self._given
        known = known.including(name for name in in_picture if name is not None)
        # A class that nothing uses any more, such as one mistyped, stays only if others come after it.
        while self._offered and self._offered[-1] not in known.names:
            self._offered.pop()
        self._offered = list(dict.fromkeys([*self._offered, *known.names]))


def is_blank(session: segment.Session) -> bool:
    """Whether the selected object has no marks of any kind, so that clearing it would change nothing."""
    cleared = copy.copy(session)
    cleared.clear()
    return cleared.revision == session.revision


def _classify(session: segment.Session, category: str) -> None:
    if session.objects[session.selected].category != category:
        others = tuple(each for place, each in enumerate(session.objects) if place != session.selected)
        session.change_object(session.selected, name=_name(others, category), category=category)


def _name(others: tuple[segment.SessionObject, ...], category: str) -> str:
    """The class and the first number that is free, as in "sheep 2"."""
    taken = {each.name for each in others}
    names = (object_name(category, number) for number in itertools.count(1))
    return next(name for name in names if name not in taken)
