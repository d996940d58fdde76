"""Where a folder's list of classes lies, and the copies of it that are kept with the work."""

from __future__ import annotations

import itertools
import json
from dataclasses import replace
from pathlib import Path

import segment

OWN_LIST = "classes.txt"
_USUAL_NAMES = (OWN_LIST, "data.yaml")
_OPENING_BYTES = 4096
LIST_COPY = "classes-copy.json"
"""So that the numbers outlast a shared file that is moved or deleted."""
ANNOTATIONS_COPY = "classes-of-annotations.json"
"""So that annotations which only number their classes keep their meaning when the list is rearranged."""


def list_in(*folders: Path) -> Path | None:
    """The first list that its user has put in one of these folders."""
    paths = (folder / name for folder in folders for name in _USUAL_NAMES)
    return next((path for path in paths if path.is_file() and path.stat().st_size), None)


def companion_of(annotations: Path, class_file: Path | None) -> Path | None:
    """The COCO file of classes, if the annotations are a list of results, whose pictures it also names."""
    if class_file is None or class_file.name == LIST_COPY or class_file.resolve() == annotations.resolve():
        return None
    if not all(path.suffix.lower() == ".json" and path.is_file() for path in (annotations, class_file)):
        return None
    with annotations.open("rb") as file:
        before_first_record = file.read(_OPENING_BYTES).partition(b"{")[0]
    return class_file if b"[" in before_first_record else None


def read_list(path: Path) -> segment.files.ClassList:
    """A user's file, or a copy: that is a COCO file which also gives YOLO's numbers."""
    classes = segment.files.read_classes(path)
    if path.name not in (LIST_COPY, ANNOTATIONS_COPY):
        return classes
    names = json.loads(path.read_bytes()).get("yolo_names", classes.names)
    numbered = (replace(each, number=names.index(each.name)) for each in classes)
    return segment.files.ClassList(sorted(numbered, key=lambda each: each.number))


def write_list(path: Path, classes: segment.files.ClassList) -> None:
    segment.files.write_bytes(path, "".join(f"{name}\n" for name in classes.yolo_names).encode())


def write_copy(path: Path, classes: segment.files.ClassList) -> None:
    listed = [{**each.fields, "id": each.id, "name": each.name} for each in classes]
    content = {"categories": listed, "yolo_names": classes.yolo_names}
    segment.files.write_bytes(path, json.dumps(content, indent=1).encode())


def is_plain(classes: segment.files.ClassList) -> bool:
    """Whether the names and numbers say it all, since no COCO file gave ids or fields."""
    return all(each.id == each.number + 1 and not each.fields for each in classes)


def rearranged(classes: segment.files.ClassList, names: list[str]) -> segment.files.ClassList:
    """Just these names, numbered as they come. Ids and fields from a COCO file stay with their classes."""
    plain = segment.files.ClassList(names)
    if repeats := [name for name, kept in zip(names, plain.names, strict=True) if name != kept]:
        raise ValueError(f"the class {repeats[0]!r} is listed twice; remove one")
    if is_plain(classes):
        return plain
    known = {each.name: each for each in classes}
    new_ids = itertools.count(max(each.id for each in classes) + 1)
    return segment.files.ClassList(
        replace(known[each.name], number=each.number)
        if each.name in known
        else replace(each, id=next(new_ids))
        for each in plain
    )


def renamed(classes: segment.files.ClassList, old: str, new: str) -> segment.files.ClassList:
    """No number moves, so a class that is merged into another stays listed."""
    if new in classes.names:
        return classes
    return segment.files.ClassList(replace(each, name=new) if each.name == old else each for each in classes)


def moves_none(earlier: segment.files.ClassList, later: segment.files.ClassList) -> bool:
    """Whether each class that had a name, and not just a number, has the same number and id in both."""
    places = {each.name: (each.number, each.id) for each in later}
    named = (each for each in earlier if each.name not in (str(each.number), str(each.id)))
    return all(places.get(each.name) == (each.number, each.id) for each in named)
