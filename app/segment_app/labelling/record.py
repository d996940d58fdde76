"""What is kept of a folder's work besides its projects. docs/datasets.md describes the file."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import segment

RECORD_NAME = "folder.json"
_FORMAT = "apmp-segment folder"
_VERSION = 1


@dataclass
class FolderRecord:
    photos: str = ""
    """This and the other paths are relative to the work folder where they can be, so that all may move."""
    done: dict[str, bool] = field(default_factory=dict)
    """A photo that has a project and no flag is done: it was worked on when that alone ticked it."""
    last: str = ""
    class_file: str = ""
    annotations: str = ""
    companion: str = ""
    """The COCO file whose ids the annotations use, should they be a list of results."""
    min_score: float = 0.0
    """The annotations' objects with a lower score are left out."""
    renamed: dict[str, str] = field(default_factory=dict)
    """The annotations' classes that the user has given other names."""
    split: dict[str, str] = field(default_factory=dict)
    """Photos that were put in a part of the training set against their lot, and stay there."""

    @classmethod
    def read(cls, work: Path) -> "FolderRecord":
        path, record = work / RECORD_NAME, cls()
        if not path.is_file():
            return record
        content: Any = None
        with suppress(ValueError, RecursionError):
            content = json.loads(path.read_bytes())
        is_ours = isinstance(content, dict) and content.get("format") == _FORMAT
        if is_ours and content.get("version") != _VERSION:
            raise ValueError(f"{path} is of version {content.get('version')}; upgrade apmp-segment")
        for name in (each.name for each in fields(cls)):
            default = getattr(record, name)
            if not is_ours or not isinstance(value := content.get(name, default), type(default)):
                raise ValueError(
                    f"{path} is damaged; restore it from a copy, or delete it, "
                    "which keeps every object and marks each photo that has work as done"
                )
            setattr(record, name, value)
        return record

    def write(self, work: Path) -> None:
        content = {"format": _FORMAT, "version": _VERSION, **vars(self)}
        segment.files.write_bytes(work / RECORD_NAME, json.dumps(content, indent=1).encode())


def recorded_path(path: Path, work: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), work.resolve())).as_posix()
    except ValueError:  # On Windows there is no way from one drive to another.
        return str(path.resolve())


def found_path(recorded: str, work: Path) -> Path | None:
    return Path(os.path.normpath(work.resolve() / recorded)) if recorded else None
