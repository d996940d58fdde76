"""What the window remembers from one run to the next."""

import hashlib
import os
from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_RECENT = 10


class Memory:
    def __init__(self) -> None:
        self._settings = QSettings("apmp-segment", "window")

    def folder(self, purpose: str) -> Path | None:
        """The last one used for "open" or for "export", if it is still there."""
        name = str(self._settings.value(f"folders/{purpose}", ""))
        return Path(name) if name and Path(name).is_dir() else None

    def keep_folder(self, purpose: str, folder: Path) -> None:
        self._settings.setValue(f"folders/{purpose}", str(folder))

    def export_of(self, photos: Path) -> Path | None:
        """Where a folder of photos was last exported to."""
        name = str(self._settings.value(_export_key(photos), ""))
        return Path(name) if name else None

    def keep_export(self, photos: Path, output: Path) -> None:
        self._settings.setValue(_export_key(photos), str(output))

    @property
    def outlines_on_hover(self) -> bool:
        return bool(self._settings.value("hover", True, bool))

    def keep_hover(self, is_on: bool) -> None:
        self._settings.setValue("hover", is_on)

    @property
    def recent(self) -> list[tuple[Path, Path | None]]:
        """Files and folders, the newest first; a folder with the place of its work."""
        found = []
        for place in range(self._settings.beginReadArray("recent")):
            self._settings.setArrayIndex(place)
            path, work = (str(self._settings.value(key, "")) for key in ("path", "work"))
            found.append((Path(path), Path(work) if work else None))
        self._settings.endArray()
        return found

    def keep_recent(self, path: Path, work: Path | None = None) -> None:
        entries = [(path, work), *(each for each in self.recent if each[0] != path)][:_MOST_RECENT]
        self._settings.beginWriteArray("recent")
        for place, entry in enumerate(entries):
            self._settings.setArrayIndex(place)
            for key, value in zip(("path", "work"), entry, strict=True):
                self._settings.setValue(key, str(value or ""))
        self._settings.endArray()


def _export_key(photos: Path) -> str:
    """A path cannot be a key, as its slashes would make groups."""
    return f"exports/{hashlib.sha256(os.fsencode(photos)).hexdigest()[:16]}"
