"""A folder of photos, and the folder that keeps a project for each without copying it."""

from __future__ import annotations

import itertools
from pathlib import Path

import segment

from ..batch.names import is_picture, list_files, without_companions
from ..folders import make_folder

SUFFIX = ".segment"
WORK_NAME = "segment-work"


class PhotoFolder:
    """Opening one only lists names, so a folder of any size opens at once."""

    def __init__(self, photos: Path, work: Path | None = None) -> None:
        self.photos = photos.absolute()
        self.work = self.photos / WORK_NAME if work is None else work.absolute()
        self.names = without_companions([name for name in list_files(photos, False) if is_picture(name)])
        if not self.names:
            raise ValueError(f"{photos} holds no pictures; choose the folder that they are in")
        make_folder(self.work)
        segment.files.check_output(self.project(self.names[0]))
        self.done = {path.stem for path in projects_in(self.work)}
        """The names of the photos that have work."""

    @property
    def strays(self) -> list[str]:
        """The photos that have work but are no longer in the folder."""
        return sorted(self.done - set(self.names))

    def project(self, name: str) -> Path:
        return self.work / f"{name}{SUFFIX}"

    def set_aside(self, name: str) -> Path:
        """Keep a project that no longer suits its photo, under a name that is not read."""
        names = (self.work / f"{name}{SUFFIX}.old{number or ''}" for number in itertools.count())
        kept = self.project(name).rename(next(path for path in names if not path.exists()))
        self.done.discard(name)
        return kept

    def keep(self, name: str, session: segment.Session) -> None:
        session.save(self.project(name), with_picture=False)
        self.done.add(name)


def projects_in(folder: Path) -> list[Path]:
    return [folder / name for name in list_files(folder, False) if name.endswith(SUFFIX)]
