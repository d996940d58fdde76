"""The sessions of a folder's photos that were edited and left, so that going back keeps their undo."""

import copy
from pathlib import Path

import segment

from ...labelling.photo_folder import PhotoFolder

_MOST_PIXELS = 100_000_000
"""Of all the pictures that are held, at about four bytes each: 300 photos of COCO's size, or 8 of 12 MP."""

_Stamp = tuple[int, int] | None


class Visits:
    def __init__(self, folder: PhotoFolder) -> None:
        self._folder = folder
        self._kept: dict[str, tuple[segment.Session, list[_Stamp]]] = {}  # The oldest comes first.

    def keep(self, name: str, session: segment.Session) -> None:
        """The session must have been saved."""
        self._kept.pop(name, None)
        if name not in self._folder.started or not (session.can_undo or session.can_redo):
            return
        self._kept[name] = copy.copy(session), self._stamps(name)  # A copy has none of the solver's caches.
        while len(self._kept) > 1 and sum(each.seeds.size for each, _ in self._kept.values()) > _MOST_PIXELS:
            del self._kept[next(iter(self._kept))]

    def find(self, name: str) -> segment.Session | None:
        """None as well if another program or window has changed the photo or its project since."""
        session, stamps = self._kept.get(name, (None, None))
        if session is None or stamps != self._stamps(name):
            return None
        return copy.copy(session)

    def _stamps(self, name: str) -> list[_Stamp]:
        return [_stamp(self._folder.photos / name), _stamp(self._folder.project(name))]


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
