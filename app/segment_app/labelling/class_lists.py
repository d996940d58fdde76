"""Where a folder's list of classes lies, and the copy of it that is kept with the work."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

import segment

OWN_LIST = "classes.txt"
_USUAL_NAMES = (OWN_LIST, "data.yaml")
_COPY = "classes-copy.json"


def list_in(*folders: Path) -> Path | None:
    """The first list that its user has put in one of these folders."""
    paths = (folder / name for folder in folders for name in _USUAL_NAMES)
    return next((path for path in paths if path.is_file() and path.stat().st_size), None)


def write_list(path: Path, classes: segment.files.ClassList) -> None:
    segment.files.write_bytes(path, "".join(f"{name}\n" for name in classes.yolo_names).encode())


def keep_copy(work: Path, classes: segment.files.ClassList) -> None:
    """So that the numbers outlast a shared file that is moved or deleted."""
    listed = [{**each.fields, "id": each.id, "name": each.name} for each in classes]
    content = {"categories": listed, "yolo_names": classes.yolo_names}
    segment.files.write_bytes(work / _COPY, json.dumps(content, indent=1).encode())


def read_copy(work: Path) -> segment.files.ClassList:
    classes = segment.files.read_classes(work / _COPY)
    numbers = json.loads((work / _COPY).read_bytes()).get("yolo_names", classes.names)
    return segment.files.ClassList(replace(each, number=numbers.index(each.name)) for each in classes)
