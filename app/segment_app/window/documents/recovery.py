"""Copies of unsaved work, which outlive a kill.

Each window has a folder with one project file in it, and holds a lock beside that folder. A folder
whose lock can be taken belongs to a window that died.
"""

import os
import secrets
import shutil
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer

import segment

from ...labelling.projects import SUFFIX
from ..worker import Job, Worker

_LONGEST_NAME = 60
_FRAME_SIZE = 20_000
"""A followed frame takes about as long to save as this many pixels."""


def default_folder() -> Path:
    place = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("SEGMENT_RECOVERY_DIR") or Path(place, "apmp-segment", "recovery"))


class Recovery(QObject):
    def __init__(self, parent: QObject, root: Path, on_error: Callable[[Exception], object]) -> None:
        super().__init__(parent)
        self._move_to_new_folder(root)
        self._unsaved: tuple[segment.Session | segment.VideoSession, str] | None = None
        self._on_error: Callable[[Exception], object] | None = on_error
        self._worker = Worker(self._fail)
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._write)

    def keep(self, session: segment.Session | segment.VideoSession, name: str) -> None:
        """Copy the session soon. A large one waits longer, so as not to keep the disk busy."""
        self._unsaved = session, name
        if not self._pause.isActive():
            size = (
                session.seeds.size
                if isinstance(session, segment.Session)
                else len(session.video) * _FRAME_SIZE
            )
            self._pause.start(300 + min(size // 4000, 10_000))

    def forget(self) -> None:
        """Remove the copy, as the work is saved or given up. It does not wait for a save, which may solve."""
        self._pause.stop()
        self._unsaved = None
        self._worker.cancel()
        shutil.rmtree(self._folder, ignore_errors=True)
        self._lock.unlock()
        self._move_to_new_folder(self._folder.parent)

    def orphans(self) -> Generator[Path, None, None]:
        """The copies that dead windows left, newest first. Each is locked while the caller has it."""
        for folder in sorted(self._folder.parent.glob("[0-9a-f]" * 16), key=_age_order):
            lock = _lock_of(folder)
            if lock.tryLock(0):
                try:
                    yield from folder.glob(f"*{SUFFIX}")
                finally:
                    if not any(folder.glob(f"*{SUFFIX}")):
                        shutil.rmtree(folder, ignore_errors=True)
                    lock.unlock()

    def adopt(self, orphan: Path) -> None:
        """Make a dead window's copy this window's, so that there is no moment without one."""
        orphan.replace(self._claim_folder() / orphan.name)

    def _move_to_new_folder(self, root: Path) -> None:
        """One that no earlier save can reach. It is made when it is first needed."""
        self._folder = root / secrets.token_hex(8)
        self._lock = _lock_of(self._folder)

    def _claim_folder(self) -> Path:
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        if not (self._lock.isLocked() or self._lock.tryLock(0)):
            raise OSError(f"cannot write in {self._folder.parent}")
        self._folder.mkdir(mode=0o700, exist_ok=True)
        return self._folder

    def _write(self) -> None:
        if self._unsaved is None:
            return
        session, name = self._unsaved
        try:
            path = self._claim_folder() / f"{name[:_LONGEST_NAME]}{SUFFIX}"
        except OSError as error:
            self._fail(error)
        else:
            self._worker.submit(partial(_save, session, path), interruptible=False)

    def _fail(self, error: Exception) -> None:
        """Say so once, not after every stroke."""
        on_error, self._on_error = self._on_error, None
        if on_error:
            on_error(error)


def _save(session: segment.Session | segment.VideoSession, path: Path, job: Job) -> None:
    try:
        session.save(path)
    finally:
        if job.is_cancelled:  # It may have written while its folder was being removed.
            shutil.rmtree(path.parent, ignore_errors=True)


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(f"{folder}.lock")
    lock.setStaleLockTime(0)  # Only the death of its process makes a lock stale, however old it is.
    return lock


def _age_order(folder: Path) -> float:
    with suppress(OSError):
        return -folder.stat().st_mtime
    return 0
