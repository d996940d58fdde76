"""The record of what exports have written to a folder, so that the next removes those files and no others."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import segment

from ..batch.names import folded, list_files
from ..folders import file_digest, make_folder
from .summary import some

MANIFEST_NAME = ".segment-export.json"
_UNFINISHED = ""
"""In place of the digest of a file that is about to be written."""


class Manifest:
    """Files go by their paths within the folder, and belong to a kind of output."""

    def __init__(self, folder: Path, inputs: Iterable[Path]) -> None:
        self.folder = folder
        self._inputs = {folded(os.path.realpath(path)) for path in inputs}
        content = _read(folder / MANIFEST_NAME)
        self._files: dict[str, dict[str, str]] = content["files"]
        self._classes: dict[str, list[str]] = content["classes"]
        self.pinned: dict[str, str] = content["split"]
        self._written: dict[str, dict[str, str]] = {}
        self.has_changed: set[str] = set()
        """The files that an earlier export wrote otherwise."""
        self.replaced: list[str] = []
        """Those that were written over, though no export had left them so."""

    @property
    def kinds(self) -> list[str]:
        return [kind for kind, files in self._files.items() if files]

    def is_foreign(self, name: str) -> bool:
        """Whether a file is there that no export wrote, or that someone has changed since."""
        if not os.path.lexists(self.folder / name):
            return False
        digests = [files[name] for files in self._files.values() if name in files]
        return _UNFINISHED not in digests and file_digest(self.folder / name) not in digests

    def check(self, name: str) -> None:
        if folded(os.path.realpath(self.folder / name)) in self._inputs:
            raise ValueError(f"writing {self.folder / name} would overwrite an input; choose another folder")

    def recall_classes(self, kind: str, name: str) -> None:
        """Where no record gives the last export's classes, as after an older release, its list does."""
        if kind not in self._classes:
            with suppress(ValueError):
                self._classes[kind] = segment.files.read_classes(self.folder / name).yolo_names

    def announce(self, kind: str, names: Iterable[str]) -> None:
        """Enter files before they are written, so that after a kill they are still known to be ours."""
        self._written.setdefault(kind, {})
        files = self._files.setdefault(kind, {})
        files |= {name: _UNFINISHED for name in names if name not in files}
        self.save()

    def place(self, name: str) -> Path:
        """Where to write a file. Call `enter` when that is done."""
        self.check(name)
        if self.is_foreign(name):
            self.replaced.append(name)
        make_folder((self.folder / name).parent)
        return self.folder / name

    def enter(self, kind: str, name: str) -> None:
        digest = file_digest(self.folder / name) or _UNFINISHED
        files = self._files.setdefault(kind, {})
        if files.get(name, _UNFINISHED) not in (_UNFINISHED, digest):
            self.has_changed.add(name)
        files[name] = self._written.setdefault(kind, {})[name] = digest

    def finish(self, kind: str, classes: list[str]) -> list[str]:
        """Remove the files of this kind that were not written again, and return any notes."""
        written = self._written.get(kind, {})
        kept = {folded(name): name for name in written}
        for name in self._files.get(kind, {}).keys() - written.keys():
            if not self.is_foreign(name) and not self._is_also(name, kept.get(folded(name))):
                self._remove(name)
        self._files[kind] = written
        before, self._classes[kind] = self._classes.get(kind, []), classes
        moved = [
            name for number, name in enumerate(before) if name in classes and classes[number:][:1] != [name]
        ]
        return (
            [f"classes whose numbers have changed since the last export here: {some(moved)}"] if moved else []
        )

    def others_in(self, folder: str, suffixes: tuple[str, ...]) -> list[str]:
        """The files that lie among ours, where a trainer would take them for part of the set."""
        if not (self.folder / folder).is_dir():
            return []
        names = (Path(folder, name).as_posix() for name in list_files(self.folder / folder, recursive=True))
        ours = {name for files in self._files.values() for name in files}
        return [name for name in names if name not in ours and name.lower().endswith(suffixes)]

    def save(self) -> None:
        make_folder(self.folder)
        content = {"version": 1, "files": self._files, "classes": self._classes, "split": self.pinned}
        segment.files.write_bytes(self.folder / MANIFEST_NAME, json.dumps(content).encode())

    def _is_also(self, name: str, other: str | None) -> bool:
        """Where case is ignored, a photo that was renamed A.jpg is written over the files of a.jpg."""
        with suppress(OSError):
            return other is not None and (self.folder / name).samefile(self.folder / other)
        return False

    def _remove(self, name: str) -> None:
        path, root = self.folder / name, self.folder.resolve()
        if not path.resolve().is_relative_to(root) or folded(os.path.realpath(path)) in self._inputs:
            return
        path.unlink(missing_ok=True)
        with suppress(OSError):  # Only empty folders go.
            for parent in Path(name).parents[:-1]:
                (root / parent).rmdir()


def _read(path: Path) -> dict[str, Any]:
    """Without a sound record, no file is taken for ours."""
    with suppress(OSError, ValueError, RecursionError, KeyError, TypeError, AttributeError):
        content = json.loads(path.read_bytes())
        return {
            "files": {kind: dict(files.items()) for kind, files in content["files"].items()},
            "classes": {kind: list(names) for kind, names in content["classes"].items()},
            "split": dict(content["split"].items()),
        }
    return {"files": {}, "classes": {}, "split": {}}
